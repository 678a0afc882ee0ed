"""The lines of a solution file that is plain text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from ipmpy.errors import FormatError
from ipmpy.io.solutions.table import SolutionTable

# Our status for the first of these phrases that the status of HiGHS, SCIP or CBC contains.
_STATUSES = {
    "or unbounded": "inaccurate",
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "time": "time_limit",
    "iteration": "iteration_limit",
    "node limit": "iteration_limit",
    "interrupt": "interrupted",
    "ctrl-c": "interrupted",
    "error": "numerical_error",
    "difficulties": "numerical_error",
}


class Lines(Iterator[str]):
    """The lines that are not blank, each with single spaces between its words."""

    def __init__(self, text: str) -> None:
        self._numbered = enumerate(re.split(r"\r\n?|\n", text), 1)
        self.number = 0

    def __next__(self) -> str:
        for number, line in self._numbered:
            if words := line.split():
                self.number = number
                return " ".join(words)
        raise StopIteration

    def take(self, what: str, pattern: str = ".*") -> re.Match[str]:
        """The next line, which must be there and match the pattern."""
        line = next(self, None)
        if line is None:
            raise FormatError(f"expected {what}, but the file ends, so it may be truncated")
        return matched(line, what, pattern)


def matched(line: str, what: str, pattern: str) -> re.Match[str]:
    if match := re.fullmatch(pattern, line, re.IGNORECASE):
        return match
    raise FormatError(f"expected {what}, not {line!r:.60}")


def parse_lines(parse: Callable[[Lines], SolutionTable], text: str) -> SolutionTable:
    """Run a parser, and give its errors the number of the line."""
    lines = Lines(text)
    try:
        return parse(lines)
    except FormatError as error:
        raise FormatError(error.cause, line=error.line or lines.number) from None


def set_status(table: SolutionTable, solver: str, words: str) -> None:
    found = (status for phrase, status in _STATUSES.items() if phrase in words.lower())
    table.summary |= {"status": next(found, "inaccurate"), "message": f"{solver} reports: {words}."}
