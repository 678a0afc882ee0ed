"""The lines of a CPLEX LP file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from math import inf, isinf

import scipy.sparse as sp

from ipmcore.parse.lp import UPPER_HALF
from ipmpy.errors import InputError
from ipmpy.io.mps_writer import NO_BOUND, lines_of
from ipmpy.io.spelling import Names, number
from ipmpy.problems import LP, QP

LINE_WIDTH = 100


def lp_lines(problem: LP | QP, names: Names) -> Iterator[str]:
    if names.title:
        yield f"\\ Problem name: {names.title}"
    yield from (f"\\ {comment}" for comment in names.comments)
    yield "Maximize" if problem.maximize else "Minimize"
    yield from _wrapped(f" {names.objective}:", _objective(problem, names.columns))
    yield "Subject To"
    nothing = [f"0 {names.columns[0]}" if names.columns else "0"]
    sides = (problem.row_lower.tolist(), problem.row_upper.tolist())
    rows = lines_of(problem.A.tocsr())
    for name, entries, lower, upper in zip(names.rows, rows, *sides, strict=True):
        terms = [_term(value, names.columns[j]) for j, value in entries] or nothing
        for suffix, comparison in _comparisons(lower, upper):
            yield from _wrapped(f" {name}{suffix}:", chain(terms, [comparison]))
    yield "Bounds"
    bounds = map(_bound, names.columns, problem.lower.tolist(), problem.upper.tolist())
    yield from filter(None, bounds)
    yield "End"


def _objective(problem: LP | QP, columns: list[str]) -> Iterator[str]:
    # Columns are numbered as they appear, so each is listed here, even at no cost.
    yield from map(_term, problem.c.tolist(), columns)
    if isinstance(problem, QP) and problem.Q.nnz:
        yield "+ ["
        yield from _quadratic(problem.Q, columns)
        yield "] / 2"


def _quadratic(Q: sp.csc_array, columns: list[str]) -> Iterator[str]:
    for j, entries in enumerate(lines_of(Q)):
        for i, value in entries:
            if i == j:
                yield _term(value, f"{columns[j]}^2")  # SCIP refuses a blank after the ^
            elif i > j:
                if isinf(2 * value):
                    raise InputError(f"Q[{i}, {j}] is too large to double, as the LP format must")
                yield _term(2 * value, f"{columns[j]} * {columns[i]}")


def _term(factor: float, variable: str) -> str:
    sign = "-" if factor < 0 else "+"
    return f"{sign} {variable}" if abs(factor) == 1 else f"{sign} {number(abs(factor))} {variable}"


def _comparisons(lower: float, upper: float) -> list[tuple[str, str]]:
    """The ending of the name and the right-hand side, for each line that a row needs."""
    if lower == upper:
        return [("", f"= {number(lower)}")]
    if lower == -inf:
        return [("", f"<= {number(NO_BOUND if upper == inf else upper)}")]
    upper_half = [(UPPER_HALF, f"<= {number(upper)}")] if upper < inf else []
    return [("", f">= {number(lower)}"), *upper_half]


def _bound(column: str, lower: float, upper: float) -> str | None:
    if lower == upper:
        return f" {column} = {number(lower)}"
    if upper < inf:
        return f" {number(lower)} <= {column} <= {number(upper)}"
    if lower == -inf:
        return f" {column} free"
    return f" {column} >= {number(lower)}" if lower else None


def _wrapped(line: str, pieces: Iterable[str]) -> Iterator[str]:
    for piece in pieces:
        if len(line) + len(piece) >= LINE_WIDTH:
            yield line
            line = "  "
        line += " " + piece
    yield line
