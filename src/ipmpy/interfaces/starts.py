"""Fits an earlier solution to a model that has since gained or lost rows and columns."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ipmpy.problems import Problem
from ipmpy.result import BasisStatus, Result


def adapted(result: Result, problem: Problem) -> Result | None:
    """The result as a start for the problem, matched by name, or None if it cannot be matched.

    A new column is nonbasic and a new row basic, as in column generation and cutting planes.
    """
    columns = _sources(result.col_names, result.n_cols, problem.col_names, problem.n_cols)
    rows = _sources(result.row_names, result.n_rows, problem.row_names, problem.n_rows)
    if columns is None or rows is None:
        return None
    if _is_unchanged(columns, result.n_cols) and _is_unchanged(rows, result.n_rows):
        return result
    if 2 * np.count_nonzero(columns >= 0) < len(columns):  # mostly another model
        return None
    lower, upper = problem.lower, problem.upper
    resting = np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0.0))
    col_status = row_status = None
    if result.col_status is not None and result.row_status is not None:
        old_cols, old_rows = result.col_status, result.row_status
        col_status = [
            old_cols[k] if k >= 0 else nonbasic(lower[j], upper[j]) for j, k in enumerate(columns)
        ]
        row_status = [old_rows[k] if k >= 0 else BasisStatus.BASIC for k in rows]
        if (col_status + row_status).count(BasisStatus.BASIC) != len(rows):
            col_status = row_status = None  # a removal broke the basis, so the point must do
    return replace(
        result,
        x=_carried(result.x, columns, resting),
        y=_carried(result.y, rows, 0.0),
        s=_carried(result.s, columns, 0.0),
        row_names=problem.row_names,
        col_names=problem.col_names,
        row_status=row_status,
        col_status=col_status,
    )


def nonbasic(lower: float, upper: float) -> BasisStatus:
    """Where a column with these bounds rests when nothing says otherwise."""
    if np.isfinite(lower):
        return BasisStatus.LOWER
    return BasisStatus.UPPER if np.isfinite(upper) else BasisStatus.ZERO


def _sources(old: list[str] | None, n_old: int, new: list[str] | None, n_new: int) -> Any:
    """For each new entry its old position, or -1. Without names, only equal counts match."""
    if old is None or new is None or old == new:
        return np.arange(n_new) if n_old == n_new else None
    position = {name: k for k, name in enumerate(old)}
    return np.array([position.get(name, -1) for name in new], np.intp)


def _is_unchanged(sources: Any, n_old: int) -> bool:
    return np.array_equal(sources, np.arange(n_old))


def _carried(values: Any, sources: Any, default: Any) -> Any:
    return np.where(sources >= 0, np.append(values, 0.0)[sources], default)
