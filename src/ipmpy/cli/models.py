"""Reading a model for a subcommand, and printing JSON."""

from __future__ import annotations

import argparse
import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import isfinite
from typing import Any

import ipmpy
from ipmpy.cli import exits
from ipmpy.errors import InputError
from ipmpy.io.formats import FORMATS

STANDARD_INPUT = "-"


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--relax", action="store_true", help="relax integer and semi-continuous columns"
    )
    group.add_argument(
        "--format", metavar="NAME", help=f"{', '.join(FORMATS)} (default: by the content)"
    )
    group.add_argument("--encoding", metavar="NAME", help="such as cp1250 (default: detected)")


def read_model(file: str, args: argparse.Namespace) -> ipmpy.LP | ipmpy.QP | ipmpy.LCP:
    """The model in a file or on standard input. The reader's warnings go to standard error."""
    if file == STANDARD_INPUT and sys.stdin is None:
        raise InputError("standard input is closed")
    source = sys.stdin.buffer if file == STANDARD_INPUT else file
    with printing_warnings():
        return ipmpy.read(source, args.relax, format=args.format, encoding=args.encoding)


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Print each warning as one line, without Python's file and line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ipmpy.FormatWarning)
        yield
    for warning in caught:
        exits.warn(str(warning.message))


def print_json(record: dict[str, Any]) -> None:
    """One line of strict JSON, in which NaN and the infinities are null."""
    print(json.dumps(_finite(record), allow_nan=False), flush=True)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not isfinite(value) else value
