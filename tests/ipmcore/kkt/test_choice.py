import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.kkt.choice import choose_kkt
from ipmcore.transform.chain import Transform
from ipmcore.transform.form import StandardForm

import ipmpy
from ipmcore.base.budget import Budget
from ipmpy import generators


def kept_columns(problem):
    return choose_kkt(StandardForm(Transform(problem.to_model())), "builtin", Budget()).n_kept


def test_short_columns_give_the_normal_equations():
    assert kept_columns(generators.transportation(100, 200)) == 0


def test_dense_columns_are_split_off():
    A = sp.hstack([np.ones((1000, 3)), sp.identity(1000), sp.eye(1000, k=1) + sp.identity(1000)])
    assert kept_columns(ipmpy.LP.standard(np.ones(2003), A, np.ones(1000))) == 3


def test_a_diagonal_hessian_keeps_the_normal_equations():
    lp = generators.transportation(30, 40)
    rows = {"A": lp.A, "row_lower": lp.row_lower, "row_upper": lp.row_upper}
    assert kept_columns(ipmpy.QP(sp.identity(lp.n_cols), lp.c, **rows)) == 0


@pytest.mark.parametrize("density", [0.03, 0.2, 1], ids=["short", "long", "dense"])
def test_each_way_of_assembly_gives_the_exact_newton_step(density):
    # With a quadratic objective and no bounds, one exact step solves the problem.
    rng = np.random.default_rng(0)
    A = rng.normal(size=(100, 300)) * (rng.random((100, 300)) < density)
    weights, b = rng.uniform(1, 9, 300), A @ rng.normal(size=300)
    problem = ipmpy.QP(np.diag(weights), 0, A=A, row_lower=b, row_upper=b, lower=-np.inf)
    result = ipmpy.solve(problem, presolve=False)
    assert result.iterations <= 2
    expected = A.T @ np.linalg.lstsq(A / weights @ A.T, b, rcond=None)[0] / weights
    np.testing.assert_allclose(result.x, expected, atol=1e-7)


def test_a_full_column_never_fills_the_normal_equations():
    m = 100_000
    problem = ipmpy.LP.standard(np.ones(m + 1), sp.hstack([np.ones((m, 1)), sp.identity(m)]), 1)
    kkt = choose_kkt(StandardForm(Transform(problem.to_model())), "cholmod", Budget())
    assert (kkt.n_kept, kkt.analysis.factor_nnz) == (1, m)
