"""ipmpy as a CVXPY solver: `problem.solve(solver="IPMPY")`, or `solver=IPMPY()`."""

from __future__ import annotations

from typing import Any

import cvxpy
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

from ipmcore.model import Vector
from ipmpy.errors import InputError, OptionError
from ipmpy.interfaces.assembly import Rows, respelled, stacked
from ipmpy.interfaces.outcomes import LIMITS, has_point, is_nearly_optimal
from ipmpy.interfaces.registration import register
from ipmpy.interfaces.session import Session
from ipmpy.problems import LP, QP, Problem
from ipmpy.result import Result, Status

__all__ = ["IPMPY"]

_FOR_CVXPY_ITSELF = ("use_quad_obj",)


class IPMPY(QpSolver):
    """Solves CVXPY's LPs and QPs. The keywords of `Problem.solve` are the options of `solve`.

    `problem.solver_stats.extra_stats` is ipmpy's `Result`.
    """

    # CVXPY gives solvers that take bounds the ones it infers too, and some of those are false
    # (0 times infinity). So bounds arrive as rows, and presolve turns them back into bounds.
    BOUNDED_VARIABLES = False

    # CVXPY keeps a problem's compiled form for as long as the solver compares equal.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "IPMPY"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: Any) -> str:
        from ipmpy import __version__

        return f"@misc{{ipmpy,\n  title = {{ipmpy}},\n  note = {{Version {__version__}}}\n}}\n"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Result:
        options = respelled({k: v for k, v in solver_opts.items() if k not in _FOR_CVXPY_ITSELF})
        # CVXPY keeps this cache for as long as the problem is solved by the same solver.
        session = ({} if solver_cache is None else solver_cache).setdefault(self.name(), Session())
        try:
            return session.solve(_problem(data), {"verbose": verbose, **options}, warm_start)
        except OptionError:
            raise
        except InputError as error:
            raise SolverError(f"Solver 'IPMPY' failed. {error}") from error

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        result, status = solution, _status(solution)
        statistics = {
            settings.SOLVE_TIME: result.timings["total"],
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        if status in settings.SOLUTION_PRESENT:
            value = result.objective + inverse_data[settings.OFFSET]
            primal = {inverse_data[self.VAR_ID]: result.x.copy()}
            return Solution(status, value, primal, self._duals(result.y, inverse_data), statistics)
        failure = failure_solution(status, statistics)
        if status == settings.INFEASIBLE and result.certificate is not None:
            failure.dual_vars = self._duals(result.certificate, inverse_data)
        return failure

    def _duals(self, y: Vector, inverse_data: Any) -> dict[int, Any]:
        """CVXPY adds its multipliers' terms to the objective, where ipmpy subtracts them."""
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        return utilities.get_dual_values(0.0 - y, utilities.extract_dual_value, constraints)


def _problem(data: dict[str, Any]) -> Problem:
    constraints = stacked(
        Rows.equal(data[settings.A], data[settings.B]),
        Rows.at_most(data[settings.F], data[settings.G]),
    )
    constraints.update(lower=data[settings.LOWER_BOUNDS], upper=data[settings.UPPER_BOUNDS])
    P, q = data[settings.P], data[settings.Q]
    if not P.count_nonzero():
        return LP(q, **constraints)
    return QP((P + P.T) / 2, q, **constraints)  # CVXPY's products leave rounding errors


def _status(result: Result) -> str:
    if result.status == Status.OPTIMAL:
        return settings.OPTIMAL
    if result.status == Status.INFEASIBLE:
        return settings.INFEASIBLE
    if result.status == Status.UNBOUNDED:
        return settings.UNBOUNDED
    if result.status in LIMITS and has_point(result):
        return settings.USER_LIMIT
    if is_nearly_optimal(result):
        return settings.OPTIMAL_INACCURATE
    raise SolverError(f"Solver 'IPMPY' failed. {result.message}")


def _add_name() -> None:
    """CVXPY publicly takes a solver object only, and `solver_path` takes only names."""
    from cvxpy.reductions.solvers import defines

    solver = IPMPY()
    for names in (defines.QP_SOLVERS, defines.INSTALLED_SOLVERS):
        if solver.name() not in names:
            names.append(solver.name())  # last, so that the default solver stays what it was
    defines.SOLVER_MAP_QP[solver.name()] = solver


register(cvxpy, _add_name, checked="1.9", instead="problem.solve(solver=IPMPY())")
