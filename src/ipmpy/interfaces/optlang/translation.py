"""An optlang model as an LP or QP, and a result by the model's keys."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain
from math import inf, nan
from typing import Any

import numpy as np
import scipy.sparse as sp
from optlang import interface

from ipmpy.interfaces.optlang.terms import Terms
from ipmpy.interfaces.outcomes import has_point
from ipmpy.problems import LP, QP
from ipmpy.result import Result, Status

STATUSES = {
    Status.OPTIMAL: interface.OPTIMAL,
    Status.INFEASIBLE: interface.INFEASIBLE,
    Status.UNBOUNDED: interface.UNBOUNDED,
    Status.INACCURATE: interface.NUMERIC,
    Status.ITERATION_LIMIT: interface.ITERATION_LIMIT,
    Status.TIME_LIMIT: interface.TIME_LIMIT,
    Status.INTERRUPTED: interface.INTERRUPTED,
    Status.NUMERICAL_ERROR: interface.NUMERIC,
}


class Layout:
    """The matrix, and the position of each key. It lasts while only bounds and costs change."""

    def __init__(self, variables: Mapping[int, Any], rows: Mapping[int, Terms]) -> None:
        self.column = {key: j for j, key in enumerate(variables)}
        self.row = {key: i for i, key in enumerate(rows)}
        self.constants = np.array([terms.constant for terms in rows.values()])
        tables = [terms.linear for terms in rows.values()]
        i = np.repeat(np.arange(len(tables)), np.array([len(table) for table in tables], np.intp))
        j = np.array([self.column.get(key, -1) for key in chain(*tables)], np.intp)
        values = np.fromiter(chain(*(table.values() for table in tables)), float, len(j))
        kept = (j >= 0) & (values != 0)
        self.A = sp.csc_array((values[kept], (i[kept], j[kept])), (len(rows), len(variables)))

    def problem(self, model: Any, objective: Terms) -> LP | QP:
        variables, constraints = model.variables.values(), model.constraints.values()
        column, n = self.column, len(variables)
        lower, upper = _bounds(variables)
        row_lower, row_upper = _bounds(constraints)
        keywords: dict[str, Any] = {
            "A": self.A,
            "row_lower": row_lower - self.constants,
            "row_upper": row_upper - self.constants,
            "lower": lower,
            "upper": upper,
            "offset": objective.constant,
            "maximize": model.objective.direction == "max",
            "name": model.name or "",
            "row_names": [constraint.name for constraint in constraints],
            "col_names": [variable.name for variable in variables],
        }
        c = np.zeros(n)
        for key, value in objective.linear.items():
            if key in column:
                c[column[key]] = value
        entries = [
            (column[first], column[second], value)
            for (first, second), value in objective.quadratic.items()
            if value and first in column and second in column
        ]
        if not entries:
            return LP(c, **keywords)
        i, j, values = zip(*entries, strict=True)
        half = sp.coo_array((values, (i, j)), (n, n))
        return QP(half + half.T, c, **keywords)


class Answer:
    """The values of the last solve. They outlast changes to the model, as COBRApy expects."""

    def __init__(self, layout: Layout, result: Result) -> None:
        found = has_point(result)
        self.objective = result.objective if found else None
        self._layout = layout
        self._values = {
            name: values.tolist() if found else [nan] * len(values)
            for name, values in (
                ("x", result.x),
                ("s", result.s),
                ("activity", layout.A @ np.nan_to_num(result.x) + layout.constants),
                ("y", result.y),
            )
        }

    def value(self, name: str, key: int) -> float | None:
        """An entry of "x", "s", "activity" or "y". What was added since the solve has None."""
        position = (self._layout.column if name in ("x", "s") else self._layout.row).get(key)
        return None if position is None else self._values[name][position]


def tables_of(problem: LP | QP) -> tuple[list[Any], list[Any], Any]:
    """The variables, constraints and objective of a problem, with positions as keys."""
    variables = [
        (j, problem.col_name(j), _finite(lower), _finite(upper))
        for j, (lower, upper) in enumerate(zip(problem.lower, problem.upper, strict=True))
    ]
    rows = [Terms() for _ in range(problem.n_rows)]
    for i, j, value in _entries(problem.A):
        rows[i].add(value, [j])
    constraints = [
        (terms, problem.row_name(i), _finite(problem.row_lower[i]), _finite(problem.row_upper[i]))
        for i, terms in enumerate(rows)
    ]
    objective = Terms(problem.offset, dict(enumerate(problem.c.tolist())))
    if isinstance(problem, QP):
        for i, j, value in _entries(problem.Q):
            objective.add(value / 2, [i, j])
    return variables, constraints, (objective, None, "max" if problem.maximize else "min")


def _entries(matrix: Any) -> Iterator[tuple[int, int, float]]:
    entries = matrix.tocoo()
    return zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)


def _finite(bound: float) -> float | None:
    return float(bound) if np.isfinite(bound) else None


def _bounds(items: list[Any]) -> tuple[Any, Any]:
    lower = [-inf if (bound := item.lb) is None else bound for item in items]
    upper = [inf if (bound := item.ub) is None else bound for item in items]
    return np.array(lower, float), np.array(upper, float)
