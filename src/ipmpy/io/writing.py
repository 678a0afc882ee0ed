"""Write a model file."""

from __future__ import annotations

import os
import warnings

from ipmpy.errors import FormatWarning, InputError, located
from ipmpy.io.aliases import with_constant_column
from ipmpy.io.formats import checked_format, split_ending
from ipmpy.io.sink import name_of, write_lines
from ipmpy.io.source import PathOrFile
from ipmpy.io.spelling import names_for
from ipmpy.problems import LP, QP, Problem


def write(problem: Problem, path: PathOrFile, *, format: str | None = None) -> None:
    """Write an LP or QP, so that `read` gives back the same numbers, bit for bit.

    Args:
        problem: The model.
        path: A path, or an open file. The ending .mps, .qps or .lp chooses the format, and a
            further .gz, .bz2 or .xz compresses. The file is written whole or not at all.
        format: "mps", "qps", "fixed-mps", "free-mps" or "lp", in place of the ending's.

    Warns:
        FormatWarning: Some names had to change, because the format cannot hold them.
    """
    from ipmpy.io.lp_writer import lp_lines
    from ipmpy.io.mps_writer import mps_lines

    if not isinstance(problem, LP | QP):
        raise InputError(f"only an LP or a QP can be written, not {type(problem).__name__}")
    format = _format_by_ending(path) if format is None else checked_format(format)
    problem = problem.checked()
    names = names_for(problem, format)
    if names.constant:
        problem = with_constant_column(problem)
        names.columns.append(names.constant)
    write_lines((lp_lines if format == "lp" else mps_lines)(problem, names), path)
    if names.remark:
        warnings.warn(located(names.remark, name_of(path), None), FormatWarning, stacklevel=2)


def _format_by_ending(path: PathOrFile) -> str:
    ending = split_ending(name_of(path))[0]
    if ending in ("mps", "qps", "lp"):
        return ending
    if not isinstance(path, str | os.PathLike):
        return "mps"
    raise InputError(
        f"cannot tell the format of {name_of(path)!r}: "
        "end it in .mps, .qps or .lp, or give the format"
    )
