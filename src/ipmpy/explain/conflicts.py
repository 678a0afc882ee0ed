"""The few constraints that make a model infeasible, or the variables that make it unbounded."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipmcore.base.budget import Budget
from ipmcore.model import Vector
from ipmcore.simplex.conflict import find_conflict, find_ray
from ipmcore.transform.equilibration import equilibrate
from ipmpy.errors import InputError, within_memory
from ipmpy.explain.common import checked_pair, counted, number, printable
from ipmpy.options import Options
from ipmpy.problems import LCCO, LCP, LP, Problem
from ipmpy.result import Result, Status
from ipmpy.solvers import solve
from ipmpy.verification import verify

SHOWN_TERMS = 12  # of a row in the text
RAY_NOISE = 1e-9  # against the largest entry of a certificate


class Member(NamedTuple):
    """One bound, of a row or of a variable, in a conflict.

    Attributes:
        position: The number of the row or variable in the problem.
        name: Its name.
        side: Which of its bounds takes part, "lower" or "upper".
        bound: The value of that bound.
        text: The constraint, written out.
    """

    position: int
    name: str
    side: str
    bound: float
    text: str


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Conflict:
    """Why a model has no optimum. Printing it gives the constraints or the ray by name.

    Attributes:
        status: "infeasible" or "unbounded".
        rows, bounds: The row bounds and variable bounds that cannot all hold.
        irreducible: Whether it is proved that without any one of them the others can.
        subproblem: Just those, as an LP with no objective that can be solved or written to a file.
        ray: For an unbounded model, the rate of each variable that moves along an improving ray.
        interrupted: Whether Ctrl-C cut the search short.
    """

    status: Status
    rows: list[Member] = field(default_factory=list)
    bounds: list[Member] = field(default_factory=list)
    irreducible: bool = False
    subproblem: LP | None = None
    ray: dict[str, float] = field(default_factory=dict)
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Plain data, fit for JSON."""
        if self.status == Status.UNBOUNDED:
            return {"ray": dict(self.ray)}
        return {
            "irreducible": self.irreducible,
            "rows": [member._asdict() for member in self.rows],
            "bounds": [member._asdict() for member in self.bounds],
        }

    def __str__(self) -> str:
        if self.status == Status.UNBOUNDED:
            title = "Unbounded: the objective improves for ever as the variables change by"
            rates = (f"{printable(name)}: {rate:+.10g}" for name, rate in self.ray.items())
            return "\n  ".join([title, *rates])
        note = "each is needed" if self.irreducible else "not proved minimal"
        title = f"Infeasible: {self._size()} cannot hold together ({note})"
        return "\n  ".join([title, *(member.text for member in self.rows + self.bounds)])

    def __repr__(self) -> str:
        if self.status == Status.UNBOUNDED:
            return f"<Conflict: a ray in {counted(len(self.ray), 'variable')}>"
        note = "irreducible" if self.irreducible else "not proved minimal"
        return f"<Conflict: {self._size()}, {note}>"

    def _size(self) -> str:
        return f"{counted(len(self.rows), 'row')} and {counted(len(self.bounds), 'bound')}"


@within_memory
def conflict(
    problem: Problem, result: Result | None = None, *, time_limit: float | None = None
) -> Conflict:
    """Explain an infeasible or unbounded LP, QP or LCCO.

    Args:
        problem: The model.
        result: Its result, whose certificate guides the search. Without one, it is solved first.
        time_limit: Seconds in all. When they run out, or on Ctrl-C, the set found so far is
            returned: still infeasible, but not marked `irreducible`.

    Raises:
        InputError: The model has an optimum, or no conflict can be proved.
        TimeoutError: The time ran out before the model was known to be infeasible or unbounded.
    """
    problem = checked_pair(problem, result)
    if isinstance(problem, LCP):
        raise InputError("conflict explains constraints, and an LCP has none")
    budget = Budget(Options.parse({"time_limit": time_limit}).time_limit)
    if (crossed := _crossed_bounds(problem)) is not None:
        return crossed
    if result is None:
        result = solve(problem, time_limit=budget.remaining)
        if result.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
    if result.status == Status.OPTIMAL:
        raise InputError("the model is feasible and has no ray, so there is no conflict to explain")
    if result.certificate is not None and not (check := verify(problem, result)):
        raise InputError(f"the result does not fit this problem, so solve it again. {check}")
    if result.status == Status.UNBOUNDED:
        ray = _ray(problem, result, budget)
        return Conflict(status=Status.UNBOUNDED, ray=ray, interrupted=budget.interrupted)

    model = problem.to_model().replace(c=np.zeros(problem.n_cols), H=None)
    scaling = equilibrate(model)
    farkas = None
    if result.status == Status.INFEASIBLE and result.certificate is not None:
        farkas = (-1 if problem.maximize else 1) * result.certificate / scaling.row
    members, irreducible = find_conflict(scaling.apply(model), farkas, budget)
    if members is not None:
        found = _infeasible(problem, members > 0, members < 0, irreducible)
        return replace(found, interrupted=budget.interrupted)
    if budget.interrupted:
        raise KeyboardInterrupt
    if budget.timed_out:
        raise TimeoutError("the time ran out before the model was shown to be infeasible")
    raise InputError(f"no conflict was found, and the result's status is {result.status}")


def _crossed_bounds(problem: Problem) -> Conflict | None:
    """The first row or variable whose own two bounds conflict."""
    lower = np.append(problem.lower, problem.row_lower)
    upper = np.append(problem.upper, problem.row_upper)
    crossed = (lower > upper) | (lower == inf) | (upper == -inf)
    if not crossed.any():
        return None
    first = np.arange(len(lower)) == crossed.argmax()
    # An infinite bound on the wrong side is a conflict by itself.
    has_lower = first & ((upper > -inf) | (lower == inf))
    return _infeasible(problem, has_lower, first & (lower < inf), True)


def _ray(problem: Problem, result: Result, budget: Budget) -> dict[str, float]:
    ray = None
    if not isinstance(problem, LCCO):
        model = problem.to_model()
        scaling = equilibrate(model)
        ray = find_ray(scaling.apply(model), budget)
        ray = None if ray is None else ray * scaling.col
    if ray is None:
        if result.certificate is None:
            raise InputError("the result is unbounded, but has no certificate")
        size = np.abs(result.certificate)
        ray = np.where(size > RAY_NOISE * size.max(), result.certificate, 0.0)
    ray = ray / np.abs(ray).max()
    return {problem.col_name(j): float(ray[j]) for j in np.flatnonzero(ray).tolist()}


def _infeasible(problem: Problem, has_lower: Any, has_upper: Any, irreducible: bool) -> Conflict:
    """The conflict of the bounds in two masks, each over the columns and then the rows."""
    n = problem.n_cols
    lower = np.append(problem.lower, problem.row_lower)
    upper = np.append(problem.upper, problem.row_upper)
    by_rows = sp.csr_array(problem.A)
    rows: list[Member] = []
    bounds: list[Member] = []
    for k in np.flatnonzero(has_lower | has_upper).tolist():
        name = problem.col_name(k) if k < n else problem.row_name(k - n)
        left = printable(name) + ("" if k < n else f": {_expression(problem, by_rows, k - n)}")
        for side, mask, bound, relation in (
            ("lower", has_lower, lower[k], ">="),
            ("upper", has_upper, upper[k], "<="),
        ):
            if mask[k]:
                text = f"{left} {'=' if lower[k] == upper[k] else relation} {number(bound)}"
                member = Member(k if k < n else k - n, name, side, float(bound), text)
                (bounds if k < n else rows).append(member)
    lower, upper = np.where(has_lower, lower, -inf), np.where(has_upper, upper, inf)
    return Conflict(
        status=Status.INFEASIBLE,
        rows=rows,
        bounds=bounds,
        irreducible=irreducible,
        subproblem=_subproblem(problem, by_rows, lower, upper),
    )


def _subproblem(problem: Problem, by_rows: sp.csr_array, lower: Vector, upper: Vector) -> LP:
    n = problem.n_cols
    bounded = (lower > -inf) | (upper < inf)
    rows = np.flatnonzero(bounded[n:])
    A = by_rows[rows].tocsc()
    cols = np.flatnonzero(bounded[:n] | (np.diff(A.indptr) > 0))
    return LP(
        np.zeros(len(cols)),
        A=A[:, cols],
        row_lower=lower[n + rows],
        row_upper=upper[n + rows],
        lower=lower[cols],
        upper=upper[cols],
        name=problem.name,
        row_names=map(problem.row_name, rows.tolist()),
        col_names=map(problem.col_name, cols.tolist()),
    )


def _expression(problem: Problem, by_rows: sp.csr_array, i: int) -> str:
    """Row i as "2 x - y", cut short if it is long."""
    start, end = by_rows.indptr[i : i + 2]
    terms = []
    for p in range(start, min(end, start + SHOWN_TERMS)):
        value, name = by_rows.data[p], printable(problem.col_name(by_rows.indices[p]))
        factor = "" if abs(value) == 1 else f"{number(abs(value))} "
        terms.append(f"{'-' if value < 0 else '+'} {factor}{name}")
    if end - start > SHOWN_TERMS:
        terms.append(f"+ ... ({end - start - SHOWN_TERMS:,} more)")
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}"
