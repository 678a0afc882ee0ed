"""The feasibility relaxation: the least change of rows and bounds that makes a model feasible."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ipmcore.base.budget import Budget
from ipmcore.model import Vector
from ipmcore.transform.equilibration import equilibrate
from ipmpy.errors import InputError, within_memory
from ipmpy.explain.common import aligned, checked_pair, counted, number
from ipmpy.explain.conflicts import conflict
from ipmpy.explain.elastic import Elastic
from ipmpy.explain.weights import weight_vector
from ipmpy.options import DEFAULT, Options
from ipmpy.problems import LCCO, LCP, LP, Problem
from ipmpy.result import BasisStatus, Result, Status
from ipmpy.solvers import solve

# A violation below this share of a line's size is no change: at a vertex, and at any other point.
VERTEX_NOISE = 1e-13
INTERIOR_NOISE = 1e-8
SAME_TOTAL = 1e-6  # relative: two repairs this close are equally small
# A model that is only just feasible may have multipliers too large to compute. If its solve stalls,
# each change grows by these shares in turn.
EXTRA_SHARES = (1e-9, 1e-8, 1e-7, SAME_TOTAL)
STALLED = (Status.INACCURATE, Status.NUMERICAL_ERROR)


class Change(NamedTuple):
    """One bound, of a row or of a variable, that a repair moves.

    Attributes:
        position: The number of the row or variable in the problem.
        name: Its name.
        side: "lower" or "upper"; or "both", for an equation or a fixed variable, which stays one.
        old, new: The bound before and after.
        weight: The cost of moving it by one unit.
    """

    position: int
    name: str
    side: str
    old: float
    new: float
    weight: float

    @property
    def amount(self) -> float:
        """How far the bound moves, with its sign."""
        return self.new - self.old


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Repair:
    """The least change that makes a model feasible. Printing it gives the changes by name.

    Attributes:
        rows, bounds: The row bounds and variable bounds that move. A feasible model has none.
        problem: The repaired model.
        result: The outcome of solving the repaired model.
    """

    rows: list[Change]
    bounds: list[Change]
    problem: Problem
    result: Result

    @property
    def total(self) -> float:
        """The sum of the sizes of the changes, each times its weight."""
        return _total(self.rows + self.bounds)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, fit for JSON."""
        is_optimal = self.result.status == Status.OPTIMAL
        return {
            "total": self.total,
            "rows": [change._asdict() for change in self.rows],
            "bounds": [change._asdict() for change in self.bounds],
            "status": str(self.result.status),
            "objective": self.result.objective if is_optimal else None,
        }

    def __str__(self) -> str:
        outcome = str(self.result.status)
        if self.result.status == Status.OPTIMAL:
            outcome += f", objective {number(self.result.objective)}"
        if not (self.rows or self.bounds):
            return f"The model needs no repair: {outcome}"
        lines = [
            (change.name, kind, change.side, change.old, change.new, change.amount, change.weight)
            for kind, changes in (("row", self.rows), ("variable", self.bounds))
            for change in changes
        ]
        table = aligned(("name", "kind", "side", "old", "new", "change", "weight"), lines)
        return f"Repair: {self._size()}\n{table}\nThe repaired model: {outcome}"

    def __repr__(self) -> str:
        return f"<Repair: {self._size()}>"

    def _size(self) -> str:
        moved = f"{counted(len(self.rows), 'row')} and {counted(len(self.bounds), 'bound')}"
        return f"{moved}, with a weighted change of {number(self.total)}"


@within_memory
def repair(
    problem: Problem,
    *,
    row_weights: Any = None,
    lower_weights: Any = None,
    upper_weights: Any = None,
    **options: Any,
) -> Repair:
    """Move the bounds of an LP, QP or LCCO as little as makes it feasible, and then solve it.

    This feasibility relaxation minimises the weighted sum of the changes. Among the repairs that
    are equally small, it takes one with the best objective.

    Args:
        problem: The model, which is left unchanged.
        row_weights: The cost of moving a row's bound by one unit; `inf` holds the row as it is. It
            is one number, an array, or a dict by name, in which * stands for any text and later
            entries override earlier ones. The default is 1.
        lower_weights, upper_weights: The same for the bounds on x. The default is 1, but `inf` for
            an LCCO, whose function may not be defined beyond them.
        **options: Those of `solve`, for the repaired model. `time_limit` and `threads` also hold
            for the search.

    Raises:
        InputError: What may not change is infeasible by itself, or a weight cannot be used.
        TimeoutError: The time ran out before a repair was found.
    """
    problem = checked_pair(problem, None)
    if isinstance(problem, LCP):
        raise InputError("repair changes constraints, and an LCP has none")
    below, above = checked_weights(problem, row_weights, lower_weights, upper_weights)
    parsed = Options.parse(options)
    search = _Search(problem, below, above, parsed)
    changes, best = search.least_changes()
    least = _solved_repair(search, changes, best if parsed.method == DEFAULT else None, options)
    if not changes or least.result.status not in STALLED:
        return least
    for share in EXTRA_SHARES:
        farther = [(k, each._replace(new=each.new + share * each.amount)) for k, each in changes]
        roomier = _solved_repair(search, farther, None, options)
        if roomier.result.status in (Status.OPTIMAL, Status.UNBOUNDED):
            return roomier
    return least


def _solved_repair(
    search: _Search, changes: _Changes, best: Result | None, options: dict[str, Any]
) -> Repair:
    problem = search.problem
    repaired = _with_bounds(problem, *search.moved(changes))
    # A least repair leaves no interior, so an LP is better finished by pivots.
    start = None
    if best is not None and best.col_status is not None:
        start = _restated(best, repaired)
    return Repair(
        rows=[change for k, change in changes if k >= problem.n_cols],
        bounds=[change for k, change in changes if k < problem.n_cols],
        problem=repaired,
        result=solve(repaired, start, **options | {"time_limit": search.budget.remaining}),
    )


def checked_weights(
    problem: Problem, row_weights: Any = None, lower_weights: Any = None, upper_weights: Any = None
) -> tuple[Vector, Vector]:
    """The weights of the lower and of the upper bounds, over the columns and then the rows."""
    rows = weight_vector(row_weights, "row_weights", problem.n_rows, problem.row_name, 1.0)
    columns = problem.n_cols, problem.col_name, inf if isinstance(problem, LCCO) else 1.0
    return (
        np.append(weight_vector(lower_weights, "lower_weights", *columns), rows),
        np.append(weight_vector(upper_weights, "upper_weights", *columns), rows),
    )


_Changes = list[tuple[int, Change]]  # each with its place among the columns and then the rows


class _Search:
    """Vectors run over the columns and then the rows."""

    def __init__(self, problem: Problem, below: Vector, above: Vector, options: Options) -> None:
        self.problem, self.below, self.above = problem, below, above
        self.budget, self.threads = Budget(options.time_limit), options.threads
        self.lower = np.append(problem.lower, problem.row_lower)
        self.upper = np.append(problem.upper, problem.row_upper)
        if ((self.lower > self.upper) & (below == inf) & (above == inf)).any():
            raise self.beyond_repair()
        scale = equilibrate(problem.to_model().replace(c=np.zeros(problem.n_cols), H=None))
        self.units = np.append(scale.col, 1 / scale.row)

    def least_changes(self) -> tuple[_Changes, Result | None]:
        """And the optimum over all the least repairs, where that was found."""
        elastic = Elastic(self.problem.A, self.lower, self.upper, self.below, self.above)
        least = self.solve(elastic.lp)
        if least.status == Status.INFEASIBLE:
            raise self.beyond_repair()
        if least.status == Status.TIME_LIMIT:
            raise TimeoutError("the time ran out before a repair was found")
        if least.status != Status.OPTIMAL:
            raise InputError(f"no repair was found, because the search ended {least.status}")
        x, is_vertex = elastic.point(least), least.col_status is not None
        changes = self.changes_at(x, VERTEX_NOISE if is_vertex else INTERIOR_NOISE)
        if not (changes and is_vertex):
            return changes, None
        return self.best_of_ties(changes, *elastic.optimal_face(least)) or (changes, None)

    def best_of_ties(
        self, changes: _Changes, low: Vector, high: Vector
    ) -> tuple[_Changes, Result] | None:
        """The repair with the best objective among those as small as the given one."""
        try:
            best = self.solve(_with_bounds(self.problem, low, high))
        except InputError:  # Q may be convex only where the equations hold
            return None
        if best.status != Status.OPTIMAL:
            return None
        noise = np.where((low < self.lower) | (high > self.upper), INTERIOR_NOISE, inf)
        noise[[k for k, _ in changes]] = VERTEX_NOISE
        others = self.changes_at(best.x, VERTEX_NOISE if best.col_status else noise)
        least, total = (_total([change for _, change in each]) for each in (changes, others))
        return (others, best) if abs(total - least) <= SAME_TOTAL * least else None

    def solve(self, problem: Problem) -> Result:
        limit = self.budget.remaining
        result = solve(problem, crossover=True, time_limit=limit, threads=self.threads)
        if result.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        return result

    def changes_at(self, x: Vector, noise: float | Vector) -> _Changes:
        """The bounds that must move to admit x."""
        A, n = self.problem.A, len(x)
        values = np.clip(np.append(x, A @ x), *self.held_bounds())
        allowed = noise * (self.units + np.append(np.abs(x), abs(A) @ np.abs(x)))
        allowed[self.lower > self.upper] = 0
        changes = []
        for side, bounds, weights, excess in (
            ("lower", self.lower, self.below, self.lower - values),
            ("upper", self.upper, self.above, values - self.upper),
        ):
            for k in np.flatnonzero(excess > allowed).tolist():
                sides = "both" if self.lower[k] == self.upper[k] else side
                numbers = float(bounds[k]), float(values[k]) + 0.0, float(weights[k])
                changes.append((k, Change(k if k < n else k - n, self.name(k), sides, *numbers)))
        return sorted(changes)

    def moved(self, changes: _Changes) -> tuple[Vector, Vector]:
        lower, upper = self.lower.copy(), self.upper.copy()
        for k, change in changes:
            if change.side != "upper":
                lower[k] = change.new
            if change.side != "lower":
                upper[k] = change.new
        return lower, upper

    def held_bounds(self) -> tuple[Vector, Vector]:
        return (
            np.where(self.below == inf, self.lower, -inf),
            np.where(self.above == inf, self.upper, inf),
        )

    def name(self, k: int) -> str:
        n = self.problem.n_cols
        return self.problem.col_name(k) if k < n else self.problem.row_name(k - n)

    def beyond_repair(self) -> InputError:
        problem = self.problem
        names = {"row_names": problem.row_names, "col_names": problem.col_names}
        rows = LP(np.zeros(problem.n_cols), A=problem.A).replace(**names)
        found = conflict(_with_bounds(rows, *self.held_bounds()), time_limit=self.budget.remaining)
        if found.interrupted:
            raise KeyboardInterrupt
        return InputError(f"no repair exists while these may not change. {found}")


def _with_bounds(problem: Problem, lower: Vector, upper: Vector) -> Problem:
    n = problem.n_cols
    return problem.replace(
        lower=lower[:n], upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:]
    )


def _restated(vertex: Result, problem: Problem) -> Result:
    """The same vertex for other bounds: each nonbasic line is at the one nearer to its value."""
    values = np.append(vertex.x, problem.A @ vertex.x)
    below = values - np.append(problem.lower, problem.row_lower)
    above = np.append(problem.upper, problem.row_upper) - values
    sides = (BasisStatus.LOWER if is_low else BasisStatus.UPPER for is_low in below <= above)
    old = [*(vertex.col_status or ()), *(vertex.row_status or ())]
    new = [
        status if status in (BasisStatus.BASIC, BasisStatus.ZERO) else side
        for status, side in zip(old, sides, strict=True)
    ]
    return replace(vertex, col_status=new[: problem.n_cols], row_status=new[problem.n_cols :])


def _total(changes: list[Change]) -> float:
    return float(sum(change.weight * abs(change.amount) for change in changes))
