"""A linopy model as an LP or QP, and a result in linopy's terms."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress, product
from math import inf
from typing import Any

import numpy as np
from linopy import constants

from ipmcore.model import Vector
from ipmpy.errors import InputError
from ipmpy.interfaces.outcomes import has_point, is_nearly_optimal
from ipmpy.problems import LP, QP, Problem
from ipmpy.result import Result, Status

_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.INACCURATE: "other",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.TIME_LIMIT: "time_limit",
    Status.INTERRUPTED: "user_interrupt",
    Status.NUMERICAL_ERROR: "internal_solver_error",
}


class Translation:
    """The problem, and linopy's label for each of its columns and rows. Masked ones have none."""

    def __init__(self, model: Any) -> None:
        matrices = model.matrices
        _refuse_discrete(model, matrices)
        self.problem = _problem(matrices, model.sense == "max")
        self.col_labels, self.row_labels = matrices.vlabels, matrices.clabels
        self._n_col_labels = _count_labels(model.variables)
        self._n_row_labels = _count_labels(model.constraints)

    def named(self, model: Any) -> Problem:
        """The problem with names such as "balance[north, 3]", which take a while to compose."""
        return self.problem.replace(
            col_names=_names(model.variables, self.col_labels),
            row_names=_names(model.constraints, self.row_labels),
        )

    def numbered(self) -> Problem:
        """The problem with the names of linopy's files, such as "x7" and "c3"."""
        return self.problem.replace(
            col_names=[f"x{label}" for label in self.col_labels.tolist()],
            row_names=[f"c{label}" for label in self.row_labels.tolist()],
        )

    def answer(self, result: Result) -> Any:
        """linopy's `Result`, for `Model.assign_result`."""
        status, solution = _status(result), constants.Solution()
        if status.is_ok:
            solution = constants.Solution(
                _by_label(result.x, self.col_labels, self._n_col_labels),
                _by_label(result.y, self.row_labels, self._n_row_labels),
                result.objective,
            )
        report = constants.SolverReport(
            runtime=result.timings["total"],
            barrier_iterations=result.iterations,
            simplex_iterations=result.pivots,
        )
        return constants.Result(status, solution, self.problem, "ipmpy", report)


def _problem(matrices: Any, maximize: bool) -> Problem:
    keywords = {"lower": matrices.lb, "upper": matrices.ub, "maximize": maximize}
    if matrices.A is not None:
        keywords["A"] = matrices.A
        keywords["row_lower"] = np.where(matrices.sense == "<", -inf, matrices.b)
        keywords["row_upper"] = np.where(matrices.sense == ">", inf, matrices.b)
    if matrices.Q is None:
        return LP(matrices.c, **keywords)
    return QP(matrices.Q, matrices.c, **keywords)


def _refuse_discrete(model: Any, matrices: Any) -> None:
    refusal = "ipmpy solves continuous models only, but this one has"
    for kind, names in (
        ("the special ordered set", model.variables.sos),
        ("the semi-continuous variable", model.variables.semi_continuous),
        ("the indicator constraint", model.indicator_constraints),
    ):
        for name in names:
            raise InputError(f"{refusal} {kind} {name!r}")
    fixed = (matrices.lb == matrices.ub) & (matrices.lb == np.round(matrices.lb))
    for label in matrices.vlabels[(matrices.vtypes != "C") & ~fixed][:1]:
        name = model.variables.get_name_by_label(int(label))
        raise InputError(
            f"{refusal} the integer variable {name!r}. model.variables.relax() gives its "
            "relaxation, and in PyPSA so does linearized_unit_commitment=True."
        )


def _status(result: Result) -> Any:
    condition = _CONDITIONS[result.status]
    if result.status in (Status.INACCURATE, Status.NUMERICAL_ERROR) and is_nearly_optimal(result):
        condition = "suboptimal"
    status = constants.Status.from_termination_condition(condition)
    if status.is_ok and not has_point(result):  # "ok" promises values, even at a limit
        status.status = constants.SolverStatus.warning
    status.legacy_status = result.message
    if result.status == Status.INFEASIBLE:  # the message knows the rows only by their positions
        status.legacy_status += " ipmpy.interfaces.linopy.conflict(model) names the constraints."
    return status


def _count_labels(container: Any) -> int:
    return max((item.range[1] for _, item in container.items()), default=0)


def _by_label(values: Vector, labels: Any, count: int) -> Vector:
    spread = np.full(count, np.nan)
    spread[labels] = values
    return spread


def _names(container: Any, labels: Any) -> list[str]:
    names: dict[int, str] = {}
    for name, item in container.items():
        grid = item.labels
        flat = grid.values.ravel()
        names.update(compress(zip(flat.tolist(), _cells(name, grid), strict=True), flat >= 0))
    return [names[label] for label in labels.tolist()]


def _cells(name: str, grid: Any) -> Iterator[str]:
    axes = [list(map(str, grid.get_index(dimension))) for dimension in grid.dims]
    return (f"{name}[{', '.join(place)}]" if place else name for place in product(*axes))
