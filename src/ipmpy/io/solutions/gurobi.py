"""The JSON solutions of Gurobi. Its .sol files have the plain form."""

from __future__ import annotations

from ipmpy.errors import FormatError
from ipmpy.io.solutions.table import Named, SolutionTable

KEY = "SolutionInfo"

_STATUSES = {
    "2": "optimal",
    "3": "infeasible",
    "5": "unbounded",
    "7": "iteration_limit",
    "9": "time_limit",
    "11": "interrupted",
    "12": "numerical_error",
}
# For each list of records: its kind, the key of the name, and the keys of the parts.
_LISTS = {
    "Vars": ("column", "VarName", {"X": "value", "RC": "dual"}),
    "Constrs": ("row", "ConstrName", {"Pi": "dual"}),
}


def from_gurobi(document: Named) -> SolutionTable:
    info = document[KEY]
    if not isinstance(info, dict):
        raise FormatError(f"{KEY!r} must be an object")
    code = f"{info.get('Status')!s:.20}".removesuffix(".0")
    table = SolutionTable(omits_zeros="ObjVal" in info)
    table.summary["status"] = _STATUSES.get(code, "inaccurate")
    table.summary["message"] = f"Gurobi reports: status {code}."
    table.summary["objective"] = info.get("ObjVal")
    for key, (kind, name_key, parts) in _LISTS.items():
        records = document.get(key, [])
        if not isinstance(records, list):
            raise FormatError(f"{key!r} must be a list")
        for record in records:
            if not isinstance(record, dict) or not isinstance(record.get(name_key), str):
                raise FormatError(f"an entry of {key!r} has no {name_key}; tags are not read")
            given = {part: record[field] for field, part in parts.items() if field in record}
            table.add(kind, record[name_key], **given)
    table.ordered = bool(table.rows)  # JSONSolDetail=1 gives the duals, and leaves out nothing
    return table
