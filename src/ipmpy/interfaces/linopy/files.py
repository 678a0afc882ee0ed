"""The files that a linopy user can ask for: the solution, the basis and a warm start."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ipmpy.errors import FormatError
from ipmpy.io import read_solution
from ipmpy.problems import Problem
from ipmpy.result import BasisStatus, Result, Status

_BOUND = {"L": BasisStatus.LOWER, "U": BasisStatus.UPPER}


def read_start(problem: Problem, path: Path) -> Result:
    """A start from an MPS basis file, or from a solution file."""
    with open(path, encoding="utf-8", errors="replace") as file:
        if not file.readline().startswith("NAME"):
            return read_solution(problem, path)
        return _from_basis(problem, [line.split() for line in file], str(path))


def _from_basis(problem: Problem, records: list[list[str]], source: str) -> Result:
    """XL and XU pair a basic column with a nonbasic row. LL and UL give a nonbasic column."""
    column = {name: j for j, name in enumerate(problem.col_names or ())}
    row = {name: i for i, name in enumerate(problem.row_names or ())}
    col_status = list(map(_nonbasic, problem.lower, problem.upper))
    row_status = [BasisStatus.BASIC] * problem.n_rows
    for line, record in enumerate(records, 2):
        match record:
            case ["XL" | "XU" as kind, name, partner, *_] if name in column and partner in row:
                col_status[column[name]] = BasisStatus.BASIC
                row_status[row[partner]] = _BOUND[kind[1]]
            case ["LL" | "UL" as kind, name, *_] if name in column:
                if kind == "UL" and np.isfinite(problem.upper[column[name]]):
                    col_status[column[name]] = BasisStatus.UPPER
            case [] | ["ENDATA"]:
                pass
            case _:
                cause = f"{' '.join(record)!r} is no record of a basis of this model"
                raise FormatError(cause, source, line)
    at_upper = np.array([status == BasisStatus.UPPER for status in col_status], bool)
    return Result(
        status=Status.OPTIMAL,
        message=f"The basis in {source}.",
        x=np.where(at_upper, problem.upper, np.where(np.isfinite(problem.lower), problem.lower, 0)),
        y=np.zeros(problem.n_rows),
        s=np.zeros(problem.n_cols),
        objective=np.nan,
        row_status=row_status,
        col_status=col_status,
    )


def _nonbasic(lower: float, upper: float) -> BasisStatus:
    """Where a column with these bounds rests when nothing says otherwise."""
    if np.isfinite(lower):
        return BasisStatus.LOWER
    return BasisStatus.UPPER if np.isfinite(upper) else BasisStatus.ZERO
