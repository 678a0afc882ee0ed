import io
import sys
from math import nan

import pytest

from ipmpy import LP, QP, Iteration, OptionError, generators, solve
from ipmpy.log import Log
from ipmpy.options import Options

NAMES = {"row_names": ["supply", "big_m"], "col_names": ["flow", "öffnen"]}


def header(capsys, problem):
    Log([sys.stdout]).header(problem, problem.to_model(), Options())
    return " ".join(capsys.readouterr().out.split())


def test_an_ordinary_model_shows_ranges_and_no_warning(capsys):
    text = header(capsys, LP([1, 20], A=[[0.1, 0], [1, 300]], row_upper=[0, 5]))
    assert "2 rows, 2 columns, 3 nonzeros" in text
    assert "matrix [1e-01, 3e+02], costs [1e+00, 2e+01], row bounds [5e+00, 5e+00]" in text
    assert "Warning" not in text


def test_an_extreme_entry_is_named(capsys):
    text = header(capsys, LP([1, 1], A=[[1e-3, 0], [1, 1e9]], **NAMES))
    assert "0.001 (row 'supply', column 'flow') to 1e+09 (row 'big_m', column 'öffnen')" in text


def test_a_huge_bound_is_named(capsys):
    text = header(capsys, LP([1, 1], A=[[1, 0], [1, 1]], row_upper=[None, 1e15], **NAMES))
    assert "Warning: extreme range in the row bounds, 1e+15 (row 'big_m')" in text


def test_an_extreme_quadratic_term_is_named(capsys):
    assert "(column 'x1', column 'x1')" in header(capsys, QP([[1, 0], [0, 1e-11]], 0))


def test_an_empty_model_has_no_ranges(capsys):
    assert "Ranges" not in header(capsys, LP([]))


def test_a_name_outside_the_terminals_code_page_is_escaped(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    Log([sys.stdout]).note("öffnen")
    assert sys.stdout.buffer.getvalue().strip() == rb"\xf6ffnen"


def test_iterations_line_up_under_their_heading(capsys):
    log = Log([sys.stdout])
    log.iteration(Iteration(0, -1e100, nan, 1, 1, 1, 1, nan, nan, 0))
    log.iteration(Iteration(1, 2, 2, 1e-9, 0, 0, 1e-12, 1, 0.5, 1234.5))
    _, *lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 3 and len(set(map(len, lines))) == 1
    assert lines[1].split()[:3] == ["0", "-1.0000000e+100", "-"]


def test_the_log_fits_80_columns_and_goes_to_a_file_or_a_stream(capsys, tmp_path):
    problem, stream = generators.dispatch(3), io.StringIO()
    solve(problem, log_file=tmp_path / "log")
    assert capsys.readouterr().out == ""
    solve(problem, log_file=stream, verbose=True)
    assert capsys.readouterr().out == stream.getvalue()
    for text in (stream.getvalue(), (tmp_path / "log").read_text()):
        assert "optimal" in text and max(map(len, text.splitlines())) <= 80


def test_a_log_file_that_cannot_be_written_is_named(tmp_path):
    with pytest.raises(OptionError, match="log_file cannot be written"):
        solve(LP([1]), log_file=tmp_path / "missing" / "log")
