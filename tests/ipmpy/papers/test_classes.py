"""Each of the three methods on each class of problem."""

import numpy as np
import planted
import pytest
from scipy.special import expit

import ipmpy
from ipmpy import examples

each_method = pytest.mark.parametrize("method", ["path-following", "full-newton", "algebraic"])


@each_method
@pytest.mark.parametrize("name", ["lp2", "qp", "entropy"])
def test_the_examples_without_a_start(method, name):
    result = ipmpy.solve(examples.get(name)[0], method=method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(examples.optimum(name), rel=1e-7)


@each_method
@pytest.mark.parametrize("eps", [None, 1e-7])
def test_an_lcco_from_its_start(method, eps):
    problem, start = examples.get("entropy")
    result = ipmpy.solve(problem, start, method=method, eps=eps)
    assert result.status == "optimal" and result.dual_residual < 1e-6
    assert result.objective == pytest.approx(examples.optimum("entropy"), abs=1e-6)


@each_method
@pytest.mark.parametrize("seed", range(3))
def test_planted_lcps(method, seed):
    M, q = planted.lcp(30, seed, symmetric=seed == 0)
    result = ipmpy.solve(problem := ipmpy.LCP(M, q), method=method)
    assert result.status == "optimal" and ipmpy.verify(problem, result)


def test_algebraic_from_the_central_path_of_an_lcp():
    M = np.array([[2.0, 1, 0], [-1, 1, 3], [0, -3, 1]])
    problem, ones = ipmpy.LCP(M, 1 - M.sum(axis=1)), np.ones(3)
    result = ipmpy.solve(problem, (ones, ones), method="algebraic", eps=1e-8)
    assert result.status == "optimal"
    np.testing.assert_allclose(result.x, ipmpy.solve(problem).x, atol=1e-4)


@each_method
@pytest.mark.parametrize("lower", [-np.inf, -1e3])
@pytest.mark.parametrize("seed", range(3))
def test_an_objective_on_which_undamped_newton_steps_diverge(method, lower, seed):
    centre = np.random.default_rng(seed).uniform(3, 9, 5)
    problem = ipmpy.LCCO(
        lambda x: np.logaddexp(x - centre, centre - x).sum(),
        lambda x: np.tanh(x - centre),
        lambda x: 4 * expit(2 * (x - centre)) * expit(2 * (centre - x)),
        n=5,
        lower=lower,
    )
    result = ipmpy.solve(problem, method=method)
    assert result.status == "optimal"
    np.testing.assert_allclose(result.x, centre, atol=1e-5)


@pytest.mark.parametrize("n", [5, 20, 100])
@pytest.mark.parametrize("theta", [0.5, 1 / 16])
def test_the_example_of_gck_as_printed_is_optimal(n, theta):
    problem, _ = examples.get("triangular_lcp", n)
    result = ipmpy.solve(problem, method="full-newton", eps=1e-4, xi_p=0.5, xi_d=1, theta=theta)
    assert result.status == "optimal" and ipmpy.verify(problem, result, tol=1e-3)
    np.testing.assert_allclose(result.x, np.eye(n)[-1], atol=1e-4)


@each_method
@pytest.mark.parametrize("seed", range(4))
def test_a_regression_on_raw_features_with_no_bounds(method, seed):
    rng = np.random.default_rng(seed)
    X = np.c_[np.ones(300), rng.uniform(18, 80, 300), rng.lognormal(10, 0.5, 300)]
    counts = rng.poisson(np.exp(X @ [-1, 0.01, 1e-5]))
    problem = ipmpy.LCCO(
        lambda w: np.exp(X @ w).sum() - counts @ X @ w,
        lambda w: X.T @ (np.exp(X @ w) - counts),
        lambda w: X.T * np.exp(X @ w) @ X,
        n=3,
        lower=-np.inf,
    )
    result = ipmpy.solve(problem, method=method)
    assert result.status == "optimal"
    np.testing.assert_allclose(result.x, ipmpy.solve(problem).x, rtol=1e-6)
