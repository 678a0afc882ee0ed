import numpy as np
import planted
import pytest
import scipy.sparse as sp

import ipmpy


def degenerate(n, seed=0):
    """A strictly convex QP and its x. A third of the bounds are active with multiplier 0."""
    rng = np.random.default_rng(seed)
    B, A = planted.banded(rng, n, n, 3), planted.banded(rng, n // 5, n, 2)
    Q, kind = B.T @ B + sp.identity(n), rng.integers(3, size=n)
    x, s = ((kind == k) * rng.uniform(0.5, 2, n) for k in (0, 1))
    c = A.T @ rng.standard_normal(n // 5) + s - Q @ x
    return ipmpy.QP(Q, c, A=A, row_lower=A @ x, row_upper=A @ x), x


@pytest.mark.parametrize("request_", [{"polish": True}, {"tol": 1e-10}, {"crossover": True}])
def test_degenerate_pairs_get_full_accuracy(request_):
    problem, x = degenerate(3000)
    result = ipmpy.solve(problem, **request_)
    assert result.status == "optimal" and result.x == pytest.approx(x, abs=1e-10)


def test_a_small_problem_is_polished_unless_that_is_turned_off():
    problem, x = degenerate(20)
    assert np.abs(ipmpy.solve(problem).x - x).max() <= 1e-12
    assert np.abs(ipmpy.solve(problem, polish=False).x - x).max() > 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_polishing_never_verifies_worse(seed):
    rng = np.random.default_rng(seed)
    B, A = rng.standard_normal((3, 30)), rng.integers(-2, 3, (20, 30))
    problem = ipmpy.QP(B.T @ B, rng.integers(-3, 4, 30), A=A, row_upper=0, upper=1)
    plain, polished = (ipmpy.solve(problem, polish=polish) for polish in (False, True))
    assert polished.status == "optimal" and ipmpy.verify(problem, polished, tol=1e-11)
    assert polished.objective == pytest.approx(plain.objective, rel=1e-7, abs=1e-7)
