"""The ranges of the costs and right-hand sides over which a basis stays optimal."""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from ipmcore.base.budget import Budget, Stopped
from ipmcore.model import Vector
from ipmcore.model.model import Model
from ipmcore.simplex.basis import Basis
from ipmcore.simplex.crossover import TOLERANCE, crossover
from ipmcore.simplex.methods import Simplex
from ipmcore.simplex.ranging import cost_ranges, rhs_ranges
from ipmcore.transform.equilibration import equilibrate
from ipmcore.transform.scaling import Scaling
from ipmpy._basis import codes, statuses
from ipmpy.errors import InputError, within_memory
from ipmpy.explain.common import aligned, checked_pair
from ipmpy.labels import Columns, Labelled
from ipmpy.options import Options
from ipmpy.problems import LP, Problem
from ipmpy.result import BasisStatus, Result, Status
from ipmpy.solvers import solve

OPTIMALITY = 1e-6  # what a given basis may violate, in the model's natural units


class Range(NamedTuple):
    """The least and the greatest value, either of which may be infinite."""

    low: float
    high: float


@dataclass(kw_only=True, eq=False, repr=False)
class Sensitivity(Labelled):
    """How far each cost or right-hand side, changed alone, can move before the basis changes.

    Printing it gives a table of the columns and one of the rows.

    Attributes:
        x, s, col_status: The vertex's values, reduced costs and basis.
        cost, cost_low, cost_high: Each cost and its range. Within it, x stays the same.
        activity, y, row_status: Each row's value Ax, its dual value and its place in the basis.
        rhs, rhs_low, rhs_high: Each right-hand side and its range. Within it, y stays the same,
            so the objective changes by y per unit. The right-hand side of a row is the bound
            nearest to its activity, or both bounds of an equation.
        row_names, col_names: The problem's names.
    """

    x: Vector
    s: Vector
    col_status: list[BasisStatus]
    cost: Vector
    cost_low: Vector
    cost_high: Vector
    activity: Vector
    y: Vector
    row_status: list[BasisStatus]
    rhs: Vector
    rhs_low: Vector
    rhs_high: Vector
    row_names: list[str] | None
    col_names: list[str] | None

    @property
    def n_rows(self) -> int:
        """The number of constraints."""
        return len(self.y)

    @property
    def n_cols(self) -> int:
        """The number of variables."""
        return len(self.x)

    def cost_range(self, name: str) -> Range:
        """The range of the cost of the variable that has this name."""
        j = self.col_index(name)
        return Range(float(self.cost_low[j]), float(self.cost_high[j]))

    def rhs_range(self, name: str) -> Range:
        """The range of the right-hand side of the row that has this name."""
        i = self.row_index(name)
        return Range(float(self.rhs_low[i]), float(self.rhs_high[i]))

    def to_dict(self) -> dict[str, Any]:
        """Plain data, fit for JSON: a record for each column and row, with None for infinity."""
        return {
            table: [dict(zip(header, map(_plain, line), strict=True)) for line in lines]
            for table in ("columns", "rows")
            for header, lines in [self._lines(table)]
        }

    def __str__(self) -> str:
        return "\n\n".join(aligned(*self._lines(table)) for table in ("columns", "rows"))

    def __repr__(self) -> str:
        return f"<Sensitivity: {self.n_cols:,} costs, {self.n_rows:,} right-hand sides>"

    def _lines(self, table: str) -> tuple[list[str], list[tuple[Any, ...]]]:
        columns = self._tables()[table]
        label = self.col_name if table == "columns" else self.row_name
        lines = enumerate(zip(*columns.values(), strict=True))
        return ["name", *columns], [(label(k), *line) for k, line in lines]

    def _tables(self) -> dict[str, Columns]:
        columns = ("x", "s", "cost", "cost_low", "cost_high")
        rows = ("activity", "y", "rhs", "rhs_low", "rhs_high")
        return {
            table: {"basis": list(map(str, status))} | {key: getattr(self, key) for key in keys}
            for table, status, keys in (
                ("columns", self.col_status, columns),
                ("rows", self.row_status, rows),
            )
        }

    def _facts(self) -> dict[str, str]:
        return {"Sensitivity": f"{self.n_cols:,} costs, {self.n_rows:,} right-hand sides"}


@within_memory
def sensitivity(
    problem: Problem, result: Result | None = None, *, time_limit: float | None = None
) -> Sensitivity:
    """The range of each cost and right-hand side of an LP over which its basis stays optimal.

    Args:
        problem: The LP.
        result: Its optimal result. One without a basis is taken to a vertex first, and without
            any the problem is solved.
        time_limit: Seconds in all.

    Raises:
        InputError: The problem is not an LP, or the result is not optimal for it.
        TimeoutError: The time ran out.
    """
    problem = checked_pair(problem, result)
    if not isinstance(problem, LP):
        raise InputError(f"sensitivity ranges need an LP, not a {type(problem).__name__}")
    budget = Budget(Options.parse({"time_limit": time_limit}).time_limit)
    try:
        if result is None:
            result = solve(problem, time_limit=budget.remaining)
            if result.status == Status.INTERRUPTED:
                raise KeyboardInterrupt
            budget.check()
        model = problem.to_model()
        scale = equilibrate(model)
        basis = _optimal_basis(scale.apply(model), scale, problem, result, budget)
        return _ranges(problem, scale, basis)
    except Stopped:
        if budget.interrupted:
            raise KeyboardInterrupt from None
        raise TimeoutError("the time ran out before the ranges were found") from None


def _optimal_basis(
    model: Model, scale: Scaling, problem: LP, result: Result, budget: Budget
) -> Basis:
    if result.status != Status.OPTIMAL:
        raise InputError(f"ranges need an optimal solution, but the status is {result.status}")
    if result.row_status is not None and result.col_status is not None:
        basis = Basis(model, budget)
        intact = basis.set_basis(codes(result.col_status + result.row_status))
        if not (intact and basis.violation() <= OPTIMALITY):
            raise InputError("the result's basis is not optimal for this problem: solve it again")
        return basis
    if not (np.isfinite(result.x).all() and np.isfinite(result.y).all()):
        raise InputError("ranges need a result with finite x and y")
    y = -result.y if problem.maximize else result.y
    basis = crossover(model, *scale.scale(result.x, y), budget)
    if not Simplex(basis, TOLERANCE).optimise():
        raise InputError("crossover found no optimal basis from this result")
    return basis


def _ranges(problem: LP, scale: Scaling, basis: Basis) -> Sensitivity:
    n, status = problem.n_cols, statuses(basis.status())
    objective_factor = -scale.objective if problem.maximize else scale.objective
    values, multipliers = basis.solution()
    low, high = (costs / (objective_factor * scale.col) + 0.0 for costs in cost_ranges(basis))
    rhs, rhs_low, rhs_high = (sides / scale.row for sides in rhs_ranges(basis))
    return Sensitivity(
        x=values[:n] * scale.col,
        s=multipliers[:n] / (objective_factor * scale.col) + 0.0,
        col_status=status[:n],
        cost=problem.c.copy(),
        cost_low=np.minimum(low, high),
        cost_high=np.maximum(low, high),
        activity=values[n:] / scale.row,
        y=multipliers[n:] * scale.row / objective_factor + 0.0,
        row_status=status[n:],
        rhs=rhs,
        rhs_low=rhs_low,
        rhs_high=rhs_high,
        row_names=problem.row_names,
        col_names=problem.col_names,
    )


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return value
    return float(value) if isfinite(value) else None
