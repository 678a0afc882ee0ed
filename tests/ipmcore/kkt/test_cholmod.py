"""When CHOLMOD runs, and what keeps its normal equations affordable."""

import io

import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.kkt.choice import choose_kkt
from ipmcore.linalg.ordering.analysis import analyse
from ipmcore.transform.chain import Transform
from ipmcore.transform.form import StandardForm
from matrices import lower_triangle, scattered, symmetric

import ipmpy
from ipmcore.base.budget import Budget, Stopped
from ipmcore.linalg.factory import cholmod_available, make_factoriser
from ipmpy import examples, generators

pytestmark = pytest.mark.skipif(not cholmod_available(), reason="CHOLMOD is not installed")


def logged(problem, **options):
    log = io.StringIO()
    return ipmpy.solve(problem, log_file=log, **options), " ".join(log.getvalue().split())


def with_dense_columns(m, dense, seed):
    """The dense columns are basic at the optimum, so the rest of A D A' becomes singular."""
    rng = np.random.default_rng(seed)
    band = sp.identity(m) + sp.diags(rng.normal(size=m - 1), 1)
    B = rng.normal(size=(m, dense)) * (rng.random((m, dense)) < 0.7)
    A = sp.hstack([B, band, -sp.identity(m)]).tocsc()
    x = np.r_[rng.uniform(1, 9, dense), rng.random(2 * m) * (rng.random(2 * m) < 0.4)]
    c = A.T @ rng.normal(size=m) + rng.random(len(x)) * (x == 0)
    return ipmpy.LP.standard(c, A, A @ x), c @ x


@pytest.mark.parametrize("method", ["path-following", "full-newton", "algebraic"])
def test_it_is_the_default_of_the_papers_methods(method):
    for problem in (examples.get("lp4")[0], generators.transportation(30, 40)):
        assert ipmpy.solve(problem, method=method).linear_solver == "cholmod"
    assert ipmpy.solve(problem, method=method, linear_solver="builtin").linear_solver == "builtin"
    assert ipmpy.solve(problem, kernel="exp_tan").linear_solver == "builtin"


def test_the_schur_complement_solves_the_newton_system():
    problem, _ = with_dense_columns(900, 11, seed=0)
    form = StandardForm(Transform(problem.to_model()))
    kkt, twin = (choose_kkt(form, name, Budget()) for name in ("cholmod", "builtin"))
    assert (kkt.name, kkt.n_kept) == ("cholmod", 11) and kkt.analysis.factor_nnz < 5000
    rng, (m, n) = np.random.default_rng(0), problem.A.shape
    system = rng.uniform(0.1, 9, n), np.full(m, 1e-3), rng.normal(size=n), rng.normal(size=m)
    for found, expected in zip(kkt.solution(*system), twin.solution(*system), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(2))
def test_a_schur_complement_of_low_rank_is_repaired(seed):
    m, width, rng = 5000, 400, np.random.default_rng(seed)
    B = sp.random(m, 30, 0.03, random_state=seed) @ (rng.random((30, width)) < 0.4)
    problem = ipmpy.LP.standard(np.ones(width + m), sp.hstack([B, sp.identity(m)]), 1)
    kkt = choose_kkt(StandardForm(Transform(problem.to_model())), "cholmod", Budget())
    # The form sorts its columns by length. B alone can meet r at no cost, so dy is 0.
    diagonal, r = np.r_[np.ones(m), np.full(width, 1e-14)], B @ rng.random(width)
    _, dy = kkt.solution(diagonal, np.full(m, 1e-10), np.zeros(width + m), r)
    assert kkt.n_kept == width
    np.testing.assert_allclose(dy, 0, atol=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("options", [{"linear_solver": "cholmod"}, {"method": "path-following"}])
def test_dense_columns_stay_out_of_the_factor(options, seed):
    problem, optimum = with_dense_columns(1500, 1 + 6 * seed, seed)
    result, log = logged(problem, presolve=False, **options)
    assert (result.status, result.linear_solver) == ("optimal", "cholmod")
    assert result.objective == pytest.approx(optimum, rel=1e-7)
    assert f"Schur complement: {1 + 6 * seed}" in log and "Trying again" not in log


def test_far_dearer_normal_equations_give_way_and_the_log_says_why():
    # Each of many variables is in many rows, but only its neighbours share them.
    m, n, rng = 30_000, 300, np.random.default_rng(0)
    first = rng.integers(n - 1, size=m)
    places = np.tile(np.arange(m), 2), np.r_[first, first + 1]
    A = sp.csc_array((rng.uniform(1, 2, 2 * m), places))
    problem = ipmpy.LP(np.ones(n), A=A, row_lower=rng.random(m))
    result, log = logged(problem, method="path-following", presolve=False, max_iterations=1)
    assert result.linear_solver == "builtin" and "normal equations would cost far more" in log


def test_a_coupled_hessian_has_no_normal_equations():
    result, log = logged(examples.get("qp")[0], method="algebraic")
    assert result.linear_solver == "builtin" and "there are no normal equations" in log


def test_a_factorisation_that_would_overrun_the_time_limit_is_not_started():
    lower = lower_triangle(symmetric(scattered(20_000, 4)))
    analysis = analyse(lower, Budget())
    budget = Budget(time_limit=analysis.factor_cost)
    with pytest.raises(Stopped):
        make_factoriser(lower, analysis, 0, "cholmod", budget)
    assert budget.timed_out and budget.remaining > 0


def test_dependent_rows_print_nothing(capfd):
    A = np.random.default_rng(0).normal(size=(100, 300))
    A = np.vstack([A, A[:50] + A[50:]])
    problem = ipmpy.LP.standard(np.ones(300), A, A.sum(axis=1))
    assert ipmpy.solve(problem, linear_solver="cholmod", presolve=False).status == "optimal"
    assert capfd.readouterr() == ("", "")
