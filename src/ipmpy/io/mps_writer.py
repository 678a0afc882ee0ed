"""The lines of an MPS or QPS file.

Names are padded to the columns of fixed format, and each line has one value, at its end. So the
same lines are valid free format, and no number is ever rounded to fit a field.
"""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Context, Decimal
from itertools import chain, pairwise
from math import inf, isinf

import scipy.sparse as sp

from ipmpy.errors import InputError
from ipmpy.io.spelling import Names, number
from ipmpy.problems import LP, QP

FIELD_WIDTH = 12
NO_BOUND = 1e30
LONG_RANGE_DIGITS = 25  # enough to make the parser add a range exactly, and to hit the bound


def mps_lines(problem: LP | QP, names: Names) -> Iterator[str]:
    rows = [name.ljust(8) for name in names.rows]
    columns = [name.ljust(8) for name in names.columns]
    objective = names.objective.ljust(8)
    sides = zip(names.rows, problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)
    senses = [_sense(*side) for side in sides]
    rhs_set, range_set, bound_set = (names.unused(name).ljust(8) for name in ("RHS", "RNG", "BND"))

    yield from (f"* {comment}" for comment in names.comments)
    yield f"NAME          {names.title}".rstrip()
    if problem.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {names.objective}")
    yield from (f" {kind}  {name}" for name, (kind, _, _) in zip(names.rows, senses, strict=True))
    yield "COLUMNS"
    for column, cost, entries in zip(columns, problem.c.tolist(), lines_of(problem.A), strict=True):
        if cost or not entries:
            yield f"    {column}  {objective}  {_field(cost)}"
        yield from (f"    {column}  {rows[i]}  {_field(value)}" for i, value in entries)
    yield "RHS"
    by_row = list(zip(rows, senses, strict=True))
    yield from (f"    {rhs_set}  {row}  {_field(rhs)}" for row, (_, rhs, _) in by_row if rhs)
    yield from _section(
        "RANGES", (f"    {range_set}  {row}  {r}" for row, (_, _, r) in by_row if r)
    )
    fields = (f"{bound_set}  {column}" for column in columns)
    bounds = map(_bounds, fields, problem.lower.tolist(), problem.upper.tolist())
    yield from _section("BOUNDS", chain.from_iterable(bounds))
    if isinstance(problem, QP):
        yield from _section("QUADOBJ", _quadratic(problem.Q, columns))
    yield "ENDATA"


def lines_of(matrix: sp.csc_array | sp.csr_array) -> Iterator[list[tuple[int, float]]]:
    """The (index, value) pairs of each column of a CSC matrix, or each row of a CSR one."""
    for start, end in pairwise(matrix.indptr.tolist()):
        indices, values = matrix.indices[start:end].tolist(), matrix.data[start:end].tolist()
        yield list(zip(indices, values, strict=True))


def _field(value: float) -> str:
    """The number, within its field if dropping idle characters achieves that."""
    text = number(value)
    if not FIELD_WIDTH < len(text) < FIELD_WIDTH + 6:
        return text
    sign, digits, exponent = Decimal(text).normalize(Context(prec=17)).as_tuple()
    integer_form = f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    no_zero = text.replace("0.", ".", 1) if abs(value) < 1 and "e" not in text else text
    shorter = (no_zero, text.replace("e-0", "e-").replace("e+", "e"), integer_form)
    return next((form for form in shorter if len(form) <= FIELD_WIDTH), text)


def _section(keyword: str, records: Iterator[str]) -> Iterator[str]:
    if first := next(records, None):
        yield from (keyword, first)
        yield from records


def _sense(name: str, lower: float, upper: float) -> tuple[str, float, str | None]:
    """The type, right-hand side and range that give these bounds exactly."""
    if lower == upper:
        return "E", lower, None
    if isinf(lower):  # a free row of type N would be dropped on reading
        return "L", NO_BOUND if isinf(upper) else upper, None
    if isinf(upper):
        return "G", lower, None
    if lower > upper:
        raise InputError(
            f"row {name!r} has its lower bound {lower:g} above its upper bound {upper:g}, "
            "which MPS cannot express; the LP format can"
        )
    # The bounds often come from a short range, which their difference shows with rounding noise.
    for width in (float(f"{upper - lower:.10g}"), upper - lower):
        options = [("G", lower)] if lower + width == upper else []
        options += [("L", upper)] if upper - width == lower else []
        if options:
            kind, rhs = min(options, key=lambda option: len(number(option[1])))
            return kind, rhs, _field(width)
    # Start from the smaller bound: the larger one then absorbs the error in the last digit.
    digits = Context(prec=LONG_RANGE_DIGITS).subtract(Decimal(upper), Decimal(lower))
    long_range = f"{digits:.{LONG_RANGE_DIGITS - 1}e}"
    return ("G", lower, long_range) if abs(lower) <= abs(upper) else ("L", upper, long_range)


def _bounds(set_and_column: str, lower: float, upper: float) -> Iterator[str]:
    if lower == upper:
        yield f" FX {set_and_column}  {_field(lower)}"
        return
    if lower == -inf:
        yield f" {'FR' if upper == inf else 'MI'} {set_and_column}".rstrip(" ")
    if upper < inf:
        yield f" UP {set_and_column}  {_field(upper)}"
    # After UP, since some readers move the lower bound when they meet a negative upper one.
    if lower > -inf and (lower != 0 or upper < 0):
        yield f" LO {set_and_column}  {_field(lower)}"


def _quadratic(Q: sp.csc_array, columns: list[str]) -> Iterator[str]:
    for j, entries in enumerate(lines_of(Q)):
        for i, value in entries:
            if i >= j:
                yield f"    {columns[j]}  {columns[i]}  {_field(value)}"
