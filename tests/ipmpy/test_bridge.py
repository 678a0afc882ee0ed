"""A solve is one call into the core, which calls no Python."""

import gc
import sys

import numpy as np
import planted
import pytest
import scipy.sparse as sp

import ipmpy
from ipmpy import _bridge


def model(kind, storage):
    rng = np.random.default_rng(0)
    if storage == "dense":
        A, B = rng.normal(size=(8, 12)), rng.normal(size=(12, 12))
    else:
        A, B = planted.banded(rng, 150, 300, 3), planted.banded(rng, 300, 300, 2)
    n = A.shape[1]
    rows = {"A": A, "row_upper": A @ rng.random(n), "upper": 1}
    c = rng.normal(size=n)
    return ipmpy.LP(c, **rows) if kind == "LP" else ipmpy.QP(B.T @ B, c, **rows)


class Door:
    """Stands before a workspace, because a profiler is not told of every compiled call."""

    def __init__(self, workspace):
        self.workspace, self.calls, self.callbacks = workspace, 0, []

    def solve(self, *arguments):
        self.calls += 1
        gc.disable()  # a finaliser would count as a call
        earlier = sys.getprofile()
        sys.setprofile(self.note)
        try:
            return self.workspace.solve(*arguments)
        finally:
            sys.setprofile(earlier)
            gc.enable()

    def note(self, frame, event, _):
        if event == "call":
            self.callbacks.append(f"{frame.f_code.co_filename}: {frame.f_code.co_name}")


@pytest.fixture
def doors(monkeypatch):
    made, genuine = [], _bridge.workspace_for

    def guarded(options):
        made.append(Door(genuine(options)))
        return made[-1]

    monkeypatch.setattr(_bridge, "workspace_for", guarded)
    return made


@pytest.mark.parametrize("start", ["cold", "result", "bare x"])
@pytest.mark.parametrize("storage", ["dense", "sparse"])
@pytest.mark.parametrize("kind", ["LP", "QP"])
def test_one_call_into_the_core_and_none_back(kind, storage, start, doors):
    problem = model(kind, storage)
    first = ipmpy.solve(problem)
    start = {"cold": None, "result": first, "bare x": first.x}[start]
    doors.clear()
    result = ipmpy.solve(problem.replace(c=1.01 * problem.c + 0.001), start)
    assert result.status == "optimal"
    assert [(door.calls, door.callbacks) for door in doors] == [(1, [])]


def test_an_observer_is_seen_as_a_call_back(doors):
    ipmpy.solve(model("LP", "dense"), callback=lambda record: False)
    assert any("<lambda>" in name for name in doors[0].callbacks)


def test_the_python_layer_makes_no_other_call_into_the_core():
    problem, called = model("QP", "sparse"), []

    def note(frame, event, function):
        owner = getattr(function, "__module__", None) or type(function.__self__).__module__
        if owner.startswith("ipmcore"):
            called.append(function.__qualname__)

    sys.setprofile(lambda *event: note(*event) if event[1] == "c_call" else None)
    try:
        ipmpy.solve(problem)
    finally:
        sys.setprofile(None)
    assert called == ["Workspace.solve"]


def test_a_small_dense_solve_builds_no_scipy_matrix(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("a SciPy matrix was built")

    for layout in ("csc", "csr", "coo"):
        for flavour in ("array", "matrix"):
            monkeypatch.setattr(getattr(sp, f"{layout}_{flavour}"), "__init__", refuse)
    for kind in ("LP", "QP"):
        problem = model(kind, "dense")
        result = ipmpy.solve(problem)
        assert ipmpy.solve(problem.replace(c=problem.c + 0.01), result).status == "optimal"
    assert ipmpy.solve_qp(np.eye(2), np.ones(2), np.ones((1, 2)), -np.ones(1)).status == "optimal"
    assert ipmpy.solve(ipmpy.LCP([[2, 1], [1, 2]], [-1, 1])).status == "optimal"
    with pytest.raises(AssertionError, match="was built"):
        assert problem.A.nnz
