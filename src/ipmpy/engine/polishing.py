"""The end of a run on a QP or an LCP, where a small gap need not mean an accurate x.

A pair whose slack and multiplier both tend to 0 leaves x wrong by the square root of the gap.
Polishing removes that error. Its outcome competes with the iterates on the user's data.
"""

from __future__ import annotations

from contextlib import suppress
from math import inf

from ipmcore.base.budget import Stopped
from ipmcore.ipm.iterate import Iterate, Point
from ipmcore.ipm.last_digits import close_gap
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.ipm.polish import Polisher, ambiguity
from ipmcore.ipm.termination import Termination
from ipmpy.engine.finding import Finding
from ipmpy.engine.job import Job
from ipmpy.engine.reduction import Reduction
from ipmpy.engine.referee import Referee

USUAL_TOLERANCE = 1e-8  # polishing starts at this error; a tighter tolerance asks for it
FREE_SECONDS = 2e-5  # a factorisation predicted to take less is lost in the cost of the call
CHEAP_SECONDS = 1e-4  # and one below this is worth it if some pair is undecided
UNDECIDED = 1e-6
QUICK_GUESSES = 2
THOROUGH_GUESSES = 8
MOST_TRIES = 12  # iterates from which a thorough polishing may start
DIVERGING = 2  # a guess that needs this many times the changes of the last one is given up,
FEW_CHANGES = 10  # unless they are this few more
EXACT = 1e-13  # the residual, over its terms, at which a polishing has succeeded
RESCUE_ERROR = 1e-4  # a run that stalls this near to a solution is polished


class PolishingReferee(Referee):
    """Polishes once where that is nearly free. On request, iterates until polishing succeeds."""

    always_thorough = False

    def __init__(self, job: Job, reduction: Reduction) -> None:
        super().__init__(job, reduction)
        options = job.options
        asked = options.polish or options.crossover or options.tol < USUAL_TOLERANCE
        self.enabled = options.polish is not False
        self.thorough = self.enabled and (self.always_thorough or asked)
        self._tries_left = MOST_TRIES

    def attend(self, system: NewtonSystem, termination: Termination) -> None:
        self.system = system
        if self.thorough:
            termination.tolerance = max(termination.tolerance, USUAL_TOLERANCE)

    def is_optimal(self, point: Iterate) -> bool:
        done = super().is_optimal(point)
        if not self.thorough:
            if done and self.enabled and self._is_worthwhile(point):
                self._polish(point, QUICK_GUESSES)
            return done
        if self._tries_left:
            self._tries_left -= 1
            if self._polish(point, THOROUGH_GUESSES):
                self._tries_left = min(self._tries_left, 1)
                return self.best is not None and self.best.error <= self.job.options.tol
        return done and not self._tries_left

    def conclude(self, termination: Termination, outcome: str) -> Finding:
        stalled = (
            outcome in ("stalled", "numerical_error") and termination.best_error <= RESCUE_ERROR
        )
        if stalled and self.enabled:
            with suppress(Stopped):
                self.consider(termination.best)
                self._polish(termination.best, THOROUGH_GUESSES)
        return super().conclude(termination, outcome)

    def _is_worthwhile(self, point: Point) -> bool:
        blocks = self.system.blocks
        cost = blocks.assembly_cost + blocks.factoriser.factor_cost
        return cost <= FREE_SECONDS or (cost <= CHEAP_SECONDS and ambiguity(point) > UNDECIDED)

    def _polish(self, point: Point, guesses: int) -> bool:
        """Offer the solution of each guess to `consider`. True if one proved exact."""
        polisher, earlier, allowed = Polisher(self.system), self.best, inf
        polisher.guess(point)
        for _ in range(guesses):
            if not polisher.solve():
                return False
            best = self.consider(polisher.point)
            changes = polisher.correct()
            if not 0 < changes <= allowed:
                break
            allowed = DIVERGING * changes + FEW_CHANGES
        if best is not earlier:
            self.job.note(f"Polishing brings the relative error to {best.error:.1e}")
        if changes == 0 and self.thorough and self.job.has_known_objective:
            closed = self.job.measure(*close_gap(self.job.model, best.x, best.y, best.s))
            if closed.error <= max(best.error, self.job.options.tol):
                self.best = closed
        return changes == 0 and polisher.error <= EXACT


class LcpReferee(PolishingReferee):
    """An LCP has no objective to be right instead of x."""

    always_thorough = True
