import numpy as np
import pytest
import scipy.sparse as sp

import ipmpy

PRODUCT = [[0, 1], [1, 0]]


def test_a_product_of_tied_variables_has_the_users_multipliers():
    problem = ipmpy.QP(PRODUCT, [1, 0], A=[[1, -1]], row_lower=6, row_upper=6, lower=None)
    result = ipmpy.solve(problem)
    assert np.allclose(result.x, [2.5, -3.5]) and np.allclose(result.y, -2.5)
    assert "convex where the equations" in result.message


def test_a_product_with_a_fixed_variable_is_linear():
    problem = ipmpy.QP(PRODUCT, [0, 0], lower=[2, -3], upper=[2, 5])
    result = ipmpy.solve(problem)
    assert result.objective == pytest.approx(-6) and np.allclose(result.s, [-3, 2])
    endless = problem.replace(lower=[2, -np.inf])
    result = ipmpy.solve(endless)
    assert result.status == "unbounded" and ipmpy.verify(endless, result)


def test_a_large_sparse_product_stays_sparse():
    n, eye = 3000, sp.eye_array(3000)
    Q, A = sp.block_array([[None, eye], [eye, None]]), sp.hstack([eye, -eye])
    problem = ipmpy.QP(Q, np.zeros(2 * n), A=A, row_lower=6, row_upper=6, lower=None)
    assert ipmpy.solve(problem).objective == pytest.approx(-9 * n)


@pytest.mark.parametrize("curvature", [-1, -1e-6])
def test_what_is_concave_along_the_equations_is_refused(curvature):
    rows = {"A": [[1, 0, 1]], "row_lower": 1, "row_upper": 1}
    problem = ipmpy.QP(np.diag([1, curvature, 1]), [0, 0, 0], **rows, lower=-1, upper=1)
    with pytest.raises(ipmpy.InputError, match="not convex"):
        ipmpy.solve(problem)
    assert not ipmpy.verify(problem, {"x": [0.5, 0, 0.5], "y": [0.5]})


@pytest.mark.parametrize("rounded", [lambda v: round(v, 3), lambda v: float(f"{v:.3g}")])
def test_a_rounded_covariance_is_repaired_with_a_notice(rounded):
    exact = np.cov(np.random.default_rng(0).normal(size=(30, 10)))
    Q = np.vectorize(rounded)(exact)
    problem = ipmpy.QP(Q, -np.arange(30) / 30, A=np.ones((1, 30)), row_lower=1, row_upper=1)
    result = ipmpy.solve(problem)
    assert result.objective == pytest.approx(ipmpy.solve(problem.replace(Q=exact)).objective, 1e-2)
    assert result.objective == pytest.approx(problem.c @ result.x + result.x @ Q @ result.x / 2)
    assert "changes no entry by more than" in result.message and ipmpy.verify(problem, result)
    with pytest.raises(ipmpy.InputError, match="not convex"):
        ipmpy.solve(problem, noise="exact")


def test_a_refusal_states_the_size_of_the_defect():
    with pytest.raises(ipmpy.InputError, match=r"the eigenvalue -0\.01"):
        ipmpy.solve(ipmpy.QP([[1, 1.01], [1.01, 1]], [0, 0]))
    with pytest.raises(ipmpy.InputError, match="a difference of 2e-06"):
        ipmpy.QP([[1e-6, 7.322091], [7.322093, 1e-6]], [0, 0])
    with pytest.raises(ipmpy.InputError, match="one triangle"):
        ipmpy.QP([[1, 1e-5], [0, 1]], [0, 0])
