import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from model_files import BLEND, SOLVED
from numpy import inf, nan

import ipmpy
from ipmpy import Status

DATA = Path(__file__).parents[2] / "data"
both_formats = pytest.mark.parametrize("format", ["json", "csv"])
every_format = pytest.mark.parametrize("format", ["json", "csv", "sol"])
pytestmark = pytest.mark.filterwarnings("error::ipmpy.FormatWarning")


def written(problem, result, format):
    file = io.BytesIO()
    ipmpy.write_solution(problem, result, file, format=format)
    return file.getvalue()


def parsed(data, problem=BLEND):
    return ipmpy.read_solution(
        problem, io.BytesIO(data.encode() if isinstance(data, str) else data)
    )


def assert_same_result(found, expected):
    for key in ("status", "x", "y", "s", "objective", "certificate", "row_status", "col_status"):
        np.testing.assert_array_equal(getattr(found, key), getattr(expected, key), err_msg=key)


@pytest.mark.parametrize("name", ["a.json", "a.CSV", "a.csv.gz", "a.sol", "a.txt"])
def test_round_trip(name, tmp_path):
    ipmpy.write_solution(BLEND, SOLVED, tmp_path / name)
    assert_same_result(ipmpy.read_solution(BLEND, tmp_path / name), SOLVED)


@both_formats
def test_version_1_files_stay_readable(format):
    assert_same_result(ipmpy.read_solution(BLEND, DATA / f"solution-v1.{format}"), SOLVED)


def test_the_plain_form_is_names_and_values_among_comments():
    problem = BLEND.replace(col_names=["pale ale", "#2", "stout"])
    lines = written(problem, SOLVED, "sol").decode().splitlines()
    assert lines[0] == "# Objective value = 4467"
    assert [line for line in lines if line[0] != "#"] == ["pale_ale 40", "_2 176", "stout -30"]


@every_format
@pytest.mark.parametrize("status", [Status.INFEASIBLE, Status.UNBOUNDED])
@pytest.mark.parametrize(
    "problem", [ipmpy.LP([1, 2, 3], A=np.ones((2, 3))), ipmpy.LCP(np.eye(3), [1, 2, 3])]
)
def test_certificates(format, status, problem):
    m = problem.n_rows
    result = ipmpy.Result(
        status=status,
        message="",
        x=np.full(3, nan),
        y=np.full(m, nan),
        s=np.full(3, nan),
        objective=nan,
        certificate=np.arange(m if m and status == Status.INFEASIBLE else 3) / 3,
    )
    assert_same_result(parsed(written(problem, result, format), problem), result)


def test_json_is_strict():
    result = replace(SOLVED, objective=inf, x=np.array([nan, 1, 2]))
    document = json.loads(written(BLEND, result, "json"), parse_constant=pytest.fail)
    assert (document["version"], document["objective"], document["x"]["ale"]) == (1, None, None)


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@a", "\t=a", "\r=a", " =a", "\uff1da"])
def test_a_name_like_a_formula_stays_text(name):
    problem = BLEND.replace(col_names=[name, "'" + name, 'a,"b"\n=c'])
    data = written(problem, SOLVED, "csv")
    records = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    assert [record["name"] for record in records[2:5]] == ["'" + name, "''" + name, 'a,"b"\n=c']
    assert_same_result(parsed(data, problem), SOLVED)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.text(max_size=4) | st.sampled_from(["a", " a", "x"]), min_size=3, max_size=3))
def test_any_names(names):
    problem = BLEND.replace(row_names=names, col_names=names)
    for format in ("json", "csv", "sol"):
        assert_same_result(parsed(written(problem, SOLVED, format), problem), SOLVED)


@pytest.mark.parametrize(
    "data",
    [
        '{"x": {"stout": -30, "ale": 40, "lager": 176}}',
        '{"stout": -30, "ale": 40, "lager": 176}'.encode("utf-16"),
        '{"version": "1", "x": {"stout": "-30", "ale": "40", "lager": "176"}}',
        "name,value\nale,40\nlager,176\nstout,-30",
        "\ufeffsep=;\r\nMy run\r\n\r\nValue; Variable\r\n"
        "40; ale\r\n;\r\n1.76D2; lager\r\n-30; stout\r\n",
        "ale\t40\rlager\t176\rstout\t-30\r",
        "# Objective value = 4467\nale 40\nlager   176\nstout -30\n",
    ],
)
def test_minimal_files_from_other_programs(data):
    found = parsed(data)
    assert (found.status, found.x.tolist(), found.objective) == ("optimal", [40, 176, -30], 4467)
    assert np.isnan(found.y).all() and np.isnan(found.s).all()


def test_a_certificate_alone_claims_its_verdict():
    found = parsed('{"row_certificate": {"malt": 1, "demand": 2, "mix": 3}}')
    assert (found.status, found.certificate.tolist()) == ("infeasible", [1, 2, 3])


def test_unlisted_names_are_zero():
    with pytest.warns(ipmpy.FormatWarning, match="2 of the columns.*zero"):
        assert parsed('{"x": {"lager": 16}}').x.tolist() == [0, 16, 0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ('{"x":\n {"ale": 1', "line 2.*not valid JSON"),
        ('{"version": 2, "x": {}}', "version is 2"),
        ('{"x": {"eel": 1}}', "no column named 'eel'"),
        ('{"x": {"ale": 1, "ale": 2}}', "twice"),
        ('{"x": {"ale": "1,5"}}', "must be a number"),
        ('{"x": [1, 2, 3]}', "by name"),
        ('{"status": "great", "x": {"ale": 1}}', "not a valid status"),
        ('{"status": "optimal"}', "no values"),
        pytest.param("[" * 100_000, "nested", id="deep"),
        ("name;value\nale;1,5", "line 2.*decimal point"),
        ("name,value\nale,1,5", "line 2.*decimal comma"),
        ("name,value\nale,1\nale,2", "line 3.*twice"),
        ("name,value\nale", "line 2.*truncated"),
        ("hello", "headings"),
    ],
)
def test_faults(data, cause):
    with pytest.raises(ipmpy.FormatError, match=cause):
        parsed(data)


def test_a_result_of_another_problem_is_refused():
    with pytest.raises(ipmpy.InputError, match="not of this problem"):
        written(ipmpy.LP([1]), SOLVED, "json")
