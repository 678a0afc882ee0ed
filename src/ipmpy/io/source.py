"""From a path or an open file to blocks of clean lines: decompress, decode, and apply limits.

Each stage is a generator of chunks, so memory stays flat, pipes work, and Python sees Ctrl-C
between chunks.
"""

from __future__ import annotations

import codecs
import io
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from typing import IO, Any, Self

from ipmpy.errors import FormatError, InputError, LimitError, located
from ipmpy.io import limits
from ipmpy.io.atomic import StrPath

PathOrFile = StrPath | IO[Any]

CHUNK_BYTES = 1 << 18
HEAD_BYTES = 16  # enough to know a compressor or an encoding
ZIP_HEAD_BYTES = 256  # and to know the name of an archive's first member
COMPRESSION_LAYERS = 2  # a download is sometimes compressed a second time

COMPRESSORS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
OTHER_ARCHIVES = {b"PK\3\4": "zip", b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip"}

# By the byte-order mark, or else by where the zero bytes of the first, ASCII, character are.
UNICODE_FORMS = {
    rb"\xef\xbb\xbf": "utf-8",
    rb"\xff\xfe\0\0|[^\0]\0\0\0": "utf-32-le",
    rb"\0\0\xfe\xff|\0\0\0[^\0]": "utf-32-be",
    rb"\xff\xfe|[^\0]\0": "utf-16-le",
    rb"\xfe\xff|\0[^\0]": "utf-16-be",
}

# What word processors and web pages put in place of plain characters.
LOOKALIKES = {
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",  # the byte-order mark
    "\N{ZERO WIDTH SPACE}": "",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{THIN SPACE}": " ",
    "\N{IDEOGRAPHIC SPACE}": " ",
    "\N{MINUS SIGN}": "-",
}

# Bounded, because normalising takes time quadratic in the number of accents on one letter.
ACCENTED_RUN = re.compile(r".?[^\x00-\x7f]{1,512}")


class Source:
    """An input file, as a context manager. It closes only what it opened.

    Attributes:
        name: For messages.
        unterminated: Whether the last block given out is a last line that had no newline.
    """

    def __init__(self, file: PathOrFile, encoding: str | None = None) -> None:
        self._encoding = _checked_encoding(encoding)
        self._stack = ExitStack()
        if isinstance(file, str | os.PathLike):
            self.name = os.fsdecode(file)
            self._file: IO[Any] = self._stack.enter_context(open(file, "rb"))  # noqa: SIM115
        elif hasattr(file, "read"):
            name = getattr(file, "name", "")
            self.name, self._file = name if isinstance(name, str) else "", file
        else:
            raise InputError(f"expected a path or an open file, not {type(file).__name__}")
        self.unterminated = False
        self._stored_bytes = 0
        self._lines = 0
        self._unread = self._stored()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def numpy_archive(self) -> bytes | None:
        """The whole file, if it is a zip archive that begins with an array. Else None."""
        head, self._unread = _peek(self._unread, ZIP_HEAD_BYTES)
        name = head[30 : 30 + int.from_bytes(head[26:28], "little")]
        is_archive = head.startswith(b"PK\3\4") and name.endswith(b".npy")
        return b"".join(self._unread) if is_archive else None

    def chunks(self) -> Iterator[bytes]:
        """The text, in UTF-8 if its encoding is marked or given, and otherwise as stored."""
        chunks = self._unread
        for _ in range(COMPRESSION_LAYERS):
            chunks = self._decompressed(chunks)
        return self._decoded(chunks)

    def blocks(self) -> Iterator[bytes]:
        """The text as blocks of whole lines, each ended by a line feed."""
        pending = bytearray()
        for chunk in _with_line_feeds(self.chunks()):
            if (zero := chunk.find(0)) >= 0:
                line = self._lines + chunk.count(b"\n", 0, zero) + 1
                raise FormatError("a zero byte: the file is damaged or not text", self.name, line)
            end = chunk.rfind(b"\n") + 1
            if len(pending) + (chunk.find(b"\n") if end else len(chunk)) > limits.LINE_BYTES:
                raise self._past_limit(f"the line is over {limits.LINE_BYTES:,} bytes long")
            if end:
                block = b"".join((pending, memoryview(chunk)[:end]))
                pending.clear()
                self._lines += block.count(b"\n")
                yield _without_lookalikes(block)
            pending += chunk[end:]
        if pending:
            self.unterminated = True
            yield _without_lookalikes(bytes(pending) + b"\n")

    def _past_limit(self, cause: str, advice: str = "") -> LimitError:
        message = f"{cause}, which is the limit{advice}"
        return LimitError(located(message, self.name, self._lines + 1))

    def _stored(self) -> Iterator[bytes]:
        while True:
            try:
                chunk = self._file.read(CHUNK_BYTES)
            except UnicodeError as error:
                cause = f"the text cannot be decoded ({error}); open the file in binary mode"
                raise FormatError(cause, self.name) from None
            if not chunk:
                return
            if isinstance(chunk, str):
                chunk, self._encoding = _from_text(chunk), None
            self._stored_bytes += len(chunk)
            self._check_size(self._stored_bytes)
            yield chunk

    def _check_size(self, size: int) -> None:
        if size > limits.TEXT_BYTES:
            raise self._past_limit(f"the text is over {limits.TEXT_BYTES:,} bytes long")
        if size > max(limits.EXPANSION_FREE_BYTES, limits.EXPANSION * self._stored_bytes):
            cause = f"the file expands to over {limits.EXPANSION} times its size"
            raise self._past_limit(cause, "; if it is a real model, decompress it first")

    def _decompressed(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        head, chunks = _peek(chunks)
        for magic, archive in OTHER_ARCHIVES.items():
            if head.startswith(magic):
                cause = f"this is a {archive} file; unpack it, or use gzip, bzip2 or xz"
                raise FormatError(cause, self.name)
        module = _match(COMPRESSORS, head)
        if module is None:
            yield from chunks
            return
        library, size = __import__(module), 0
        damage = (
            EOFError,
            OSError,
            __import__("zlib").error,
            getattr(library, "LZMAError", OSError),
        )
        try:
            with library.open(_ChunkReader(chunks)) as file:
                while chunk := file.read(CHUNK_BYTES):
                    size += len(chunk)
                    self._check_size(size)
                    yield chunk
        except damage as error:
            if getattr(error, "errno", None):
                raise  # the disk failed, not the data
            cause = f"the compressed data are truncated or damaged ({error})"
            raise FormatError(cause, self.name) from None

    def _decoded(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        head, chunks = _peek(chunks)
        encoding = self._encoding or _match(UNICODE_FORMS, head)
        if encoding is None or (encoding == "utf-8" and not self._encoding):
            yield from chunks
            return
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            for chunk in chunks:
                yield decoder.decode(chunk).encode()
            yield decoder.decode(b"", final=True).encode()
        except UnicodeError as error:
            line = None
            if isinstance(error, UnicodeDecodeError):
                before = error.object[: error.start].decode(encoding, "replace")
                line = self._lines + before.count("\n") + 1
            cause = f"the text is not valid {encoding} ({getattr(error, 'reason', error)})"
            raise FormatError(cause, self.name, line) from None


class _ChunkReader(io.RawIOBase):
    """Chunks as the file object that the decompressors want."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def read(self, size: int = -1, /) -> bytes:
        data = b""
        while len(data) < size:
            self._rest = self._rest or memoryview(next(self._chunks, b""))
            if not self._rest:
                break
            wanted = size - len(data)
            data, self._rest = data + self._rest[:wanted], self._rest[wanted:]
        return data


def composed(text: str) -> str:
    """Unicode's form NFC, in which an accented letter has one spelling."""
    if unicodedata.is_normalized("NFC", text):
        return text
    return ACCENTED_RUN.sub(lambda run: unicodedata.normalize("NFC", run[0]), text)


def _checked_encoding(encoding: str | None) -> str | None:
    if encoding is None:
        return None
    try:
        "\n".encode(encoding)  # refuses codecs such as "hex"
        return codecs.lookup(encoding).name
    except (LookupError, TypeError, ValueError):
        raise InputError(f"encoding {encoding!r} is not a text encoding") from None


def _from_text(text: str) -> bytes:
    try:
        return text.encode(errors="surrogateescape")  # how standard input keeps foreign bytes
    except UnicodeError:
        return text.encode(errors="surrogatepass")


def _match(table: dict[bytes, str], head: bytes) -> str | None:
    return next((name for pattern, name in table.items() if re.match(pattern, head)), None)


def _peek(chunks: Iterator[bytes], size: int = HEAD_BYTES) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and all the chunks again."""
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= size:
            break
    return head, chain([head], chunks)


def _with_line_feeds(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """CRLF and CR become LF."""
    after_return = False
    for chunk in filter(None, chunks):
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk


def _without_lookalikes(block: bytes) -> bytes:
    if block.isascii():
        return block
    text = block.decode(errors="surrogateescape")
    for lookalike, plain in LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    return composed(text).encode(errors="surrogateescape")
