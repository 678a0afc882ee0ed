import csv
from math import inf

import numpy as np
import planted
import pytest
import scipy.sparse as sp

import ipmpy


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("n", [40, 600, 3000])
def test_singular_degenerate_problems(n, symmetric):
    M, q = planted.lcp(n, seed=n, symmetric=symmetric)
    problem = ipmpy.LCP(M, q)
    result = ipmpy.solve(problem)
    assert result.status == "optimal" and result.linear_solver in {"builtin", "cholmod"}
    assert planted.natural_residual(M, q, result.x) <= 1e-9
    assert result.objective == pytest.approx(result.x @ (M @ result.x + q), abs=1e-12)
    assert ipmpy.verify(problem, result)


@pytest.mark.parametrize("seed", range(5))
def test_box_bounds_in_any_units(seed):
    rng, n = np.random.default_rng(seed), 30
    B = rng.standard_normal((n, n))
    M, x = np.eye(n) + B - B.T, rng.standard_normal(n)
    kind = np.arange(n) % 6  # at lower, at upper, inside a box, free, fixed, only an upper bound
    lower = np.choose(kind, [x, x - 1, x - 1, -inf, x, -inf])
    upper = np.choose(kind, [inf, x, x + 1, inf, x, x])
    s = np.choose(kind, [1, -1, 0, 0, 3, -2])
    units, size = 10 ** rng.uniform(-4, 4, n), 10 ** rng.uniform(-8, 8)
    problem = ipmpy.LCP(
        size * units[:, None] * M * units,
        size * units * (s - M @ x),
        lower=lower / units,
        upper=upper / units,
    )
    result = ipmpy.solve(problem)
    assert result.x * units == pytest.approx(x, abs=1e-9)
    assert result.s / (size * units) == pytest.approx(s, abs=1e-8)


@pytest.mark.parametrize(
    ("M", "q"),
    [
        ([[0]], [-1]),
        ([[1, -1], [-1, 1]], [-1, -1]),
        ([[0, 1], [-1, 0]], [-1, -1]),
        ([[1, 0, 0], [0, 1, -1], [0, -1, 1]], [-1e9, -1, -1]),
    ],
)
def test_infeasibility_comes_with_a_proof(M, q):
    problem = ipmpy.LCP(M, q)
    result = ipmpy.solve(problem)
    y = result.certificate
    assert result.status == "infeasible" and ipmpy.verify(problem, result)
    assert y.min() >= 0 and (y @ np.array(M)).max() <= 1e-9 and y @ q < 0


def test_a_feasible_problem_that_is_not_monotone_gets_no_false_verdict():
    # x = (0, 1) is feasible, but s2 > 0 everywhere forces x2 = 0, and then s1 < 0.
    result = ipmpy.solve(ipmpy.LCP([[0, 1], [0, 1]], [-1, 1]))
    assert result.status not in ("optimal", "infeasible", "unbounded")
    assert "not monotone" in result.message


@pytest.mark.parametrize("M", [[[1, 5], [0, 1]], [[1, 3], [3, 1]]])
def test_a_matrix_that_is_not_monotone_is_tried(M):
    M, q = np.array(M), np.array([-1, -2])
    assert planted.natural_residual(M, q, ipmpy.solve(ipmpy.LCP(M, q)).x) <= 1e-9


def test_verify_rejects_a_wrong_x():
    problem = ipmpy.LCP([[2, 1], [-1, 2]], [-2, 5])
    result = ipmpy.solve(problem)
    result.x = result.x + 0.01
    assert not ipmpy.verify(problem, result)


def test_no_variables():
    assert ipmpy.solve(ipmpy.LCP(np.empty((0, 0)), [])).status == "optimal"


@pytest.mark.data
def test_public_problems(shared):
    folder = shared / "data/lcp"
    for row in csv.DictReader((folder / "reference.csv").read_text().splitlines()):
        data = np.load(folder / row["file"])
        M = sp.csc_array((data["data"], data["indices"], data["indptr"]), tuple(data["shape"]))
        result = ipmpy.solve(ipmpy.LCP(M, data["q"]))
        if row["feasible"] == "no":
            assert result.status == "infeasible"
        else:
            assert result.status == "optimal", row["name"]
            assert planted.natural_residual(M, data["q"], result.x) <= 1e-6, row["name"]


@pytest.mark.parametrize("sign", [1, -1])
def test_an_empty_row_with_the_wrong_sign_is_infeasible_in_any_units(sign):
    bounds = {"lower": 0} if sign > 0 else {"lower": None, "upper": 0}
    problem = ipmpy.LCP(np.diag([0, 1e6, 1e6]), sign * np.array([-2e-5, -2e4, -2e4]), **bounds)
    result = ipmpy.solve(problem)
    assert result.status == "infeasible"
    assert ipmpy.verify(problem, result)


def test_rows_in_units_of_their_own_give_no_false_optimum():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        B, x = rng.normal(size=(8, 8)), rng.uniform(0.5, 2, 8)
        M, rows, cols = B @ B.T + np.eye(8), *(10 ** rng.uniform(-k, k, 8) for k in (4, 8))
        result = ipmpy.solve(ipmpy.LCP(rows[:, None] * M * cols, -rows * (M @ x)))
        assert result.status == "optimal"
        np.testing.assert_allclose(result.x * cols, x, rtol=1e-8)
