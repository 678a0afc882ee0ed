"""What a release offered still works: its names and flags, and the files that it stored.

Each folder of data/released was written by that commit, from the objects of `samples`.
"""

import inspect
import json
import pickle
import re
import sys
from enum import EnumType
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import ipmpy
from ipmpy.cli import main

RELEASES = sorted((Path(__file__).parent / "data" / "released").iterdir())
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@cache
def samples():
    names = {"row_names": ["wood", "labour"], "col_names": ["chair", "table"]}
    rows = {"A": [[5, 20], [10, 15]], "row_upper": [400, 450], **names}
    lp = ipmpy.LP([45, 80], maximize=True, offset=7, **rows)
    return {
        "lp": lp,
        "qp": ipmpy.QP([[2, 1], [1, 4]], [-90, -160], **rows),
        "lcp": ipmpy.LCP([[2, 1], [-1, 2]], [-2, 5]),
        "result": ipmpy.solve(lp, crossover=True),
        "kernel": ipmpy.kernel("exp_tan", p=2),
        "solver": ipmpy.LPSolver(tol=1e-7),
    }


def surface(release):
    """Each name with its parameters, as (name, kind), and each flag as "ipmpy COMMAND FLAG"."""
    return json.loads((release / "surface.json").read_text("utf-8"))


def unpickled(release):
    if np.lib.NumpyVersion(np.__version__) < "1.26.1":
        pytest.skip("this NumPy cannot read the arrays that NumPy 2 pickles")
    return pickle.loads((release / "objects.pickle").read_bytes())


def assert_same_problem(stored, made):
    assert type(stored) is type(made) and stored.col_names == made.col_names
    theirs, ours = ipmpy.solve(stored), ipmpy.solve(made)
    assert [*theirs.x, theirs.objective] == pytest.approx([*ours.x, ours.objective], abs=1e-6)


def assert_same_solution(stored):
    for part in "xys":
        assert getattr(stored, part) == pytest.approx(getattr(samples()["result"], part))


def test_names_keep_their_parameters(release):
    for path, before in surface(release).items():
        if " " in path:
            continue
        owner, _, name = path.rpartition(".")
        value = getattr(samples()[owner] if owner in samples() else import_module(owner), name)
        if isinstance(value, EnumType):
            assert all(value(each.value) is value(value=each.value) is each for each in value), path
            if sys.version_info >= (3, 12):  # newer Pythons give every enum `(*values)`
                continue
        if before:
            parameters = inspect.signature(value).parameters.values()
            now = [[p.name, p.kind.name] for p in parameters if not p.kind.name.startswith("VAR")]
            positional = [parameter for parameter in before if parameter[1] != "KEYWORD_ONLY"]
            assert now[: len(positional)] == positional, path
            assert dict(before).keys() <= dict(now).keys(), path


def test_commands_keep_their_flags(release, capsys):
    promised = {tuple(path.split()[1:]) for path in surface(release) if " " in path}
    offered = set()
    for command in {command for command, _ in promised}:
        assert main([command, "--help"]) == 0
        offered |= {(command, flag) for flag in re.findall(r"--[\w-]+", capsys.readouterr().out)}
    assert promised and promised - offered == set()


@pytest.mark.parametrize("name", ["lp.mps", "lp.lp", "qp.mps", "qp.lp"])
def test_model_files(release, name):
    assert_same_problem(ipmpy.read(release / name), samples()[name[:2]])


@pytest.mark.parametrize("name", ["solution.json", "solution.csv"])
def test_solution_files(release, name):
    assert_same_solution(ipmpy.read_solution(samples()["lp"], release / name))


@pytest.mark.parametrize("name", ["lp", "qp", "lcp"])
def test_pickled_problems(release, name):
    assert_same_problem(unpickled(release)[name], samples()[name])


def test_a_pickled_solver_result_and_kernel(release):
    stored = unpickled(release)
    assert_same_solution(stored["result"])
    assert stored["solver"].options.tol == 1e-7
    assert_same_solution(stored["solver"].solve(samples()["lp"], stored["result"]))
    assert stored["kernel"].psi(2.0) == samples()["kernel"].psi(2.0)
