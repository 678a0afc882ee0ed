"""The fuzz targets call private functions, and would otherwise go stale unnoticed."""

import runpy
from pathlib import Path

import pytest

import ipmpy
from ipmpy.io import reading, source

pytestmark = pytest.mark.filterwarnings("ignore::ipmpy.FormatWarning")
TARGETS = runpy.run_path(str(Path(__file__).parents[1] / "fuzz" / "targets.py"))


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_the_seeds_reach_the_reader_and_the_round_trip(format, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", source.CHUNK_BYTES)  # the target changes it
    read, calls = reading._read, []
    monkeypatch.setattr(reading, "_read", lambda *given: calls.append(given) or read(*given))
    seed = TARGETS["seeds"](format)[0]
    inputs = [seed + b"\n" * k for k in range(100)]
    for data in inputs:
        TARGETS["read_model"]((format,), data)
    assert len(calls) > len(inputs)  # a round trip reads twice


def test_the_seeds_reach_the_reader_of_solutions(monkeypatch):
    read, results = ipmpy.read_solution, []
    monkeypatch.setattr(
        ipmpy, "read_solution", lambda *given: results.append(read(*given)) or results[-1]
    )
    for data in TARGETS["seeds"]("solution"):
        TARGETS["read_solution"](data)
    assert len(results) >= 3  # one for each format that ipmpy writes
