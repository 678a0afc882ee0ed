"""The solver that the factory of `pyomo.contrib.solver` returns for "ipmpy"."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from time import perf_counter
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.staleflag import StaleFlagManager

from ipmpy.interfaces.outcomes import has_point, is_feasible
from ipmpy.interfaces.pyomo.classic import version
from ipmpy.interfaces.pyomo.translation import Translation
from ipmpy.interfaces.session import Session
from ipmpy.interfaces.transcript import transcript
from ipmpy.options import Options
from ipmpy.result import Result, Status

_TERMINATIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.INACCURATE: TerminationCondition.minStepLength,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
    Status.NUMERICAL_ERROR: TerminationCondition.error,
}


@SolverFactory.register("ipmpy", legacy_name="ipmpy_v2", doc="The ipmpy interior-point solver")
class Ipmpy(SolverBase):
    """Its `solver_options` are those of `ipmpy.solve`, and `extra_info.result` is the `Result`."""

    CONFIG = SolverConfig()

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._session = Session()

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return version()

    def solve(self, model: Any, **keywords: Any) -> Results:
        began, started = datetime.now(UTC), perf_counter()
        config = self.config(value=keywords, preserve_implicit=True)
        timer = config.timer = config.timer or HierarchicalTimer()
        StaleFlagManager.mark_all_as_stale()
        with _timed(timer, "translate"):
            translation = Translation(model, config.symbolic_solver_labels or bool(config.tee))
        log = io.StringIO()
        options = {"threads": config.threads, "time_limit": config.time_limit}
        options |= translation.default_options | config.solver_options.value()
        with _timed(timer, "solve"), transcript([log, *config.tee]) as logged:
            result = self._session.solve(translation.problem, {**logged, **options})
        if result.status != Status.OPTIMAL and config.raise_exception_on_nonoptimal_result:
            raise util.NoOptimalSolutionError()

        results = _results(result, translation, options.get("tol") or Options.tol)
        results.solution_loader = _Loader(model, translation, result)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        if config.load_solutions:
            if not has_point(result):
                raise util.NoFeasibleSolutionError()
            results.solution_loader.load_solution()
        timing = results.timing_info
        timing.start_timestamp, timing.wall_time, timing.timer = (
            began,
            perf_counter() - started,
            timer,
        )
        return results


@contextmanager
def _timed(timer: HierarchicalTimer, phase: str) -> Iterator[None]:
    timer.start(phase)
    try:
        yield
    finally:
        timer.stop(phase)


def _results(result: Result, translation: Translation, tol: float) -> Results:
    results = Results()
    results.termination_condition = _TERMINATIONS[result.status]
    results.extra_info.iteration_count, results.extra_info.result = result.iterations, result
    optimal, feasible = result.status == Status.OPTIMAL, is_feasible(result, tol)
    if feasible:
        results.solution_status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
    elif has_point(result):
        results.solution_status = SolutionStatus.infeasible
    if translation.objective is not None:
        results.incumbent_objective = result.objective if feasible else None
        results.objective_bound = result.objective if optimal else None
    return results


class _Loader(SolutionLoader):
    def __init__(self, model: Any, translation: Translation, result: Result) -> None:
        self._pyomo_model, self._translation, self._result = model, translation, result

    def get_number_of_solutions(self) -> int:
        return int(has_point(self._result))

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        variables = self._translation.variables
        return self._values(variables, self._result.x, vars_to_load, util.NoSolutionError)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        variables = self._translation.variables
        return self._values(variables, self._result.s, vars_to_load, util.NoReducedCostsError)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        constraints = self._translation.constraints
        return dict(self._values(constraints, self._result.y, cons_to_load, util.NoDualsError))

    def _values(
        self,
        components: list[Any],
        values: Any,
        wanted: Sequence[Any] | None,
        error: type[Exception],
    ) -> ComponentMap:
        if not has_point(self._result):
            raise error()
        found = ComponentMap(zip(components, values.tolist(), strict=True))
        if wanted is None:
            return found
        return ComponentMap(
            (component, found[component]) for component in wanted if component in found
        )
