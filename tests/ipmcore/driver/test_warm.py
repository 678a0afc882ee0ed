import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import ipmpy
from ipmpy import generators

REUSED = "analysis is reused"


@pytest.fixture(scope="module")
def base():
    return generators.dispatch(6)


def moved(problem, share):
    factors = 1 + share * np.random.default_rng(1).uniform(-1, 1, problem.n_cols)
    return problem.replace(c=problem.c * factors)


@pytest.mark.parametrize("presolve", [True, False])
def test_a_warm_start_saves_iterations(base, presolve):
    problem, options = moved(base, 0.01), {"presolve": presolve, "linear_solver": "builtin"}
    cold = ipmpy.solve(problem, **options)
    warm = ipmpy.solve(problem, ipmpy.solve(base), **options)
    assert warm.objective == pytest.approx(cold.objective, rel=1e-7)
    assert 0 < warm.iterations < cold.iterations


def test_a_qp_starts_warm(base):
    names = ("A", "row_lower", "row_upper", "lower", "upper")
    first = ipmpy.QP(0.1 * sp.identity(base.n_cols), base.c, **{k: getattr(base, k) for k in names})
    problem = moved(first, 0.01)
    cold, warm = ipmpy.solve(problem), ipmpy.solve(problem, ipmpy.solve(first))
    assert warm.objective == pytest.approx(cold.objective, rel=1e-7)
    assert warm.iterations < cold.iterations


@pytest.mark.parametrize("chained", [True, False])
def test_a_nearby_lp_needs_pivots_only(base, chained):
    solver = ipmpy.LPSolver()
    start = solver.solve(base)
    for share in (0.01, -0.01, 0.02):
        problem = moved(base, share)
        warm = solver.solve(problem, start)
        assert (warm.status, warm.iterations) == ("optimal", 0)
        assert warm.objective == pytest.approx(ipmpy.solve(problem).objective, rel=1e-7)
        assert ipmpy.verify(problem, warm, tol=1e-8)
        start = warm if chained else start


@pytest.mark.parametrize("value", [1e9, -3.0, np.nan])
def test_a_poor_start_does_no_harm(base, value):
    cold = ipmpy.solve(base)
    result = ipmpy.solve(base, (np.full(base.n_cols, value), np.full(base.n_rows, value), None))
    assert result.objective == pytest.approx(cold.objective, rel=1e-7)
    assert result.iterations <= 2 * cold.iterations


def test_a_warm_start_still_finds_infeasibility(base):
    problem = base.replace(upper=np.maximum(base.lower, 0))
    assert ipmpy.solve(problem, ipmpy.solve(base)).status == "infeasible"


def test_a_bare_x_of_another_size_is_refused(base):
    with pytest.raises(ipmpy.InputError, match="start's x"):
        ipmpy.solve(base, np.ones(3))


def test_a_reused_analysis_gives_the_same_bits(base, capsys):
    solver = ipmpy.LPSolver(presolve=False, verbose=True)
    problem = moved(base, 0.5).replace(A=base.A * 1.01)
    solver.solve(base)
    assert REUSED not in capsys.readouterr().out
    again = solver.solve(problem)
    assert REUSED in capsys.readouterr().out
    assert again.x.tobytes() == ipmpy.solve(problem, presolve=False).x.tobytes()


def test_a_changed_pattern_is_noticed(capsys):
    solver = ipmpy.LPSolver(presolve=False, verbose=True)
    first = ipmpy.LP.standard([1, 2, 3], [[1, 1, 0], [0, 1, 1]], [1, 2])
    solver.solve(first)
    assert solver.solve(first.replace(A=[[0, 1, 1], [1, 1, 0]])).objective == pytest.approx(3)
    assert REUSED not in capsys.readouterr().out


def test_a_used_solver_pickles(base):
    solver = ipmpy.LPSolver(tol=1e-7)
    expected = solver.solve(base).objective
    assert pickle.loads(pickle.dumps(solver)).solve(base).objective == expected


def test_an_lcco_starts_cold_after_a_result_without_a_point():
    problem = ipmpy.LCCO(
        lambda x: x @ x, lambda x: 2 * x, lambda x: 2 + 0 * x, A=[[1, 1]], row_lower=1
    )
    failure = ipmpy.solve(problem.replace(upper=0.1))
    assert failure.status == "infeasible"
    assert ipmpy.solve(problem, failure).x == pytest.approx([0.5, 0.5])


def test_an_option_assigned_to_a_solver_is_not_ignored():
    with pytest.raises(ipmpy.OptionError, match=r"LPSolver\(tol="):
        ipmpy.LPSolver().tol = 1e-3
