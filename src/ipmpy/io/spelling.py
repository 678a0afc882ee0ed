"""How names and numbers are written, so that a format can hold them and they read back."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Container
from typing import NamedTuple

from ipmcore.parse.draft import ALIAS, CONSTANT
from ipmcore.parse.lp import UPPER_HALF, is_keyword
from ipmpy.io.source import LOOKALIKES, composed
from ipmpy.problems import Problem

FIXED_NAME_BYTES = 8
NAME_BYTES = 255  # the most that GLPK, CPLEX and Gurobi take
CBC_NAME_BYTES = 159  # a longer name in an MPS file overruns CBC's buffer
WHOLE_NAME = 1 << 30
CONSTANT_COLUMN = "Constant"  # Gurobi's name for it

_UNWRITABLE = r"\x00-\x1f\x7f\ud800-\udfff" + "".join(LOOKALIKES)
_NOT_IN_TITLE = re.compile(rf"[{_UNWRITABLE}\s]+")
_NOT_IN_FREE_MPS = re.compile(rf"[{_UNWRITABLE}\s]|^[$*]")
_NOT_IN_FIXED_MPS = re.compile(r"[^ -~]|^[ $*]| $|(?<= )[$*]")
_NOT_IN_LP = re.compile(rf"[{_UNWRITABLE}\s+\-*^<>=:\\/\u2264\u2265]|~(?={UPPER_HALF[1:]}$)")
_NOT_FIRST_IN_LP = re.compile(r"[\d.,;]|inf|nan", re.IGNORECASE)  # C's strtod takes the last two

# Names that ipmpy reads, but that another solver refuses or misreads.
_NOT_IN_OTHERS_LP = re.compile(r"[^ -{}~]")  # GLPK takes only ASCII, and CPLEX no |
_LIKE_AN_EXPONENT = re.compile(r"e([\d.e]|$)", re.IGNORECASE)  # to CPLEX
_LIKE_A_SECTION = {"NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION"}  # to HiGHS


class Names(NamedTuple):
    """The names that go into a file.

    Attributes:
        constant: The column, fixed at 1, whose cost is the objective's constant; or None.
        comments: What lets `read` undo the changes that are made for other solvers.
        remark: For the user, if some names will not read back as they were.
    """

    title: str
    objective: str
    rows: list[str]
    columns: list[str]
    constant: str | None
    comments: list[str]
    remark: str | None

    def unused(self, name: str) -> str:
        """A name for a set of an MPS file, which HiGHS would mistake for a row or column."""
        return _unused(name, {*self.rows, *self.columns}, 0, FIXED_NAME_BYTES)


def number(value: float) -> str:
    """The shortest text that reads back as the same double."""
    return repr(value + 0.0).removesuffix(".0")


def problem_names(problem: Problem) -> tuple[list[str], list[str]]:
    """The names of the rows and of the columns, with the defaults where there are none."""
    return (
        problem.row_names or list(map(problem.row_name, range(problem.n_rows))),
        problem.col_names or list(map(problem.col_name, range(problem.n_cols))),
    )


def solution_names(problem: Problem, one_word: bool) -> tuple[list[str], list[str]]:
    """Distinct names for a solution file. In the plain form each must be one word."""
    mend = _for_plain_solution if one_word else str
    rows, columns = (unique_names(names, mend, WHOLE_NAME) for names in problem_names(problem))
    return rows, columns


def names_for(problem: Problem, format: str) -> Names:
    """Keep each name that the format can hold, and give the others a near and unique one."""
    rows, columns = problem_names(problem)
    if format == "lp":
        mend, width = _for_lp, NAME_BYTES - len(UPPER_HALF)
    elif format == "fixed-mps" or (format != "free-mps" and _needs_fixed(rows + columns)):
        mend, width = _for_fixed_mps, FIXED_NAME_BYTES
    else:
        mend, width = _for_free_mps, NAME_BYTES
    new_rows, new_columns = unique_names(rows, mend, width), unique_names(columns, mend, width)
    pairs = zip(rows + columns, new_rows + new_columns, strict=True)
    changes = [(old, new) for old, new in pairs if old != new]
    remark = None
    if changes:
        old, new = changes[0]
        remark = (
            f"{len(changes):,} of the names are repeated or do not suit the format, and were "
            f"changed, such as {old[:60]!r} to {new[:60]!r}"
        )
    title = re.sub(r"(?<![^ ])[$*]", "_", _NOT_IN_TITLE.sub(" ", composed(problem.name)).strip())
    if format == "lp":
        room = width
        rows = unique_names(new_rows, _for_others_lp, room)
        columns = unique_names(new_columns, _for_others_lp_column, room)
    else:
        room = min(width, CBC_NAME_BYTES)
        rows = unique_names(new_rows, str, room)
        columns = unique_names(new_columns, _for_others_mps_column, room)
    comments = [
        ALIAS.format(kind, alias, name)
        for kind, aliases, names in (("row", rows, new_rows), ("column", columns, new_columns))
        for alias, name in zip(aliases, names, strict=True)
        if alias != name
    ]
    constant = None
    if getattr(problem, "offset", 0):
        constant = _unused(CONSTANT_COLUMN, {*columns, *new_columns}, 0, room)
        comments.append(ALIAS.format("column", constant, CONSTANT))
    title, objective = _clipped(title, CBC_NAME_BYTES).strip(), _unused("obj", set(rows), 0, room)
    return Names(title, objective, rows, columns, constant, comments, remark)


def unique_names(names: list[str], mend: Callable[[str], str], width: int) -> list[str]:
    """The mended names. One that needs no mending is kept where it first occurs."""
    mended = [mend(name) or "_" for name in names]
    mended = [new if _clipped(new, width) is new else mend(_clipped(new, width)) for new in mended]
    if len(set(mended)) == len(names):
        return mended
    reserved = {name for name, new in zip(names, mended, strict=True) if name == new}
    taken, result = set(reserved), []
    for position, (name, new) in enumerate(zip(names, mended, strict=True)):
        if name in reserved:
            reserved.remove(name)
        else:
            new = _unused(new, taken, position, width)
            taken.add(new)
        result.append(new)
    return result


def _unused(name: str, taken: Container[str], counter: int, width: int) -> str:
    candidate = name
    while candidate in taken:
        suffix = f"_{counter}"
        candidate = _clipped(name, max(width - len(suffix), 0)) + suffix[-width:]
        counter += 1
    return candidate


def _clipped(name: str, width: int) -> str:
    if 4 * len(name) <= width or (len(name) <= width and name.isascii()):
        return name
    encoded = name.encode(errors="replace")
    return name if len(encoded) <= width else encoded[:width].decode(errors="ignore")


def _needs_fixed(names: list[str]) -> bool:
    """Whether there are spaces to keep, and fixed format holds every name."""
    return any(" " in name for name in names) and all(
        len(name) <= FIXED_NAME_BYTES and _for_fixed_mps(name) == name for name in names
    )


def _for_free_mps(name: str) -> str:
    return _unlike_marker(_NOT_IN_FREE_MPS.sub("_", composed(name)))


def _for_fixed_mps(name: str) -> str:
    return _unlike_marker(_NOT_IN_FIXED_MPS.sub("_", name))


def _for_plain_solution(name: str) -> str:
    return re.sub(r"^[#=]|[,;|]$", "_", _for_free_mps(name))


def _unlike_marker(name: str) -> str:
    return "_" + name[1:] if name[:8].upper() == "'MARKER'" else name


def _for_lp(name: str) -> str:
    name = _NOT_IN_LP.sub("_", composed(name)).replace("[", "(").replace("]", ")")
    return "_" + name if _NOT_FIRST_IN_LP.match(name) or is_keyword(name) else name


def _for_others_lp(name: str) -> str:
    """Accents are dropped, and other letters beyond ASCII are spelled by their code points."""
    if not _NOT_IN_OTHERS_LP.search(name):
        return name
    bare = (c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c))
    spelled = "".join(c if c.isascii() and c != "|" else f"_{ord(c):x}" for c in bare)
    return _for_lp(spelled)


def _for_others_lp_column(name: str) -> str:
    name = _for_others_lp(name)
    is_keyword_of_gurobi = name.lower() == "scenario"
    return "_" + name if _LIKE_AN_EXPONENT.match(name) or is_keyword_of_gurobi else name


def _for_others_mps_column(name: str) -> str:
    return "_" + name if name.upper() in _LIKE_A_SECTION else name
