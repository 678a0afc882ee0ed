"""The solution files of CBC and Clp.

After the status come lines of position, name, value and dual. They are the columns, of which
those at zero may be left out. `printingOptions all` lists them all, after the rows.
"""

from __future__ import annotations

import re

from ipmpy.io.solutions.lines import Lines, matched, set_status
from ipmpy.io.solutions.table import SolutionTable, to_number

START = re.compile(r"\s*[a-z][^\r\n]{0,100}-\s+objective\s+value\b", re.IGNORECASE)

_RECORD = r"(?:\*\* ?)?(\d{1,18}) (.+) (\S+) (\S+)"  # the stars mark a bound that is violated


def parse_cbc(lines: Lines) -> SolutionTable:
    words, objective = lines.take("the status", r"(.+) - objective value (\S+)").groups()
    table = SolutionTable(omits_zeros=True)
    set_status(table, "CBC", words)
    table.summary["objective"] = to_number(objective)
    if re.search(r"\.\d{8}$", objective):  # however small the objective is
        table.objective_rounding = 1e-8
    rows, columns = _records(lines)
    for number, _, name, value, _ in columns:
        lines.number = number
        table.add("column", name, value=value)
    # A line that is left out says nothing of its dual. The duals of the rows imply the others.
    if rows and rows[-1][1] == len(rows) - 1:
        table.rows["dual"] = {name: dual for _, _, name, _, dual in rows}
    table.ordered = not columns or columns[-1][1] == len(columns) - 1
    if table.rows and table.ordered:
        table.columns["dual"] = {name: dual for _, _, name, _, dual in columns}
    table.remark_on_rounding("CBC", 8, "1e-5")
    return table


_Record = tuple[int, int, str, float, float]  # the number of the line, and its four fields


def _records(lines: Lines) -> tuple[list[_Record], list[_Record]]:
    """The rows, if any, end where the positions start again."""
    rows: list[_Record] = []
    columns: list[_Record] = []
    for line in lines:
        position, name, *values = matched(
            line, "a position, name, value and dual", _RECORD
        ).groups()
        if columns and not rows and int(position) <= columns[-1][1]:
            rows, columns = columns, []
        value, dual = map(to_number, values)
        columns.append((lines.number, int(position), name, value, dual))
    return rows, columns
