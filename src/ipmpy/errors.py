"""What bad input raises."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


class InputError(ValueError):
    """The problem, an option or a file cannot be used. The message names the cause."""


class OptionError(InputError):
    """An option is unknown, out of range, or not used by the chosen method."""


class UnknownAttributeError(InputError, AttributeError):
    """A problem was given an attribute that looks like its data, but that no solve would read."""


class LimitError(InputError):
    """The input is past a documented limit, or the work on it does not fit in memory."""


class FormatError(InputError):
    """A file is malformed or ambiguous, or holds something that ipmpy cannot honour.

    Attributes:
        cause: What is wrong.
        source: The name of the file.
        line: Where, counting from 1; None if the fault belongs to no one line.
    """

    def __init__(self, cause: str, source: str = "", line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause, self.source, self.line = cause, source, line

    def __str__(self) -> str:
        return located(self.cause, self.source, self.line)


class FormatWarning(UserWarning):
    """A file was read or written by a convention that another program may not share."""


def out_of_memory(error: MemoryError) -> LimitError:
    return LimitError(str(error) or "there is not enough memory")


def within_memory(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Make a lack of memory in the function a LimitError."""

    @wraps(function)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Value:
        try:
            return function(*args, **kwargs)
        except MemoryError as error:
            raise out_of_memory(error) from None

    return guarded


def located(text: str, source: str, line: int | None) -> str:
    """The text, preceded by as much of its place in a file as is known."""
    place = ", ".join(filter(None, (source, f"line {line}" if line else "")))
    return f"{place}: {text}" if place else text


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them all."""
    from difflib import get_close_matches

    choices = list(choices)
    nearest = get_close_matches(str(word).lower(), choices, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(choices)}."
