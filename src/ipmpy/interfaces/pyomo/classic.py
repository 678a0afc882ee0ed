"""The solver that `pyomo.environ.SolverFactory("ipmpy")` returns."""

from __future__ import annotations

import re
import sys
from typing import Any

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import (
    OptSolver,
    Solution,
    SolutionStatus,
    SolverFactory,
    SolverResults,
    SolverStatus,
    TerminationCondition,
)

import ipmpy
from ipmpy.errors import InputError
from ipmpy.interfaces.outcomes import has_point
from ipmpy.interfaces.pyomo.translation import Translation
from ipmpy.interfaces.session import Session
from ipmpy.interfaces.transcript import transcript
from ipmpy.result import Result, Status

_TERMINATIONS = {
    Status.OPTIMAL: TerminationCondition.optimal,
    Status.INFEASIBLE: TerminationCondition.infeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.INACCURATE: TerminationCondition.other,
    Status.ITERATION_LIMIT: TerminationCondition.maxIterations,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.INTERRUPTED: TerminationCondition.userInterrupt,
    Status.NUMERICAL_ERROR: TerminationCondition.solverFailure,
}
_FOR_FILES = ("keepfiles", "file_determinism", "io_options", "skip_trivial_constraints")


@SolverFactory.register("ipmpy", doc="The ipmpy interior-point solver for LP and convex QP")
class IPMPY(OptSolver):
    """Solves Pyomo's LPs and convex QPs. Its `options` are those of `ipmpy.solve`.

    It fills the suffixes `dual`, `rc` and `slack`.
    """

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "ipmpy", **keywords})
        self._capabilities.linear = self._capabilities.quadratic_objective = True
        self._session = Session()

    @property
    def result(self) -> Result | None:
        """ipmpy's own account of the last solve, with any certificate."""
        return self._session.result

    def warm_start_capable(self) -> bool:
        return True

    def _get_version(self) -> tuple[int, ...]:
        return version()

    def _presolve(self, *models: Any, **keywords: Any) -> None:
        if len(models) != 1:
            raise InputError(f"solve takes one model, not {len(models)}")
        self._model, self._warm = models[0], keywords.pop("warmstart", False)
        labels = keywords.pop("symbolic_solver_labels", False)
        super()._presolve(**{k: value for k, value in keywords.items() if k not in _FOR_FILES})
        with_names = bool(labels or self._tee or self._log_file)
        self._translation = Translation(self._model, with_names)

    def _apply_solver(self) -> Bunch:
        translation = self._translation
        with transcript([sys.stdout] if self._tee else [], self._log_file) as log:
            options = {**log, "time_limit": self._timelimit, **self.options}
            self._session.solve(
                translation.problem, translation.default_options | options, self._warm
            )
        return Bunch(rc=0)

    def _postsolve(self) -> SolverResults:
        result, symbols = self.result, SymbolMap()
        assert result is not None
        results = SolverResults()
        self._describe_solve(results.solver, result)
        self._describe_problem(results.problem, result)
        if has_point(result):
            results.solution.insert(self._solution(result, symbols))
        self._smap_id = id(symbols)
        _solutions_of(self._model).add_symbol_map(symbols)
        del self._model, self._translation
        return results

    def _describe_solve(self, solver: Any, result: Result) -> None:
        solver.name = f"ipmpy {ipmpy.__version__}"
        # With a status worse than a warning, Pyomo would raise instead of returning these results.
        solver.status = SolverStatus.ok if result.status == "optimal" else SolverStatus.warning
        solver.termination_condition = _TERMINATIONS[result.status]
        solver.message = solver.termination_message = result.message
        solver.time = solver.wallclock_time = result.timings["total"]
        solver.statistics.black_box.number_of_iterations = result.iterations

    def _describe_problem(self, summary: Any, result: Result) -> None:
        problem, objective = self._translation.problem, self._translation.objective
        summary.name, summary.number_of_objectives = problem.name, int(objective is not None)
        summary.number_of_constraints, summary.number_of_variables = problem.A.shape
        summary.number_of_nonzeros = problem.A.nnz
        if objective is not None:
            summary.sense = objective.sense
        if result.status == Status.OPTIMAL:
            summary.lower_bound = summary.upper_bound = result.objective

    def _solution(self, result: Result, symbols: SymbolMap) -> Solution:
        translation, solution = self._translation, Solution()
        problem = translation.problem
        optimal = result.status == Status.OPTIMAL
        solution.status = SolutionStatus.optimal if optimal else SolutionStatus.stoppedByLimit
        columns = {"Value": result.x} | self._wanted(Rc=result.s)
        rows = self._wanted(Dual=result.y, Slack=_slacks(problem, result))
        for entries, components, labels, table in (
            (solution.variable, translation.variables, problem.col_names or "x", columns),
            (solution.constraint, translation.constraints, problem.row_names or "c", rows),
        ):
            lines = zip(*(values.tolist() for values in table.values()), strict=True)
            for k, (component, line) in enumerate(zip(components, lines, strict=False)):
                symbol = f"{labels}{k}" if isinstance(labels, str) else labels[k]
                symbols.addSymbol(component, symbol)
                entries[symbol] = dict(zip(table, line, strict=True))
        if translation.objective is not None:
            symbol = translation.objective.name if problem.col_names else "objective"
            symbols.addSymbol(translation.objective, symbol)
            solution.objective[symbol] = {"Value": result.objective}
        return solution

    def _wanted(self, **table: Any) -> dict[str, Any]:
        """The entries for which there is a suffix. Pyomo gives those as regular expressions."""
        return {
            key: values
            for key, values in table.items()
            if any(re.fullmatch(suffix, key.lower()) for suffix in self._suffixes)
        }


def version() -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", ipmpy.__version__)[:3]))


def _slacks(problem: Any, result: Result) -> Any:
    """The bound minus the body. Of a range's two bounds, Pyomo's solvers take the farther."""
    activity = problem.A @ result.x
    to_lower, to_upper = (
        np.where(np.isfinite(bound), bound - activity, 0.0)
        for bound in (problem.row_lower, problem.row_upper)
    )
    return np.where(np.abs(to_upper) > np.abs(to_lower), to_upper, to_lower)


def _solutions_of(block: Any) -> Any:
    """A block that is no model has no place for solutions until a solver gives it one."""
    from pyomo.core.base.PyomoModel import ModelSolutions

    if not hasattr(block, "solutions"):
        block.solutions = ModelSolutions(block)
    return block.solutions
