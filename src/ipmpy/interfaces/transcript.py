"""Sends a solve's log where a host's user asked for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from typing import Any, TextIO


@dataclass(frozen=True)
class _Fan:
    """Two with the same streams are equal, so that a host keeps its solver between solves."""

    streams: tuple[TextIO, ...]

    def write(self, text: str) -> None:
        for stream in self.streams:
            stream.write(text)
            stream.flush()


@contextmanager
def transcript(
    streams: Sequence[TextIO], path: str | PathLike[str] | None = None
) -> Iterator[dict[str, Any]]:
    """Yield the options that send the log to the streams and the file."""
    if path is not None:  # written as it goes, so that a long solve can be followed
        with open(path, "w", encoding="utf-8") as file:
            yield {"log_file": _Fan((*streams, file))}
    else:
        yield {"log_file": _Fan(tuple(streams))} if streams else {}
