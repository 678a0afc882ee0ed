import bz2
import gzip
import os
import subprocess
import sys

import pytest
from model_files import BLEND, LP, MPS, assert_same, parse

import ipmpy
from ipmpy.io import limits, source

# Reads the files in its arguments with 300 MB more address space and 20 s of processor time.
CAPPED = """
import itertools, resource, sys, ipmpy

class Endless:
    batches = itertools.count()
    def read(self, size):
        batch = next(self.batches)
        rows = (b" L %d_%d%s\\n" % (batch, k, b"x" * 4000) for k in range(60))
        return b"".join(rows) if batch else b"ROWS\\n"

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (300 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for file in [*sys.argv[1:], Endless()]:
    try:
        ipmpy.read(file)
    except ipmpy.LimitError as error:
        print(error)
"""


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
@pytest.mark.parametrize(
    ("limit", "enough", "cause"),
    [
        ("DIMENSION", 3, "2 (rows|columns)"),
        ("NONZEROS", 6, "5 nonzeros"),
        ("NAME_BYTES", 6, "5 bytes"),
    ],
)
def test_limits_on_the_model(text, limit, enough, cause, monkeypatch):
    monkeypatch.setattr(limits, limit, enough)
    assert_same(parse(text), BLEND)
    monkeypatch.setattr(limits, limit, enough - 1)
    with pytest.raises(ipmpy.LimitError, match=rf"line \d+: .*limit of {cause}"):
        parse(text)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_limit_on_the_text(pack, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", len(MPS) - 1)
    with pytest.raises(ipmpy.LimitError, match="the text is over"):
        parse(pack(MPS.encode()))


def test_a_line_may_span_many_chunks():
    count = source.CHUNK_BYTES
    assert parse("min\n" + "+x" * count + "\nend").c == [count]


@pytest.mark.skipif(
    sys.platform != "linux" or "IPMPY_SANITIZE" in os.environ, reason="needs a cap on address space"
)
def test_hostile_files_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    megabyte = 1 << 20
    files = {
        "line.gz": gzip.compress(b"x" * megabyte) * 4000,
        "comments.gz": gzip.compress((b"*" * 1023 + b"\n") * 1024, 9) * 4000,
        "blanks.bz2": bz2.compress((b" " * 1023 + b"\n") * 1024) * 100_000,
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    command = [sys.executable, "-c", CAPPED, *(tmp_path / name for name in files)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=200, check=True)
    line, comments, blanks, endless = run.stdout.splitlines()
    assert "line 1: the line is over" in line
    assert "expands to over" in comments
    assert "expands to over" in blanks
    assert "does not fit in memory" in endless
