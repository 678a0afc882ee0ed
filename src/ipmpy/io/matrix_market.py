"""An LCP as one Matrix Market matrix: [M q], or with other bounds [M q lower upper]."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import inf, isnan

import numpy as np
import scipy.sparse as sp

from ipmpy.errors import FormatError, InputError, LimitError, located
from ipmpy.io import limits
from ipmpy.problems import LCP

BANNER = "%%MatrixMarket"
LAYOUTS = {"coordinate": 3, "array": 1}  # and the numbers on the line of an entry
FIELDS = ("real", "double", "integer")
FORTRAN_EXPONENT = bytes.maketrans(b"dD", b"ee")

Line = tuple[int, list[bytes]]  # its number and its words


def matrix_market_lines(problem: LCP) -> Iterator[str]:
    vectors = {"q": problem.q}
    if problem.lower.any() or (problem.upper != inf).any():
        vectors |= {"lower": problem.lower, "upper": problem.upper}
    whole = sp.hstack([problem.M, sp.csc_array(np.column_stack([*vectors.values()]))], "csc")
    entries = whole.tocoo()
    yield f"{BANNER} matrix coordinate real general"
    yield f"% A linear complementarity problem, as [M {' '.join(vectors)}]"
    yield f"{whole.shape[0]} {whole.shape[1]} {whole.nnz}"
    for i, j, value in zip(entries.row + 1, entries.col + 1, entries.data.tolist(), strict=True):
        yield f"{i} {j} {value!r}"


def read_matrix_market(blocks: Iterable[bytes], name: str, lines_before: int) -> LCP:
    lines = _lines(blocks, lines_before)
    layout = _layout(next(lines), name)
    lines = (line for line in lines if not line[1][0].startswith(b"%"))
    n, width, count = _size(next(lines, None), layout, name)
    rows, columns, values = _entries(lines, layout, (n, width, count), name)
    whole = sp.csc_array((values, (rows, columns)), shape=(n, width))
    q, *bounds = whole[:, n:].toarray().T
    try:
        return LCP(whole[:, :n], q, **dict(zip(("lower", "upper"), bounds, strict=False)))
    except InputError as error:
        raise FormatError(str(error), name) from None


def _lines(blocks: Iterable[bytes], number: int) -> Iterator[Line]:
    for block in blocks:
        for text in block[:-1].split(b"\n"):
            number += 1
            if words := text.split():
                yield number, words


def _layout(line: Line, name: str) -> str:
    number, words = line
    header = b" ".join(words).decode("latin-1").lower().split()
    if len(header) != 5 or header[:2] != [BANNER.lower(), "matrix"] or header[2] not in LAYOUTS:
        expected = f"'{BANNER} matrix coordinate real general', or the same with 'array'"
        raise FormatError(f"the first line must be {expected}", name, number)
    if header[3] not in FIELDS or header[4] != "general":
        cause = f"an LCP is the real, general matrix [M q], but this one is {' '.join(header[3:])}"
        raise FormatError(cause, name, number)
    return header[2]


def _size(line: Line | None, layout: str, name: str) -> tuple[int, int, int]:
    """The rows, the columns and the entries that follow."""
    if line is None:
        raise FormatError("the line with the size is missing, so the file may be truncated", name)
    number, words = line
    wanted = "rows and columns" if layout == "array" else "rows, columns and entries"
    if len(words) != 2 + (layout != "array") or not all(map(_is_count, words)):
        raise FormatError(f"expected the numbers of {wanted}", name, number)
    n, width, *stated = map(int, words)
    count = stated[0] if stated else n * width
    if n > limits.DIMENSION or count > limits.NONZEROS:
        cause = f"the limits are {limits.DIMENSION:,} rows and {limits.NONZEROS:,} entries"
        raise LimitError(located(cause, name, number))
    if width - n not in (1, 3):
        raise FormatError(
            f"an LCP with {n:,} rows has {n + 1:,} columns, [M q], or {n + 3:,}, "
            f"[M q lower upper], but this matrix has {width:,}",
            name,
            number,
        )
    return n, width, count


def _entries(
    lines: Iterable[Line], layout: str, size: tuple[int, int, int], name: str
) -> tuple[list[int], list[int], list[float]]:
    n, width, count = size
    rows: list[int] = []
    columns: list[int] = []
    values: list[float] = []
    for number, words in lines:
        if len(values) == count:
            raise FormatError(f"there are more entries than the {count:,} stated", name, number)
        if len(words) != LAYOUTS[layout]:
            wanted = "one value" if layout == "array" else "a row, a column and a value"
            raise FormatError(f"expected {wanted}", name, number)
        if layout == "array":
            j, i = divmod(len(values), n)
        else:
            i, j = (int(word) - 1 if _is_count(word) else -1 for word in words[:2])
            if not (0 <= i < n and 0 <= j < width):
                cause = f"the row must be from 1 to {n:,}, and the column from 1 to {width:,}"
                raise FormatError(cause, name, number)
        rows.append(i)
        columns.append(j)
        values.append(_value(words[-1], j > n, name, number))
    if len(values) < count:
        cause = f"there are {len(values):,} entries of {count:,}, so the file may be truncated"
        raise FormatError(cause, name)
    return rows, columns, values


def _is_count(word: bytes) -> bool:
    return word.isdigit() and len(word) < 20


def _value(word: bytes, is_bound: bool, name: str, number: int) -> float:
    try:
        value = float(word.translate(FORTRAN_EXPONENT))
    except ValueError:
        value = np.nan
    if isnan(value) or b"_" in word or (abs(value) == inf and not is_bound):
        advice = "; write decimals with a point, and no separator of thousands" * (b"," in word)
        text = word[:40].decode(errors="replace")
        raise FormatError(f"{text!r} is not a finite number{advice}", name, number)
    return value
