"""One run of a method on one reduction of the model."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from time import perf_counter

from ipmcore.base.budget import Stopped
from ipmcore.ipm.iterate import Iterate
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.ipm.predictor_corrector import PredictorCorrector
from ipmcore.ipm.termination import Termination
from ipmpy.engine.finding import Finding
from ipmpy.engine.job import Job
from ipmpy.engine.reduction import Reduction
from ipmpy.engine.referee import Referee
from ipmpy.kernels import resolve
from ipmpy.options import DEFAULT

DEFAULT_MAX_ITERATIONS = 500
# On a model this small an iteration costs microseconds, so a few more digits of x are free.
SMALL_MODEL = 1000  # variables and nonzeros
FREE_DIGITS = 1e-2
FREE_DIGITS_END = 1e-11


class Run:
    """The core's objects for a run. A method is a function that drives them."""

    def __init__(
        self,
        job: Job,
        reduction: Reduction,
        augmented: bool = False,
        default_max_iterations: int = DEFAULT_MAX_ITERATIONS,
    ) -> None:
        self.job, self.reduction = job, reduction
        with job.phase("analysis"):
            self.form = job.standard_form(reduction)
            self.system = NewtonSystem(job.blocks(self.form, augmented))
            self.system.rebuild = partial(job.blocks, self.form, augmented)
        job.linear_solver = self.system.blocks.factoriser.name
        job.note(self.system.blocks.describe())
        self.point = Iterate(self.form)
        finisher = job.finisher if job.options.method == DEFAULT else None
        self.referee = (finisher or Referee)(job, reduction)
        limit = job.options.max_iterations
        left = (default_max_iterations if limit is None else limit) - job.iterations
        self.termination = Termination(self.form, self.referee, job.budget, job.options.tol, left)
        self.termination.observed = bool(job.log or job.options.callback)
        self.referee.attend(self.system, self.termination)
        job.begin(self)

    def execute(self, method: Callable[[Run], None]) -> Finding:
        job, system = self.job, self.system
        started, checking = perf_counter(), job.timings.get("postsolve", 0.0)
        try:
            method(self)
            outcome = self.termination.outcome or "numerical_error"
        except Stopped:
            outcome = "time_limit" if job.budget.timed_out else "interrupted"
        except KeyboardInterrupt:
            job.budget.interrupt()
            outcome = "interrupted"
        checking = job.timings.get("postsolve", 0.0) - checking
        job.charge("factor", system.factor_seconds)
        job.charge("solve", system.solve_seconds)
        elsewhere = checking + system.factor_seconds + system.solve_seconds
        job.charge("steps", perf_counter() - started - elsewhere)
        return self.referee.conclude(self.termination, outcome)


def predictor_corrector(run: Run) -> None:
    if run.job.cold_start(run.system, run.point):
        iterate(run)


def iterate(run: Run) -> None:
    """The default method, from the run's present point."""
    options, form = run.job.options, run.form
    if form.objective.is_linear and form.n + form.A.nnz <= SMALL_MODEL:
        run.termination.tolerance = min(
            options.tol, max(FREE_DIGITS * options.tol, FREE_DIGITS_END)
        )
    kernel = None if options.kernel is None else resolve(options.kernel)
    PredictorCorrector(run.system, run.point, run.termination, options.beta or 0, kernel).run()
