"""Models whose iterates go far out: to a big-M that is active, or to a very flat minimum."""

import numpy as np
import pytest
from numpy import inf

import ipmpy


def capped_ray(seed, shortfall):
    """Rows that are all tight, and a ray that only a huge upper bound ends."""
    rng = np.random.default_rng(seed)
    n, m = 6, 4
    ray, x = np.append(1, rng.integers(0, 3, n - 1)), rng.integers(32, 128, n) / 64
    A, c = rng.integers(-2, 3, (m, n)), rng.normal(size=n)
    A[:, 0] -= A @ ray
    c[0] -= c @ ray + 1
    A = np.vstack([A, -rng.integers(1, 3, m) @ A])
    row_lower = A @ x + np.append(np.zeros(m), shortfall)
    return ipmpy.LP(c, A=A, row_lower=row_lower, upper=10 ** rng.uniform(7, 13))


@pytest.mark.parametrize("presolve", [True, False])
def test_a_huge_x_hides_no_infeasibility(presolve):
    statuses = [ipmpy.solve(capped_ray(seed, 0.01), presolve=presolve).status for seed in range(60)]
    assert "optimal" not in statuses
    assert statuses.count("infeasible") >= 57


def test_an_optimum_at_a_big_m_is_reached():
    problems = [capped_ray(seed, 0) for seed in range(30)]
    results = [ipmpy.solve(problem) for problem in problems]
    assert sum(result.status == "optimal" for result in results) >= 28
    for problem, result in zip(problems, results, strict=True):
        assert result.status != "optimal" or ipmpy.verify(problem, result)


@pytest.mark.parametrize("curvature", [1e-15, 1e-19])
def test_a_strictly_convex_qp_is_never_unbounded(curvature):
    problem = ipmpy.QP(np.diag([curvature, 1]), [-1, 1], A=[[1, 1]], row_lower=1, row_upper=inf)
    result = ipmpy.solve(problem)
    assert result.status in ("optimal", "inaccurate")
    assert result.status != "optimal" or result.x[0] == pytest.approx(1 / curvature)


@pytest.mark.parametrize("size", [1e15, 1e18])
def test_a_tiny_coefficient_is_not_taken_for_zero(size):
    others = [[1, 1, 1], [1, -1, 2], [1, 2, -1]]
    capped = ipmpy.LP(
        [-1, -1, 1],
        A=[[1 / size, 1, 1], *others],
        row_lower=[-inf, 1, 0, 0],
        row_upper=[1, inf, inf, inf],
    )
    forced = ipmpy.LP([1, 1, 1], A=[[1 / size, -1, -1], *others], row_lower=[1, 1, 0, 0])
    assert ipmpy.solve(capped).objective == pytest.approx(-size)
    assert ipmpy.solve(forced).objective == pytest.approx(size)
