"""The solution files of SCIP, which list the variables that are not zero."""

from __future__ import annotations

import re

from ipmpy.io.solutions.lines import Lines, matched, set_status
from ipmpy.io.solutions.table import SolutionTable, to_number

START = re.compile(r"\s*(solution\s+status\s*:|objective\s+value\s*:|no\s+solution\s+avail)", re.I)


def parse_scip(lines: Lines) -> SolutionTable:
    table = SolutionTable(omits_zeros=True)
    line = lines.take("the status or the objective")[0]
    if line.lower().startswith("solution status"):
        set_status(table, "SCIP", line.partition(":")[2].strip())
        line = lines.take("the objective")[0]
    if line.lower() == "no solution available":
        table.omits_zeros = False
        return table
    objective = to_number(matched(line, "the objective", r"objective value ?: ?(\S+)")[1])
    table.summary["objective"] = objective
    if abs(objective) == float("inf"):
        table.summary.setdefault("status", "unbounded")
    for line in lines:
        record = matched(line, "a name and a value", r"(.+?) (\S+)(?: \(obj:\S+\))?")
        table.add("column", record[1], value=to_number(record[2]))
    return table
