"""The solver classes, and `solve`."""

from __future__ import annotations

from typing import Any, ClassVar

from ipmcore.linalg.factory import load_cholmod
from ipmpy import _bridge
from ipmpy.errors import InputError, OptionError, within_memory
from ipmpy.options import RULES, Options
from ipmpy.problems import LCCO, LCP, LP, QP, Problem
from ipmpy.result import Result

_CLASSES = (LP, QP, LCP, LCCO)
_DEFAULTS = Options.parse({})


class Solver:
    """Holds checked options, and keeps what the next solve can use again.

    A problem with the same matrices reuses the scaling, the test of convexity and the buffers. One
    with the same sparsity pattern reuses the analysis.
    """

    accepts: ClassVar[tuple[type[Problem], ...]] = ()

    def __init__(self, **options: Any) -> None:
        self.options = _checked(options)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_kept", "_memory")}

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
            start: An earlier `Result` as a warm start, a point (x, y, s), or a bare x.
        """
        if not isinstance(problem, self.accepts):
            accepted = " or ".join(kind.__name__ for kind in self.accepts)
            raise InputError(
                f"{type(self).__name__} needs a problem of class {accepted}, "
                f"not {type(problem).__name__}"
            )
        options, kept = self.options, vars(self).get("_kept")
        if kept is None or kept[0] is not options:
            kept = self._kept = options, _bridge.workspace_for(options)
        return _bridge.solve(kept[1], problem, options, start)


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
        start: An earlier `Result` as a warm start, a point (x, y, s), or a bare x.
        **options: `method`, `kernel`, `tol`, `noise`, `max_iterations`, `time_limit`, `threads`,
            `presolve`, `verbose`, `log_file`, `callback`, `linear_solver`, `crossover`, and the
            papers' parameters. The manual's page on options describes each.

    Returns:
        The status, the solution or the certificate, and an account of the solve.

    Raises:
        InputError: If the problem or an option cannot be used.
    """
    require_problem(problem)
    return _bridge.solve(None, problem, _checked(options) if options else _DEFAULTS, start)


def require_problem(problem: Any) -> None:
    if not isinstance(problem, _CLASSES):
        raise InputError(f"problem must be an LP, QP, LCP or LCCO, not {type(problem).__name__}")


def _checked(given: dict[str, Any]) -> Options:
    options = Options.parse(given)
    if options.linear_solver == "cholmod":
        library, status = within_memory(load_cholmod)()
        if library is None:
            raise OptionError(f"linear_solver='cholmod' cannot be used: {status}")
    return options
