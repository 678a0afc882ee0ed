"""A solution by name: what every form of solution file is read into and written from."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field
from math import isfinite, nan
from typing import Any

from ipmpy.errors import FormatError

Named = dict[str, Any]

NUMBER = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?|inf|infinity|nan)", re.I | re.A)


@dataclass
class SolutionTable:
    """Numbers that are unknown or not finite are None.

    Attributes:
        summary: The status, the objective and other scalars, under `Result`'s names.
        columns: Up to "value", "dual", "basis" and "certificate", each by the name of a variable.
        rows: The same by the name of a row, whose "value" is its activity Ax.
        omits_zeros: The form leaves out the variables that are zero.
        ordered: The form lists rows and columns in the model's order.
        quoted: Names may have the apostrophe that keeps a spreadsheet from running them.
        objective_rounding: How far printing may have moved the objective.
        remarks: Warnings for the user.
    """

    summary: Named = field(default_factory=dict)
    columns: dict[str, Named] = field(default_factory=dict)
    rows: dict[str, Named] = field(default_factory=dict)
    omits_zeros: bool = False
    ordered: bool = False
    quoted: bool = False
    objective_rounding: float = 0.0
    remarks: list[str] = field(default_factory=list)

    def add(self, kind: str, name: str, **parts: Any) -> None:
        """Record some parts of one "row" or "column"."""
        for part, value in parts.items():
            named = (self.rows if kind == "row" else self.columns).setdefault(part, {})
            if name in named:
                raise FormatError(f"{kind} {name!r:.60} is given twice")
            named[name] = value

    def remark_on_rounding(self, writer: str, digits: int, tol: str) -> None:
        """Warn if some number needs all the digits that its writer keeps."""
        vectors = (*self.columns.values(), *self.rows.values())
        values = (value for named in vectors for value in named.values() if isfinite(value))
        if any(float(f"{value:.{digits - 1}g}") != value for value in values):
            self.remarks.append(
                f"{writer} keeps only {digits} digits, so a right solution may need a tolerance "
                f"of {tol} (--tol, or tol= in Python)"
            )


def to_number(text: str) -> float:
    text = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if not NUMBER.fullmatch(text):
        advice = "; write it with a decimal point and no separators" if "," in text else ""
        raise FormatError(f"{text!r:.60} is not a number{advice}")
    return float(text.replace("d", "e"))


def as_float(value: Any, name: str) -> float:
    """An entry of the table, which JSON may have filled with anything."""
    if isinstance(value, str):
        with suppress(ValueError):  # some programs quote every value
            return float(value)
    if value is not None and not isinstance(value, float):
        raise FormatError(f"the value of {name!r:.60} must be a number, not {value!r:.60}")
    return nan if value is None else value
