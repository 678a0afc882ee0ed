"""The names of the model formats, and how a file's ending or first lines reveal one."""

from __future__ import annotations

import os
import re

from ipmpy.errors import InputError, suggestion

LCP_FORMATS = ("npz", "mtx")
FORMATS = ("mps", "fixed-mps", "free-mps", "qps", "lp", *LCP_FORMATS)
COMPRESSED_ENDINGS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}  # and their modules

FIRST_STATEMENT = re.compile(rb"^[^\S\n]*([^\s*\\]\S*)", re.MULTILINE)
MPS_START = re.compile(rb"(NAME|ROWS|OBJSENSE?|OBJNAME)$", re.IGNORECASE)
LP_START = re.compile(rb"(min|max)(imi[sz]e|imum)?\b", re.IGNORECASE)


def checked_format(format: str, choices: tuple[str, ...] = FORMATS) -> str:
    if not isinstance(format, str) or format.lower() not in choices:
        raise InputError(f"unknown format {format!r}. {suggestion(format, choices)}")
    return format.lower()


def split_ending(name: str) -> tuple[str, str | None]:
    """("mps", "gzip") for "model.MPS.gz"."""
    stem, ending = os.path.splitext(name.lower())
    compressor = COMPRESSED_ENDINGS.get(ending)
    if compressor:
        ending = os.path.splitext(stem)[1]
    return ending[1:], compressor


def detect_format(head: bytes, name: str) -> str:
    """By the first statement; failing that by the style of comment, and then by the ending."""
    if statement := FIRST_STATEMENT.search(head):
        if statement[1].lower().startswith(b"%%matrixmarket"):
            return "mtx"
        if MPS_START.match(statement[1]):
            return "mps"
        if LP_START.match(statement[1]):
            return "lp"
    if split_ending(name)[0] == "mtx" and not head.lstrip().startswith((b"*", b"\\")):
        return "mtx"
    comment = head.lstrip()[:1]
    return (
        "lp" if comment == b"\\" or (comment != b"*" and split_ending(name)[0] == "lp") else "mps"
    )
