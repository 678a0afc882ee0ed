"""Solutions as CSV."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain
from types import SimpleNamespace
from typing import Any

from ipmpy.errors import FormatError
from ipmpy.io.solutions.table import NUMBER, SolutionTable, to_number

PARTS = ("value", "dual", "basis", "certificate")
HEADER = ("kind", "name", *PARTS)
SYNONYMS = {"variable": "name", "column": "name", "x": "value"}
HEADER_WITHIN = 10  # lines; a title may come first

# A spreadsheet runs a cell that begins with one of these signs, or its full-width form. The
# apostrophe that prevents it is doubled in turn, so that names stay distinct.
FORMULA = re.compile(r"[\t\r\n']|\s*[-=+@\uff0d\uff1d\uff0b\uff20]")


def as_text(name: str) -> str:
    """The name as a cell that no spreadsheet evaluates."""
    return "'" + name if FORMULA.match(name) else name


def csv_lines(table: SolutionTable) -> Iterator[str]:
    # With a file whose `write` returns its argument, `writerow` returns the line.
    writer = csv.writer(SimpleNamespace(write=lambda line: line.removesuffix("\r\n")))
    plain = all(name.isascii() for name in chain(table.columns["value"], table.rows["value"]))
    yield ("" if plain else "\ufeff") + writer.writerow(HEADER)  # Excel needs the mark for UTF-8
    yield writer.writerow(["status", table.summary["status"], "", "", "", ""])
    yield writer.writerow(["objective", "", table.summary["objective"], "", "", ""])
    for kind, parts in (("column", table.columns), ("row", table.rows)):
        for name in parts["value"]:
            cells = [parts[part][name] if part in parts else None for part in PARTS]
            yield writer.writerow([kind, as_text(name), *cells])


def parse_csv(text: str) -> SolutionTable:
    """Read our own columns, any subset with a name and a value, or bare pairs of those two."""
    header, delimiter, header_line = named_header(text) or _implied_header(text)
    lines = io.StringIO(text, newline="")
    for _ in range(header_line):
        lines.readline()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter == " ", strict=True)
    table = SolutionTable(quoted=True)
    try:
        for cells in reader:
            if "".join(cells).strip() and not (cells[0].startswith("#") and header[0] == "kind"):
                _add_record(table, header, cells)
    except (csv.Error, FormatError) as error:
        raise FormatError(str(error), line=header_line + reader.line_num) from None
    for parts in (table.columns, table.rows):
        for part in [key for key, values in parts.items() if set(values.values()) == {None}]:
            if part != "value":
                del parts[part]
    return table


def named_header(text: str) -> tuple[list[str], str, int] | None:
    """The names of the cells, the delimiter, and how many lines precede the records."""
    for count, line in enumerate(_first_lines(text), 1):
        for delimiter in ",;\t| ":
            cells = (cell.strip().strip('"').lower() for cell in line.split(delimiter))
            header = [SYNONYMS.get(cell, cell) for cell in cells if cell or delimiter != " "]
            if "value" not in header and delimiter != " ":  # CBC's heading
                header = ["value" if cell == "solution" else cell for cell in header]
            if "name" in header and "value" in header and not line.startswith("#"):
                return header, delimiter, count
    return None


def _first_lines(text: str) -> list[str]:
    return re.split(r"\r\n?|\n", text, maxsplit=HEADER_WITHIN)[:HEADER_WITHIN]


def _implied_header(text: str) -> tuple[list[str], str, int]:
    lines = _first_lines(text)
    for count, line in enumerate(lines):
        if line.strip() and not line.startswith("#"):
            for delimiter in ";\t, ":
                if NUMBER.fullmatch(line.rstrip().rpartition(delimiter)[2].strip(' "')):
                    return ["name", "value"], delimiter, count
            break
    cause = (
        "expected a solution of HiGHS, SCIP, CBC or Gurobi, JSON, or a table with the headings "
        f"'name' and 'value', not {lines[0]!r:.60}"
    )
    raise FormatError(cause, line=1)


def _add_record(table: SolutionTable, header: list[str], cells: list[str]) -> None:
    if len(cells) < len(header) and any(header[len(cells) :]):
        raise FormatError(f"only {len(cells)} of {len(header)} cells; the file may be truncated")
    if "".join(cells[len(header) :]).strip():
        raise FormatError(f"more than {len(header)} cells; a number may have a decimal comma")
    record = dict(zip(header, cells, strict=False))
    kind, name = record.get("kind", "column").strip().lower(), record["name"]
    if kind == "status":
        table.summary["status"] = name
    elif kind == "objective":
        table.summary["objective"] = _cell("value", record["value"])
    elif kind in ("column", "row"):
        parts = {part: _cell(part, record[part]) for part in PARTS if part in record}
        table.add(kind, name, **parts)
    else:
        raise FormatError(f"the kind {kind!r:.60} is none of column, row, status and objective")


def _cell(part: str, text: str) -> Any:
    if part == "basis" or not text.strip():
        return text.strip().lower() or None
    return to_number(text)
