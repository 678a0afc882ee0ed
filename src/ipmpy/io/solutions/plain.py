"""The plain .sol form of Gurobi and MIPLIB: a line of `name value` for each variable.

What else ipmpy knows goes into comments, which other readers skip.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ipmpy.io.solutions.lines import Lines, matched
from ipmpy.io.solutions.table import NUMBER, SolutionTable, to_number
from ipmpy.io.spelling import number

_OBJECTIVE = re.compile(r"(?:# ?Objective value ?=|=obj=) ?(\S+)", re.IGNORECASE)
_STATUS = re.compile(r"# Status = (\S+)")
_PART = re.compile(r"# (Dual|Basis|Certificate) of (row|column) (\S+) = (\S+)")
_COMMENT_OR_VALUE = re.compile(
    rf"(#\S+) ({NUMBER.pattern})", re.I | re.A
)  # a name may begin with #


def plain_lines(table: SolutionTable) -> Iterator[str]:
    if table.summary["objective"] is not None:
        yield f"# Objective value = {number(table.summary['objective'])}"
    yield f"# Status = {table.summary['status']}"
    yield from (f"{name} {text}" for name, text in _texts(table.columns["value"]))
    for kind, parts in (("column", table.columns), ("row", table.rows)):
        for part in ("dual", "basis", "certificate"):
            for name, text in _texts(parts.get(part, {})):
                yield f"# {part.capitalize()} of {kind} {name} = {text}"


def _texts(named: dict[str, float | str | None]) -> Iterator[tuple[str, str]]:
    """Nothing for a vector that is unknown as a whole."""
    if any(value is not None for value in named.values()):
        for name, value in named.items():
            text = value if isinstance(value, str) else "nan" if value is None else number(value)
            yield name, text


def is_plain(text: str) -> bool:
    """By its comments. Without them the same lines are a table, which `parse_csv` reads."""
    marked = False
    for line in Lines(text):
        marked |= bool(_OBJECTIVE.fullmatch(line) or _STATUS.fullmatch(line))
        if not line.startswith(("#", "=obj=")):
            name, _, value = line.rpartition(" ")
            return marked and name[-1:] not in ",;|" and bool(NUMBER.fullmatch(value))
    return marked


def parse_plain(lines: Lines) -> SolutionTable:
    table = SolutionTable()
    for line in lines:
        if match := _OBJECTIVE.fullmatch(line):
            table.summary["objective"] = to_number(match[1])
            table.omits_zeros |= line.startswith("=")
        elif match := _STATUS.fullmatch(line):
            table.summary["status"] = match[1]
        elif match := _PART.fullmatch(line):
            part = match[1].lower()
            value = match[4] if part == "basis" else to_number(match[4])
            table.add(match[2], match[3], **{part: value})
        elif match := _COMMENT_OR_VALUE.fullmatch(line):
            table.columns.setdefault("value", {})[match[1]] = to_number(match[2])
        elif not line.startswith("#"):
            name, text = matched(line, "a name and a value", r"(.+) (\S+)").groups()
            table.add("column", name, value=to_number(text))
    return table
