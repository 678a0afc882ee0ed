"""The referee of a run on an LCCO, whose objective shows itself only along the way."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ipmcore.ipm.iterate import Iterate
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.ipm.polish import ambiguity
from ipmcore.ipm.termination import Termination
from ipmcore.model import Vector
from ipmpy.engine.finding import Finding, unfinished
from ipmpy.engine.reduction import Reduction
from ipmpy.engine.referee import Referee
from ipmpy.result import Status

if TYPE_CHECKING:
    from ipmpy.engine.lcco import LccoJob

PATIENCE = 30  # idle iterations: far from a solution the line search, not mu, makes the progress
DESCENT = 1e-4  # an iteration that lowers f by this share is not idle
SHARPENING_ITERATIONS = 10  # beyond the tolerance, to bring each slack or its multiplier within it
STALE_UNIT = 1e-6  # the run starts afresh once every slope has fallen to this share of the unit
ALWAYS_CHECKED = 2500  # entries of a Hessian; a larger one is checked at iterations 1, 2, 4, 8...
HOPELESS = 1e30  # units, for the size of x


class Watch(Referee):
    """Stops the run at negative curvature, at a runaway x, or when f has outgrown its unit."""

    job: LccoJob

    def __init__(self, job: LccoJob, reduction: Reduction) -> None:
        super().__init__(job, reduction)
        self._sharpenings, self._objection = 0, ""
        self._value = 0.0  # the least so far

    def attend(self, system: NewtonSystem, termination: Termination) -> None:
        self.system, self._monitor = system, termination
        termination.patience, termination.observed = PATIENCE, True

    def is_optimal(self, point: Iterate) -> bool:
        """Within the tolerance the latest iterate is the sharpest, whatever its other errors."""
        earlier, tol = self.best, self.job.options.tol
        if earlier is not None and earlier.aim <= tol:
            self.best = None
        done = super().is_optimal(point)
        assert self.best is not None
        if earlier is not None and earlier.aim <= tol < self.best.aim:
            self.best, done = earlier, True
        if not done:
            return False
        self._sharpenings += 1
        # Units that come from a loose bound may be far larger than x.
        size = (1 + np.abs(self.best.x).max(initial=0)) / self.job.units.col.max(initial=1)
        return ambiguity(point) <= tol * min(size, 1) or self._sharpenings > SHARPENING_ITERATIONS

    def observe(self, row: Vector, point: Iterate) -> bool:
        if super().observe(row, point):
            return True
        job, iteration, x = self.job, int(row[0]), self.job.function.last_point
        if point.primal_objective < self._value - DESCENT * abs(self._value):
            self._monitor.patience += 1
        self._value = (
            min(point.primal_objective, self._value) if iteration else point.primal_objective
        )
        diagonal, rest = job.function.hessian(x)
        due = rest is not None and (rest.nnz <= ALWAYS_CHECKED or iteration.bit_count() == 1)
        if (due or diagonal.min(initial=0) < 0) and not job.is_convex_at(x):
            return True
        job.reach = max(job.reach, float(np.abs(x / job.units.col).max(initial=0)))
        if job.reach > HOPELESS:
            self._objection = "the iterates ran away"
        elif iteration and self._unit_is_stale(x):
            self._objection = "the objective has become much flatter than it was at the start"
            job.restart(x)
        return bool(self._objection)

    def conclude(self, termination: Termination, outcome: str) -> Finding:
        self.job.linear_solver = self.system.blocks.factoriser.name
        del self._monitor  # it refers back, and a cycle would keep the factors alive
        finding = super().conclude(termination, outcome)
        if self._objection and finding.status == Status.INTERRUPTED:
            # An answer in stale units would look better than those of the run that follows.
            answer = finding.answer if self.job.reach > HOPELESS else None
            return unfinished("stalled", answer, self._objection)
        return finding

    def _unit_is_stale(self, x: Vector) -> bool:
        unit = 1 / self.reduction.objective_factor
        can_shrink = 2 * self.job.least_slope < unit
        return can_shrink and 0 < self.job.slopes(x).max(initial=0) < STALE_UNIT * unit
