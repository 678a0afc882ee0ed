"""The log that `verbose` prints and `log_file` keeps."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from math import isnan
from typing import TextIO

import numpy as np

from ipmcore.base.matrix import Matrix
from ipmcore.model import Vector
from ipmcore.model.model import Model
from ipmpy._version import __version__
from ipmpy.errors import OptionError
from ipmpy.options import Options
from ipmpy.problems import Problem
from ipmpy.result import Iteration, Result

WIDTH = 80
WIDE_RANGE = 1e10  # a ratio of largest to smallest magnitude that deserves a warning
HUGE_VALUE = 1e12  # beside such a number, a change of 1e-4 is lost to rounding
ROWS_PER_HEADING = 50

# Each column of the iteration table: its heading, its width and the format of its numbers.
_COLUMNS = (
    ("iter", 4, "d"),
    ("objective", 15, ".7e"),
    ("dual objective", 15, ".7e"),
    ("p. res", 7, ".1e"),
    ("d. res", 7, ".1e"),
    ("gap", 7, ".1e"),
    ("mu", 7, ".1e"),
    ("step", 4, ".2f"),
    ("time", 6, ".2f"),
)
# The first-order method has neither mu nor a step, and takes far more iterations.
_FIRST_ORDER_COLUMNS = (("iter", 8, "d"), *_COLUMNS[1:6], ("time", 8, ".2f"))


def open_log(options: Options, stack: ExitStack) -> Log | None:
    """The log that the options ask for. A file is written as the solve goes, to be followed."""
    streams = [sys.stdout] if options.verbose and sys.stdout is not None else []
    if hasattr(options.log_file, "write"):
        streams += [] if options.log_file in streams else [options.log_file]
    elif options.log_file is not None:
        try:
            file = open(options.log_file, "w", encoding="utf-8")  # noqa: SIM115
            streams.append(stack.enter_context(file))
        except OSError as error:
            raise OptionError(f"log_file cannot be written: {error}") from None
    return Log(streams) if streams else None


class Log:
    """Writes the course of one solve to some streams."""

    def __init__(self, streams: Sequence[TextIO]) -> None:
        self._streams, self._rows, self._last = streams, 0, -1
        self.is_first_order = False

    def header(self, problem: Problem, model: Model, options: Options) -> None:
        """The model's size, the ranges of its numbers, and a warning for each extreme range."""
        self.note(f"ipmpy {__version__}, {options.method}, tolerance {options.tol:g}")
        self.note(repr(problem)[1:-1])
        spans = list(_spans(problem, model))
        if spans:
            self.note("Ranges: " + ", ".join(map(str, spans)))
        for span in spans:
            if span.is_extreme:
                self.note(span.warning())

    def note(self, text: str, indent: int = 2) -> None:
        """News, such as what presolve removed."""
        for line in text.split("\n"):
            self._write(
                textwrap.fill(line, WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)
            )

    def iteration(self, record: Iteration) -> None:
        if record.iteration <= self._last:  # another run begins
            self._rows = 0
        table = _FIRST_ORDER_COLUMNS if self.is_first_order else _COLUMNS
        if self._rows % ROWS_PER_HEADING == 0:
            self._write("\n" + " ".join(heading.rjust(width) for heading, width, _ in table))
        self._rows, self._last = self._rows + 1, record.iteration
        values = (*record[:7], min(record.primal_step, record.dual_step))
        columns = zip((*values[: len(table) - 1], record.seconds), table, strict=True)
        self._write(" ".join(_cell(value, width, style) for value, (_, width, style) in columns))

    def summary(self, result: Result) -> None:
        self._write("")
        for label, text in result._facts().items():
            self.note(f"{label:<12}{text}", indent=12)

    def _write(self, line: str) -> None:
        for stream in self._streams:
            try:
                stream.write(line + "\n")
            except (
                UnicodeEncodeError
            ):  # a name that the terminal cannot show must not end the solve
                stream.write(line.encode("ascii", "backslashreplace").decode() + "\n")
            if hasattr(stream, "flush"):
                stream.flush()


def _cell(value: float, width: int, style: str) -> str:
    """A number that is too wide gives up its decimals."""
    text = "-" if isnan(value) else format(value, style)
    if len(text) > width and style != "d":
        text = format(value, f".0{style[-1]}")
    return text.rjust(width)


@dataclass(frozen=True)
class _Span:
    """The smallest and largest nonzero finite magnitudes in one part of the data."""

    part: str
    smallest: float
    largest: float
    smallest_at: str
    largest_at: str

    @property
    def is_extreme(self) -> bool:
        return self.largest >= HUGE_VALUE or self.largest >= WIDE_RANGE * self.smallest

    def __str__(self) -> str:
        return f"{self.part} [{self.smallest:.0e}, {self.largest:.0e}]"

    def warning(self) -> str:
        extent = f"{self.largest:.3g} ({self.largest_at})"
        if self.smallest < self.largest:
            extent = f"from {self.smallest:.3g} ({self.smallest_at}) to {extent}"
        return (
            f"Warning: extreme range in the {self.part}, {extent}. "
            "Other units, or an infinite bound in place of a huge one, give more accuracy."
        )


def _spans(problem: Problem, model: Model) -> Iterator[_Span]:
    def row(i: int) -> str:
        return f"row {problem.row_name(i % problem.n_rows)!r}"

    def column(j: int) -> str:
        return f"column {problem.col_name(j % problem.n_cols)!r}"

    def entries(part: str, stored: Matrix, first: Callable[[int], str]) -> Iterator[_Span]:
        matrix = stored.compressed()
        rows, ends = matrix.indices, matrix.indptr[1:]
        return _span(
            part,
            matrix.data,
            lambda k: f"{first(rows[k])}, {column(int(ends.searchsorted(k, 'right')))}",
        )

    yield from entries("matrix", model.A, row)
    if model.H is not None:
        yield from entries("quadratic terms", model.H, column)
    yield from _span("costs", model.c, column)
    yield from _span("row bounds", np.concatenate([problem.row_lower, problem.row_upper]), row)
    yield from _span("bounds", np.concatenate([problem.lower, problem.upper]), column)


def _span(part: str, values: Vector, place: Callable[[int], str]) -> Iterator[_Span]:
    """One span, or none where every value is zero or infinite."""
    sizes = np.abs(values)
    counted = (sizes > 0) & np.isfinite(sizes)
    if counted.any():
        low = int(np.where(counted, sizes, np.inf).argmin())
        high = int(np.where(counted, sizes, 0).argmax())
        yield _Span(part, float(sizes[low]), float(sizes[high]), place(low), place(high))
