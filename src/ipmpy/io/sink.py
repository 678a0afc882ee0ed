"""From lines of text to a path or an open file."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Any

from ipmpy.errors import InputError
from ipmpy.io.atomic import atomic_write
from ipmpy.io.formats import split_ending
from ipmpy.io.source import PathOrFile

BATCH_LINES = 4096
GZIP_LEVEL = 6  # the default of 9 takes several times longer and saves little


def name_of(file: PathOrFile) -> str:
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", "")
    return os.fsdecode(name) if isinstance(name, str | os.PathLike) else ""


def write_lines(lines: Iterable[str], file: PathOrFile) -> None:
    """Write UTF-8. A path is replaced atomically, and compressed if its ending says so."""
    if isinstance(file, str | os.PathLike):
        compressor = split_ending(name_of(file))[1]
        with atomic_write(file, "wb") as raw, _compressing(raw, compressor) as stream:
            for batch in _batches(lines):
                stream.write(batch.encode(errors="backslashreplace"))
    elif hasattr(file, "write"):
        binary = not _is_text(file)
        for batch in _batches(lines):
            file.write(batch.encode(errors="backslashreplace") if binary else batch)
    else:
        raise InputError(f"expected a path or an open file, not {type(file).__name__}")


def write_bytes(content: bytes, file: PathOrFile) -> None:
    """A path is replaced atomically."""
    if isinstance(file, str | os.PathLike):
        with atomic_write(file, "wb") as raw:
            raw.write(content)
    elif hasattr(file, "write") and not _is_text(file):
        file.write(content)
    else:
        raise InputError(f"expected a path or a file in binary mode, not {type(file).__name__}")


def _is_text(file: object) -> bool:
    return isinstance(file, io.TextIOBase) or hasattr(file, "encoding")


def _batches(lines: Iterable[str]) -> Iterator[str]:
    lines = iter(lines)
    while batch := list(islice(lines, BATCH_LINES)):
        yield "\n".join(batch) + "\n"


def _compressing(file: Any, compressor: str | None) -> AbstractContextManager[Any]:
    if compressor is None:
        return nullcontext(file)
    library = __import__(compressor)
    if compressor == "gzip":  # without a name and a time, so that equal models give equal files
        return library.GzipFile("", "wb", GZIP_LEVEL, file, mtime=0)
    return library.open(file, "wb")
