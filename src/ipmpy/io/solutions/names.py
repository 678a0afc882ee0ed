"""Match the names in a solution file with the rows and columns of its problem.

Another solver has seen the problem through a model file. That file may spell names in its own way,
split ranged rows and add a column for the constant, and the solver may add columns too.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ipmcore.parse.lp import UPPER_HALF
from ipmpy.errors import FormatError
from ipmpy.io.solutions.csv_form import as_text
from ipmpy.io.solutions.table import Named, SolutionTable, as_float
from ipmpy.io.source import composed
from ipmpy.io.spelling import CONSTANT_COLUMN, names_for, solution_names
from ipmpy.problems import Problem

# SCIP's variable for a quadratic objective, Gurobi's slack of a ranged row, and a comment.
_HELPER_COLUMN = re.compile(r"quadobjvar|qmatrixvar|MPS_Rg.+|#.*")
_CONSTANT_COLUMN = re.compile(rf"{CONSTANT_COLUMN}|{CONSTANT_COLUMN[:6]}\w*_\d+")
# What solvers call a row or column that has no name, such as R0, cons0 or HiGHS_R0.
_DEFAULT_NAME = re.compile(r"(HiGHS_)?(r|c|x|cons|row|col|NoName)_?\d*", re.IGNORECASE)
# Gurobi numbers all the columns if one name has a colon or a space. Those it added come last.
_NUMBERED_COLUMN = re.compile(r"C([0-9]{1,10})\(\w+\)")

Positions = dict[str, int | None]  # None for what is no part of the problem


def by_position(problem: Problem, table: SolutionTable, kind: str) -> dict[str, dict[int, Any]]:
    """Each part of the table's rows, or of its columns, keyed by position in the problem."""
    parts = table.rows if kind == "row" else table.columns
    listed = {name: value for named in reversed(parts.values()) for name, value in named.items()}
    positions = _positions(problem, table, kind, listed)
    return {part: _rekeyed(named, positions, kind, part) for part, named in parts.items()}


def _positions(problem: Problem, table: SolutionTable, kind: str, listed: Named) -> Positions:
    """By the first spelling that accounts for every name in the file."""
    best: Positions = {}
    for names in _spellings(problem, kind):
        known = {name: k for k, name in enumerate(names)}
        if table.quoted:
            known |= {as_text(name): k for k, name in enumerate(names)}
        found = dict(_found(listed, known, kind))
        if len(found) == len(listed):
            return found
        best = max(best, found, key=len)
    numbered = [_NUMBERED_COLUMN.fullmatch(name) for name in listed]
    if kind == "column" and all(numbered):
        return {m[0]: int(m[1]) if int(m[1]) < len(names) else None for m in numbered if m}
    # Where the model has no names, each solver makes up its own.
    in_order: Positions = {name: k for k, name in enumerate(listed)}
    unknown = [name for name in listed if name not in best]
    nameless = kind == "row" or problem.col_names is None
    complete = table.ordered and len(listed) == len(names)
    if nameless and complete and all(map(_DEFAULT_NAME.fullmatch, unknown)):
        return in_order
    raise FormatError(f"the problem has no {kind} named {unknown[0]!r:.60}")


def _spellings(problem: Problem, kind: str) -> Iterator[list[str]]:
    for one_word in (False, True):
        yield solution_names(problem, one_word)[kind == "column"]
    for format in ("mps", "lp", "free-mps", "fixed-mps"):
        names = names_for(problem, format)
        spelled = names.rows if kind == "row" else names.columns
        yield spelled
        if any(" " in name for name in spelled):  # CBC drops the blanks of fixed format
            closed_up = [name.replace(" ", "") for name in spelled]
            if len(set(closed_up)) == len(spelled):
                yield closed_up


def _found(listed: Named, known: dict[str, int], kind: str) -> Iterator[tuple[str, int | None]]:
    for name, value in listed.items():
        k = known.get(name)
        if k is None:
            clean = composed(name.strip())
            k = known.get(clean, known.get(clean.removesuffix(UPPER_HALF)) if kind == "row" else k)
        if k is not None or (kind == "column" and _is_added(name, value)):
            yield name, k


def _is_added(name: str, value: Any) -> bool:
    return bool(_HELPER_COLUMN.fullmatch(name) or (_CONSTANT_COLUMN.fullmatch(name) and value == 1))


def _rekeyed(named: Named, positions: Positions, kind: str, part: str) -> dict[int, Any]:
    given: dict[int, Any] = {}
    for name, value in named.items():
        k = positions[name]
        if k is None:
            continue
        if k not in given:
            given[k] = value
        elif kind != "row" or not name.endswith(UPPER_HALF):
            raise FormatError(f"{kind} {name!r:.60} is given twice")
        elif part == "dual":  # each half of a ranged row has the dual of one side
            given[k] = as_float(given[k], name) + as_float(value, name)
    return given
