"""Write a model file."""

from __future__ import annotations

import os
import warnings

from ipmpy.errors import FormatWarning, InputError, located
from ipmpy.io.aliases import with_constant_column
from ipmpy.io.formats import FORMATS, LCP_FORMATS, checked_format, split_ending
from ipmpy.io.matrix_market import matrix_market_lines
from ipmpy.io.npz import npz_bytes
from ipmpy.io.sink import name_of, write_bytes, write_lines
from ipmpy.io.source import PathOrFile
from ipmpy.io.spelling import names_for
from ipmpy.problems import LCP, LP, QP, Problem


def write(problem: Problem, path: PathOrFile, *, format: str | None = None) -> None:
    """Write an LP, QP or LCP, so that `read` gives back the same numbers, bit for bit.

    Args:
        problem: The model.
        path: A path, or an open file. The ending chooses the format: .mps, .qps or .lp, and for
            an LCP .npz or .mtx. A further .gz, .bz2 or .xz compresses text. The file is written
            whole or not at all.
        format: "mps", "qps", "fixed-mps", "free-mps", "lp", "npz" or "mtx", in place of the
            ending's.

    Warns:
        FormatWarning: Some names had to change, because the format cannot hold them.
    """
    from ipmpy.io.lp_writer import lp_lines
    from ipmpy.io.mps_writer import mps_lines

    format = None if format is None else checked_format(format)
    if isinstance(problem, LCP):
        return _write_lcp(problem.checked(), path, format)
    if not isinstance(problem, LP | QP):
        raise InputError(f"only an LP, a QP or an LCP can be written, not {type(problem).__name__}")
    format = format or _format_by_ending(path, ("mps", "qps", "lp"), "mps")
    if format in LCP_FORMATS:
        raise InputError(f"only an LCP can be written as {format}; use mps, qps or lp")
    problem = problem.checked()
    names = names_for(problem, format)
    if names.constant:
        problem = with_constant_column(problem)
        names.columns.append(names.constant)
    write_lines((lp_lines if format == "lp" else mps_lines)(problem, names), path)
    if names.remark:
        warnings.warn(located(names.remark, name_of(path), None), FormatWarning, stacklevel=2)


def _write_lcp(problem: LCP, path: PathOrFile, format: str | None) -> None:
    format = format or _format_by_ending(path, LCP_FORMATS, "mtx")
    if format not in LCP_FORMATS:
        raise InputError(f"an LCP cannot be written as {format}; use npz or mtx")
    if format == "npz":
        if split_ending(name_of(path))[1]:
            raise InputError("a NumPy archive is compressed already; end its name in .npz")
        return write_bytes(npz_bytes(problem), path)
    write_lines(matrix_market_lines(problem), path)
    if problem.col_names:
        remark = "Matrix Market holds no names, so they are left out; .npz keeps them"
        warnings.warn(located(remark, name_of(path), None), FormatWarning, stacklevel=3)


def _format_by_ending(path: PathOrFile, endings: tuple[str, ...], for_stream: str) -> str:
    ending = split_ending(name_of(path))[0]
    if ending in FORMATS:
        return ending
    if not isinstance(path, str | os.PathLike):
        return for_stream
    listed = f".{', .'.join(endings[:-1])} or .{endings[-1]}"
    raise InputError(
        f"cannot tell the format of {name_of(path)!r}: end it in {listed}, or give the format"
    )
