"""Solutions as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from ipmpy.errors import FormatError
from ipmpy.io.solutions import gurobi
from ipmpy.io.solutions.table import Named, SolutionTable

FORMAT = "ipmpy-solution"
VERSION = 1

# The key of each part of the table in the file.
COLUMN_KEYS = {"value": "x", "dual": "s", "basis": "col_status", "certificate": "col_certificate"}
ROW_KEYS = {
    "value": "activity",
    "dual": "y",
    "basis": "row_status",
    "certificate": "row_certificate",
}


def json_lines(table: SolutionTable) -> Iterator[str]:
    document = {"format": FORMAT, "version": VERSION, **table.summary}
    document |= {COLUMN_KEYS[part]: values for part, values in table.columns.items()}
    document |= {ROW_KEYS[part]: values for part, values in table.rows.items()}
    yield json.dumps(document, indent=1, allow_nan=False)


def parse_json(text: str) -> SolutionTable:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=float)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg} at character {error.colno}"
        raise FormatError(cause, line=error.lineno) from None
    except RecursionError:
        raise FormatError("the JSON is nested too deeply") from None
    if not isinstance(document, dict):
        raise FormatError("a solution must be a JSON object")
    if all(isinstance(value, float) for value in document.values()):
        return SolutionTable(columns={"value": document})
    if gurobi.KEY in document:
        return gurobi.from_gurobi(document)
    if document.get("format", FORMAT) != FORMAT:
        raise FormatError(f"the format is {document['format']!r:.60}, not {FORMAT!r}")
    if (version := document.get("version", VERSION)) not in (VERSION, str(VERSION)):
        shown = f"{version:g}" if isinstance(version, float) else f"{version!r:.60}"
        raise FormatError(f"the format version is {shown}, and this ipmpy reads version {VERSION}")
    return SolutionTable(document, _parts(document, COLUMN_KEYS), _parts(document, ROW_KEYS))


def _parts(document: Named, keys: dict[str, str]) -> dict[str, Named]:
    parts = {part: document[key] for part, key in keys.items() if document.get(key) is not None}
    for part, values in parts.items():
        if not isinstance(values, dict):
            raise FormatError(f"{keys[part]!r} must be an object that gives the values by name")
    return parts


def _without_repeats(pairs: list[tuple[str, Any]]) -> Named:
    result: Named = {}
    for key, value in pairs:
        if key in result:
            raise FormatError(f"{key!r:.60} is given twice")
        result[key] = value
    return result
