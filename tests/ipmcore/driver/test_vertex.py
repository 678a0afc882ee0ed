import pickle

import numpy as np
import pytest
from vertex_models import (
    assert_basic,
    highs_with_basis,
    inf,
    planted,
    references,
    rescaled,
    workshop,
)

import ipmpy
from ipmcore.base.budget import Stopped
from ipmcore.driver import pivots
from ipmpy import generators


def test_a_vertex_is_exact():
    result = ipmpy.solve(workshop(), crossover=True)
    assert (result.x.tolist(), result.objective) == ([2, 6], 36)
    assert (result.y.tolist(), result.s.tolist()) == ([0, 1.5, 1], [0, 0])
    assert result.col_status == ["basic", "basic"]
    assert result.row_status == ["basic", "upper", "upper"]
    assert "vertex" in result.message and "crossover" in result.timings
    assert pickle.loads(pickle.dumps(result)).row_status == result.row_status


def test_there_is_no_basis_unless_asked_for():
    result = ipmpy.solve(workshop())
    assert result.row_status is None and result.col_status is None and result.pivots == 0


@pytest.mark.parametrize("presolve", [True, False])
def test_ties_end_at_a_corner_of_the_optimal_face(presolve):
    A = np.vstack([np.kron(np.eye(7), np.ones(7)), np.kron(np.ones(7), np.eye(7))])
    problem = ipmpy.LP.standard(np.ones(49), A, np.ones(14))
    result = ipmpy.solve(problem, crossover=True, presolve=presolve)
    assert_basic(problem, result)
    assert sorted(result.x) == [0] * 42 + [1] * 7 and result.pivots > 0


EDGE_CASES = {
    "no rows": (ipmpy.LP([1, -1, 0], upper=3), -3),
    "no columns": (ipmpy.LP([], A=np.zeros((2, 0)), row_lower=-1, offset=4), 4),
    "nothing": (ipmpy.LP([]), 0),
    "empty lines": (ipmpy.LP([1, 1], A=[[0, 0], [1, 0]], row_lower=[0, 2], row_upper=[0, 5]), 2),
    "all fixed": (ipmpy.LP([1, -1], A=[[1, 1]], row_lower=3, lower=[1, 2], upper=[1, 2]), -1),
    "dependent rows": (ipmpy.LP.standard([1, 2], [[1, 1], [2, 2], [3, 3]], [1, 2, 3]), 1),
    "a line": (ipmpy.LP([1, 1, 0], A=[[1, 1, 0]], row_lower=2, lower=-inf), 2),
    "free row": (ipmpy.LP([1, 1], A=[[1, -1], [1, 2]], row_lower=[-inf, 2]), 1),
    "huge bounds": (ipmpy.LP([1, 1], A=[[1, 1]], row_lower=2, lower=[0, -1e15], upper=1e15), 2),
}


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("name", EDGE_CASES)
def test_edge_cases(name, presolve):
    problem, optimum = EDGE_CASES[name]
    result = ipmpy.solve(problem, crossover=True, presolve=presolve)
    assert_basic(problem, result)
    assert result.objective == optimum


def test_a_free_variable_is_basic_where_a_vertex_exists():
    problem = ipmpy.LP([0, 0], A=[[1, 1], [1, -1]], row_lower=-3, row_upper=5, lower=-inf)
    assert ipmpy.solve(problem, crossover=True).col_status == ["basic", "basic"]


@pytest.mark.parametrize(("size", "decades"), [(5, 0), (12, 0), (12, 4), (60, 0), (60, 3)])
def test_degenerate_models(size, decades):
    for seed in range(80):
        problem, optimum = planted(seed, size)
        problem = rescaled(problem, seed, decades)
        result = ipmpy.solve(problem, crossover=True, presolve=seed % 2)
        assert_basic(problem, result)
        assert result.objective == pytest.approx(optimum, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    "options", [{}, {"tol": 1e-2}, {"tol": 1e-11}, {"method": "path-following"}], ids=str
)
def test_highs_accepts_the_basis(options):
    pytest.importorskip("highspy")
    for problem in (generators.dispatch(4), generators.multicommodity(20, 3)):
        result = ipmpy.solve(problem, crossover=True, **options)
        assert_basic(problem, result)
        info = highs_with_basis(problem, result).getInfo()
        assert info.simplex_iteration_count == 0
        assert result.objective == pytest.approx(info.objective_function_value, rel=1e-11)


def failing_crossover(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(pivots, "crossover", fail)


@pytest.mark.parametrize(("error", "cause"), [(Stopped, "out of time"), (MemoryError, "of memory")])
def test_a_failure_keeps_the_interior_solution(monkeypatch, error, cause):
    failing_crossover(monkeypatch, error)
    result = ipmpy.solve(workshop(), crossover=True)
    assert result.status == "optimal" and result.col_status is None and cause in result.message
    assert np.array_equal(result.x, ipmpy.solve(workshop()).x)


def test_ctrl_c_during_crossover_is_not_forgotten(monkeypatch):
    failing_crossover(monkeypatch, KeyboardInterrupt)
    result = ipmpy.solve(workshop(), crossover=True)
    assert result.status == "interrupted" and result.objective == pytest.approx(36)
    with pytest.raises(KeyboardInterrupt):
        ipmpy.linprog([-1, -2], A_ub=[[1, 1]], b_ub=[1])


def test_a_vertex_that_does_not_verify_is_refused(monkeypatch):
    genuine = pivots.crossover

    def of_another_model(model, *rest):
        return genuine(model.replace(row_upper=2 * model.row_upper), *rest)

    monkeypatch.setattr(pivots, "crossover", of_another_model)
    result = ipmpy.solve(workshop(), crossover=True)
    assert result.objective == pytest.approx(36) and result.col_status is None
    assert "no vertex that verifies" in result.message


def test_other_outcomes_have_no_basis():
    curved = ipmpy.solve(ipmpy.QP(np.eye(2), [-1, -1]), crossover=True)
    assert curved.status == "optimal" and curved.col_status is None
    assert "linear programs only" in curved.message
    infeasible = ipmpy.solve(workshop().replace(lower=5), crossover=True)
    assert infeasible.status == "infeasible" and infeasible.col_status is None


@pytest.mark.data
def test_netlib(shared):
    pytest.importorskip("highspy")
    folder = shared / "data" / "netlib"
    for row in references(folder):
        if row["name"] in ("qap12", "qap15"):  # they take longer than all the others together
            continue
        problem = ipmpy.read(folder / row["file"])
        result = ipmpy.solve(problem, crossover=True)
        assert_basic(problem, result)
        assert result.objective == pytest.approx(float(row["objective"]), rel=1e-9), row["name"]
        assert highs_with_basis(problem, result).getInfo().simplex_iteration_count <= 5, row["name"]
