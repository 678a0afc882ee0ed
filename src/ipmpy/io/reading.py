"""Read a model file."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import chain

import numpy as np
import scipy.sparse as sp

from ipmcore.parse.draft import Draft, Entries
from ipmcore.parse.lp import parse_lp
from ipmcore.parse.mps import parse_mps
from ipmcore.parse.text import ParseError, ParseLimit
from ipmpy.errors import FormatError, FormatWarning, InputError, LimitError, located
from ipmpy.io import aliases, limits
from ipmpy.io.formats import checked_format, detect_format
from ipmpy.io.matrix_market import read_matrix_market
from ipmpy.io.npz import read_npz
from ipmpy.io.source import PathOrFile, Source
from ipmpy.problems import LCP, LP, QP, SYMMETRY_TOLERANCE

FALLBACK_ENCODINGS = ("cp1252", "latin-1")  # the second decodes any bytes
PASS_ENCODING = "pass the encoding (--encoding, or encoding= in Python)"


def read(
    path: PathOrFile,
    relax: bool = False,
    *,
    format: str | None = None,
    encoding: str | None = None,
) -> LP | QP | LCP:
    """Read an MPS, QPS or CPLEX LP file, or an LCP from a Matrix Market file or a NumPy archive.

    Text may be compressed with gzip, bzip2 or xz.

    Args:
        path: A path, or a file open in binary or text mode.
        relax: Read the relaxation of integer and semi-continuous columns, instead of refusing them.
        format: "mps", "qps", "fixed-mps", "free-mps", "lp", "mtx" or "npz". By default the
            content decides.
        encoding: Needed only for a legacy code page other than Windows-1252.

    Raises:
        FormatError: The file is malformed or ambiguous, or is not a continuous LP, QP or LCP.
        LimitError: It is past a documented limit, or does not fit in memory.
        OSError: It cannot be opened.

    Warns:
        FormatWarning: Another reader may see a different model in this file.
    """
    format = None if format is None else checked_format(format)
    draft = Draft(bool(relax), limits.DIMENSION, limits.NONZEROS, limits.NAME_BYTES)
    with Source(path, encoding) as source:
        try:
            problem = _read(source, format, draft)
        except MemoryError:
            cause = "the model does not fit in memory"
            raise LimitError(located(cause, source.name, draft.line)) from None
    for line, remark, count in draft.notes.values():
        others = f" (and {count - 1:,} more like it)" if count > 1 else ""
        warnings.warn(located(remark + others, source.name, line), FormatWarning, stacklevel=2)
    return problem


def _read(source: Source, format: str | None, draft: Draft) -> LP | QP | LCP:
    if format in (None, "npz") and (archive := source.numpy_archive()):
        return read_npz(archive, source.name)
    if format == "npz":
        raise FormatError("this is not a NumPy archive", source.name)
    blocks: Iterator[bytes] = source.blocks()
    for head in blocks:
        if not head.isspace():
            break
        draft.line += head.count(b"\n")
    else:
        raise FormatError("the file is empty", source.name)
    format = format or detect_format(head, source.name)
    blocks = chain([head], blocks)
    if format == "mtx":
        return read_matrix_market(blocks, source.name, draft.line)
    _parse(blocks, source, format, draft)
    return _build(draft, source.name)


def _parse(blocks: Iterator[bytes], source: Source, format: str, draft: Draft) -> None:
    try:
        if format == "lp":
            parse_lp(blocks, draft)
        else:
            parse_mps(blocks, draft, fixed=format != "free-mps", free=format != "fixed-mps")
    except ParseLimit as error:
        raise LimitError(located(error.args[1], source.name, error.args[0])) from None
    except ParseError as error:
        line, cause = error.args
        if source.unterminated and "truncated" not in cause:
            cause += "; the file ends within this line, so it may be truncated"
        raise FormatError(cause, source.name, line) from None


def _build(draft: Draft, source: str) -> LP | QP:
    name, row_names, col_names, encoding = _decode_names(draft, source)
    A = _to_matrix(draft.matrix, len(row_names), len(col_names))
    draft.matrix = Entries()  # frees the triplets before the problem makes its copy
    data: dict = dict(
        draft.vectors(), A=A, offset=draft.offset, maximize=draft.maximize, name=name,
        row_names=_with_default_names(row_names), col_names=col_names,
    )  # fmt: skip
    try:
        if draft.quadratic.count:
            data["Q"] = _hessian(draft, col_names)
        aliases.undo(draft, data, encoding)
        return QP(**data) if "Q" in data else LP(**data)
    except InputError as error:
        raise FormatError(str(error), source) from None


def _to_matrix(entries: Entries, n_rows: int, n_cols: int) -> sp.csc_array:
    values, rows, columns = entries.arrays()
    return sp.csc_array((values, (rows, columns)), shape=(n_rows, n_cols))


def _hessian(draft: Draft, names: list[str]) -> sp.csc_array:
    """The whole of Q, from the entries as their section means them."""
    given = _to_matrix(draft.quadratic, len(names), len(names))
    if not np.isfinite(given.data).all():
        raise InputError("repeated quadratic terms add up to more than double precision holds")
    below, above = sp.tril(given, -1, "csc"), sp.triu(given, 1, "csc").T
    section = draft.quadratic_section
    if section == "QMATRIX":
        _check_symmetry(given, below, above, names)
        return given if (below != above).nnz == 0 else given / 2 + given.T / 2
    if abs(below).sign().multiply(above).count_nonzero():
        whole = section == "QSECTION" and (below != above).nnz == 0
        reading = "taken as the whole matrix" if whole else "added"
        remark = f"{section} has entries on both sides of the diagonal; they are {reading}"
        draft.notes[section] = (0, remark, 1)
        if whole:
            return given
    triangle = below + above
    return sp.csc_array(triangle + triangle.T + sp.diags(given.diagonal()))


def _check_symmetry(
    Q: sp.csc_array, below: sp.csc_array, above: sp.csc_array, names: list[str]
) -> None:
    difference = abs(below - above).tocoo()
    root = np.sqrt(np.abs(Q.diagonal()))
    uneven = difference.data > SYMMETRY_TOLERANCE * root[difference.row] * root[difference.col]
    if uneven.any():
        i, j = difference.row[uneven.argmax()], difference.col[uneven.argmax()]
        raise InputError(
            f"QMATRIX must list the whole symmetric matrix, but {names[i]!r} and {names[j]!r} have "
            f"{Q[i, j]:g} one way and {Q[j, i]:g} the other; for one triangle, use QUADOBJ"
        )


def _decode_names(draft: Draft, source: str) -> tuple[str, list[str], list[str], str]:
    """The names of the model, rows and columns, and the first encoding that fits them all."""
    for encoding in ("utf-8", *FALLBACK_ENCODINGS):
        try:
            tables = (draft.row_names, draft.column_names)
            name, (rows, columns) = (
                draft.name.decode(encoding),
                [t.decode(encoding) for t in tables],
            )
            break
        except UnicodeDecodeError:
            continue
    if encoding != "utf-8":
        if draft.doubtful_comment_line:
            cause = f"the names are not UTF-8, and a backslash may be part of one; {PASS_ENCODING}"
            raise FormatError(cause, source, draft.doubtful_comment_line)
        sample = next(text for text in chain(rows, columns, [name]) if not text.isascii())
        remark = (
            f"the names are not UTF-8 and were read as {encoding}, as in {sample!r}; "
            f"if that is wrong, {PASS_ENCODING}"
        )
        draft.notes["encoding"] = (0, remark, 1)
    return name, rows, columns, encoding


def _with_default_names(names: list[str]) -> list[str]:
    """Call the unnamed rows of an LP file c1, c2, ... by position, avoiding the names in use."""
    if not all(names):
        taken = set(names)
        for i in (i for i, name in enumerate(names) if not name):
            names[i] = f"c{i + 1}"
            while names[i] in taken:
                names[i] += "_"
    return names
