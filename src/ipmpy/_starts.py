"""Turns what the user gave as `start` into a point of the problem at hand."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipmcore.model import Vector
from ipmcore.model.conversion import finite_copy
from ipmcore.model.model import Model
from ipmcore.model.settings import Start
from ipmpy import arrays
from ipmpy._basis import codes
from ipmpy.errors import InputError
from ipmpy.problems import LCCO, Problem
from ipmpy.result import BasisStatus, Result

_ADVICE = "Give no start to have one chosen."


def warm_start(problem: Problem, model: Model, start: Any) -> Start | None:
    """None if the start holds no point, as the result of an infeasible model does."""
    if type(start) is Result and not _fits(start, problem, model):
        return _matched(start, problem, model)
    given_x, given_y, _ = _parts(start, model.is_lcp)
    x = finite_copy(given_x, model.n)
    if x is None and (x := _vector(given_x, "x", model.n)) is None:
        return None
    y = None
    if given_y is not None and model.callables is None:
        y = finite_copy(given_y, model.m)
        if y is None and (y := _vector(given_y, "y", model.m)) is None:
            return None
        if problem.maximize:
            y *= -1
    columns, rows = getattr(start, "col_status", None), getattr(start, "row_status", None)
    if columns is None or rows is None or (len(columns), len(rows)) != (model.n, model.m):
        return Start(x, y)
    return Start(x, y, None, codes([*columns, *rows]))


def interior_start(problem: Problem, model: Model, start: Any) -> Start:
    """For a paper's method. A missing y is 0, and a missing s is F(x) - A'y."""
    x, y, s = _parts(start, model.is_lcp)
    sense = model.sense
    x = arrays.finite_vector(x, "the start's x", model.n)
    y = sense * arrays.finite_vector(0 if y is None else y, "the start's y", model.m)
    _check_inside(x, model.lower, model.upper, "column", problem.col_name)
    _check_inside(model.A.dot(x), model.row_lower, model.row_upper, "row", problem.row_name)
    if s is not None:
        s = sense * arrays.finite_vector(s, "the start's s", model.n)
    elif isinstance(problem, LCCO):
        gradient = arrays.finite_vector(problem.jac(x.copy()), "jac(x)", model.n)
        s = sense * gradient - model.A.transposed_dot(y)
    else:
        s = (model.c if model.H is None else model.c + model.H.dot(x)) - model.A.transposed_dot(y)
    _check_signs(s, sense, model.lower, model.upper, "s of column", problem.col_name)
    _check_signs(y, sense, model.row_lower, model.row_upper, "y of row", problem.row_name)
    return Start(x, y, s)


def _parts(start: Any, is_lcp: bool) -> tuple[Any, Any, Any]:
    """x, y and s of a Result, of a tuple, or of a bare x. What is missing is None."""
    if hasattr(start, "x"):
        return start.x, getattr(start, "y", None), getattr(start, "s", None)
    if isinstance(start, tuple | list) and len(start) in (2, 3) and not np.isscalar(start[0]):
        x, second, third = (*start, None)[:3]
        return (x, None, second) if is_lcp and len(start) == 2 else (x, second, third)
    return start, None, None


def _vector(values: Any, name: str, length: int) -> Vector | None:
    """None if it is absent or not finite."""
    if values is None:
        return None
    part = np.atleast_1d(arrays.real_array(values, f"start's {name}").squeeze())
    if np.isscalar(values):
        part = part.repeat(length)
    if part.shape != (length,):
        raise InputError(
            f"the start's {name} has shape {part.shape}, but the problem needs {length} entries"
        )
    return part if np.isfinite(part).all() else None


def _fits(start: Result, problem: Problem, model: Model) -> bool:
    """Whether its rows and columns are the problem's, in the same order."""
    return (
        len(start.x) == model.n
        and len(start.y) == model.m
        and (start.col_names == problem.col_names or not (start.col_names and problem.col_names))
        and (start.row_names == problem.row_names or not (start.row_names and problem.row_names))
    )


def _matched(start: Result, problem: Problem, model: Model) -> Start | None:
    """A new column starts at its bound nearest to 0, and a new row is inactive."""
    if not (np.isfinite(start.x).all() and np.isfinite(start.y).all()):
        return None
    columns = _sources(start.col_names, problem.col_names, len(start.x), model.n)
    rows = _sources(start.row_names, problem.row_names, len(start.y), model.m)
    x = np.where(columns < 0, np.clip(0, model.lower, model.upper), np.append(start.x, 0)[columns])
    y = model.sense * np.append(start.y, 0)[rows]
    if start.col_status is None or start.row_status is None:
        return Start(x, y)
    basis = np.append(
        codes([*start.col_status, BasisStatus.LOWER])[columns],
        codes([*start.row_status, BasisStatus.BASIC])[rows],
    )
    return Start(x, y, None, basis)


def _sources(
    old: Sequence[str] | None, new: Sequence[str] | None, old_count: int, count: int
) -> NDArray[np.intp]:
    """For each line, its position in the start, or -1. Without shared names, it is a prefix."""
    if old and new and len(positions := {name: k for k, name in enumerate(old)}) == len(old):
        sources = np.array([positions.get(name, -1) for name in new], np.intp)
        if (sources >= 0).any():
            return sources
    return np.where(np.arange(count) < old_count, np.arange(count), -1)


def _check_inside(
    values: Vector, lower: Vector, upper: Vector, kind: str, name: Callable[[int], str]
) -> None:
    for k in np.flatnonzero((lower < upper) & ((values <= lower) | (values >= upper))).tolist():
        raise InputError(
            f"the start must be strictly inside the bounds, but {kind} {name(k)!r} is at "
            f"{values[k]:g} in [{lower[k]:g}, {upper[k]:g}]. {_ADVICE}"
        )


def _check_signs(
    values: Vector,
    sense: float,
    lower: Vector,
    upper: Vector,
    kind: str,
    name: Callable[[int], str],
) -> None:
    needed = np.isfinite(lower) * 1.0 - np.isfinite(upper)
    for k in np.flatnonzero((needed != 0) & (needed * values <= 0)).tolist():
        raise InputError(
            f"the start's {kind} {name(k)!r} must be "
            f"{'positive' if sense * needed[k] > 0 else 'negative'}, not {sense * values[k]:g}. "
            + _ADVICE
        )
