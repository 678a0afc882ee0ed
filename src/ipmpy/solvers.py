"""The solver classes, and `solve`."""

from __future__ import annotations

from typing import Any, ClassVar

from ipmcore.base.budget import Budget
from ipmcore.base.threads import default_threads
from ipmcore.linalg.factory import cholmod_available, cholmod_status
from ipmpy.engine.job import Job
from ipmpy.engine.lcco import LccoJob
from ipmpy.engine.lcp import LcpJob
from ipmpy.engine.memory import Memory
from ipmpy.engine.pipeline import solve_job
from ipmpy.engine.qp import QpJob
from ipmpy.errors import InputError, OptionError
from ipmpy.options import RULES, Options
from ipmpy.problems import LCCO, LCP, LP, QP, Problem
from ipmpy.result import Result

_JOBS: dict[type[Problem], type[Job]] = {LP: Job, QP: QpJob, LCP: LcpJob, LCCO: LccoJob}


def make_job(problem: Problem, options: Options, budget: Budget) -> Job:
    for kind, job in _JOBS.items():
        if isinstance(problem, kind):
            return job(problem.checked(), options, budget)
    raise InputError(f"problem must be an LP, QP, LCP or LCCO, not {type(problem).__name__}")


class Solver:
    """Holds checked options. When it meets a sparsity pattern again, it reuses the analysis."""

    accepts: ClassVar[tuple[type[Problem], ...]] = ()

    def __init__(self, **options: Any) -> None:
        self.options, self._memory = Options.parse(options), Memory()
        if self.options.linear_solver == "cholmod" and not cholmod_available():
            raise OptionError(f"linear_solver='cholmod' cannot be used: {cholmod_status()}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in RULES:
            raise OptionError(
                f"options are fixed when a solver is made: use {type(self).__name__}({name}=...)"
            )
        super().__setattr__(name, value)

    def solve(self, problem: Problem, start: Any = None) -> Result:
        """Solve the problem, which is left unchanged.

        Args:
            problem: One of the classes that this solver accepts.
            start: An earlier `Result` as a warm start, or a point (x, y, s).
        """
        if not isinstance(problem, self.accepts):
            accepted = " or ".join(kind.__name__ for kind in self.accepts)
            raise InputError(
                f"{type(self).__name__} needs a problem of class {accepted}, "
                f"not {type(problem).__name__}"
            )
        options = self.options
        budget = Budget(options.time_limit, options.threads or default_threads())
        job = make_job(problem, options, budget)
        job.memory = self._memory
        result = solve_job(job, start)
        job.remember()
        return result


class LPSolver(Solver):
    """Solves linear programs. The keywords are the options of `solve`."""

    accepts = (LP,)


class LCPSolver(Solver):
    """Solves linear complementarity problems. The keywords are the options of `solve`."""

    accepts = (LCP,)


class LCCOSolver(Solver):
    """Solves problems with a convex objective, QPs too. The keywords are those of `solve`."""

    accepts = (LCCO, QP, LP)


def solve(problem: Problem, start: Any = None, **options: Any) -> Result:
    """Solve an `LP`, `QP`, `LCP` or `LCCO`.

    Args:
        problem: The problem, which is left unchanged.
        start: An earlier `Result` as a warm start, or a point (x, y, s).
        **options: `method`, `kernel`, `tol`, `max_iterations`, `time_limit`, `threads`,
            `presolve`, `verbose`, `callback`, `linear_solver`, `crossover`, and the papers'
            parameters. The manual's page on options describes each.

    Returns:
        The status, the solution or the certificate, and an account of the solve.

    Raises:
        InputError: If the problem or an option cannot be used.
    """
    for solver in (LPSolver, LCPSolver, LCCOSolver):
        if isinstance(problem, solver.accepts):
            return solver(**options).solve(problem, start)
    raise InputError(f"problem must be an LP, QP, LCP or LCCO, not {type(problem).__name__}")
