"""The solution files of HiGHS, in its raw, sparse and pretty styles."""

from __future__ import annotations

import re

from ipmpy.io.solutions.lines import Lines, matched, set_status
from ipmpy.io.solutions.table import SolutionTable, to_number

RAW_START = re.compile(r"\s*Model\s+status\b", re.IGNORECASE)
PRETTY_START = re.compile(r"\s*Columns\s+Index\s+Status\b", re.IGNORECASE)

_VALIDITY = "Feasible, Infeasible or None", "feasible|infeasible|none"

# A basis status, the two bounds, the value and the dual, the type of a MIP's column, the name.
_NUMBER = r"[-+]?(?:[\d.]\S*|inf|nan)"
_TYPE = r"Continuous|Integer|Semi-conts|Semi-int|ImpliedInt"
_PRETTY_RECORD = (
    rf"\d+ (?:[A-Z]{{2}} )?{_NUMBER} {_NUMBER}(?: ({_NUMBER}))?(?: ({_NUMBER}))?"
    rf"(?: (?:{_TYPE}))? (.+)"
)


def parse_raw(lines: Lines) -> SolutionTable:
    heading = lines.take("Model status", r"Model status ?:? ?(.*)")
    table = SolutionTable(ordered=True)
    set_status(table, "HiGHS", heading[1] or lines.take("the status")[0])
    lines.take("the primal solution", "# ?Primal solution values")
    if lines.take(*_VALIDITY)[0].lower() == "none":
        return table
    table.summary["objective"] = to_number(lines.take("the objective", r"Objective (\S+)")[1])
    _read_vector(lines, table, "column", "value")
    if table.omits_zeros:
        return table
    _read_vector(lines, table, "row", "value")
    lines.take("the dual solution", "# ?Dual solution values")
    if lines.take(*_VALIDITY)[0].lower() != "none":
        _read_vector(lines, table, "column", "dual")
        _read_vector(lines, table, "row", "dual")
    return table


def _read_vector(lines: Lines, table: SolutionTable, kind: str, part: str) -> None:
    """A count and that many lines. In the sparse style each line ends with a position."""
    heading = lines.take(f"the number of {kind}s", rf"# ?{kind}s (-?)(\d{{1,18}})( sparse)?")
    sparse = bool(heading[1] or heading[3])
    if sparse:
        table.omits_zeros, table.ordered = True, False
    for _ in range(int(heading[2])):
        record = lines.take("a name and a value", r"(.+) (\S+) \d+" if sparse else r"(.+) (\S+)")
        table.add(kind, record[1], **{part: to_number(record[2])})


def parse_pretty(lines: Lines) -> SolutionTable:
    table = SolutionTable(ordered=True)
    kind = "column"
    while not (line := lines.take("Model status")[0]).lower().startswith("model status"):
        if line.lower() in ("columns", "rows"):
            kind = line.lower()[:-1]
            lines.take("the headings", "Index Status .*")
            continue
        value, dual, name = matched(line, f"a {kind} of the table", _PRETTY_RECORD).groups()
        parts = {"value": value, "dual": dual}
        table.add(kind, name, **{part: to_number(text) for part, text in parts.items() if text})
    set_status(table, "HiGHS", line.partition(":")[2].strip())
    objective = to_number(lines.take("the objective", r"Objective value ?: ?(\S+)")[1])
    if table.columns:
        table.summary["objective"] = objective
    table.remark_on_rounding("HiGHS's pretty style", 6, "1e-4")
    return table
