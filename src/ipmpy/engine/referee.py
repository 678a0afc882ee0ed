"""Checks a method's iterates on the user's data, and reports them in the user's units."""

from __future__ import annotations

from ipmcore.check.check import Accuracy
from ipmcore.ipm.iterate import Iterate, Point
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.ipm.termination import Termination
from ipmcore.model import Vector
from ipmpy.engine.finding import Finding, optimal, unfinished
from ipmpy.engine.job import Job
from ipmpy.engine.reduction import Reduction
from ipmpy.engine.watcher import Watcher
from ipmpy.result import Iteration

# Once an iterate is within the tolerance, the run goes on towards the stricter aim until this
# many iterations have failed to cut that error to the share GOOD_PROGRESS.
EXTRA_ITERATIONS = 3
GOOD_PROGRESS = 0.5
# After this many diverging iterates that prove nothing, an auxiliary problem decides.
SUSPICIOUS_ITERATES = 8


class Referee:
    """Answers the questions of one run's Termination."""

    def __init__(self, job: Job, reduction: Reduction) -> None:
        self.job, self.reduction = job, reduction
        self.best: Accuracy | None = None
        self.verdict: Finding | None = None
        self.extra_iterations = EXTRA_ITERATIONS
        self._passes = self._dual_suspicions = self._primal_suspicions = 0

    def attend(self, system: NewtonSystem, termination: Termination) -> None:
        """Told of the run's objects before it starts."""

    def is_optimal(self, point: Iterate) -> bool:
        before, best, tol = self.best, self.consider(point), self.job.options.tol
        if best.error <= tol and before is not None and best.aim > GOOD_PROGRESS * before.aim:
            self._passes += 1
        return best.aim <= tol or self._passes > self.extra_iterations

    def is_infeasible(self, point: Iterate) -> bool:
        verdicts, (_, y) = self.job.verdicts, point.raw(with_fixed=False)
        self._dual_suspicions += 1
        self.verdict = verdicts.from_farkas(self.reduction.restore_farkas(y))
        if self.verdict is None and self._dual_suspicions >= SUSPICIOUS_ITERATES:
            self.verdict = verdicts.infeasible()
        return self.verdict is not None

    def is_unbounded(self, point: Iterate) -> bool:
        verdicts, (x, _) = self.job.verdicts, point.raw(with_fixed=False)
        self._primal_suspicions += 1
        self.verdict = verdicts.from_ray(self.reduction.restore_ray(x))
        if self.verdict is None and self._primal_suspicions >= SUSPICIOUS_ITERATES:
            self.verdict = verdicts.unbounded
        return self.verdict is not None

    def observe(self, row: Vector, point: Iterate) -> bool:
        (record,) = self.records(row.reshape(1, -1))
        if self.job.log:
            self.job.log.iteration(record)
        callback = self.job.options.callback
        if isinstance(callback, Watcher):
            return bool(callback(record, self.reduction.restore(*point.solution())[0]))
        return bool(callback and callback(record))

    def consider(self, point: Point) -> Accuracy:
        """Measure the point on the user's data, and return the best answer so far."""
        with self.job.phase("postsolve"):
            answer = self.job.assess(*self.reduction.restore(*point.solution()))
        if self.best is None or self._rank(answer) < self._rank(self.best):
            self.best = answer
        return self.best

    def conclude(self, termination: Termination, outcome: str) -> Finding:
        """Enter the run in the job's history, and say what it found."""
        job = self.job
        job.history += self.records(termination.history())
        job.iterations += termination.iterations
        job.outer_iterations += termination.outer_iterations
        if self.verdict is not None:
            return self.verdict
        if outcome != "verdict" and termination.best_error < float("inf"):
            self.consider(termination.best)
        if self.best is not None and self.best.error <= job.options.tol:
            return optimal(self.best)
        return unfinished(outcome, self.best, termination.reason)

    def records(self, table: Vector) -> list[Iteration]:
        job = self.job
        table[:, 1:3] *= job.sense / self.reduction.objective_factor
        table[:, 1:3] += job.problem.offset
        table[:, 6] /= self.reduction.objective_factor
        return [Iteration(job.iterations + int(row[0]), *row[1:]) for row in table.tolist()]

    def _rank(self, answer: Accuracy) -> tuple[float, float]:
        return max(answer.error, self.job.options.tol), answer.aim
