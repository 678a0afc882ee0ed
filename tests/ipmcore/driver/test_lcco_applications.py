"""Seeded families of LCCOs that are hard for Newton's method, checked with NumPy alone."""

from math import inf

import numpy as np
import pytest

import ipmpy
from benchmarks.lcco import models

SEEDS = range(4)


def solved(problem, start=None, **options):
    """The result, once its optimality conditions hold relative to the objective."""
    result = ipmpy.solve(problem, start, **options)
    assert result.status == "optimal", result.message
    x, A = result.x, problem.A
    values, duals = np.r_[A @ x, x], np.r_[result.y, result.s]
    lower, upper = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
    assert np.abs(values - values.clip(lower, upper)).max() <= 1e-7 * (1 + np.abs(values).max())
    sides = np.nan_to_num(np.where(duals > 0, lower, upper), posinf=0, neginf=0)
    gap = np.abs(duals * (values - sides)).sum()
    gap += np.abs((problem.jac(x) - A.T @ result.y - result.s) * x).sum()
    assert gap <= 1e-6 * (1 + abs(problem.fun(x)))
    return result


@pytest.mark.parametrize("seed", [2, 3, 4])
@pytest.mark.parametrize("presolve", [True, False])
def test_traffic_has_dependent_rows_and_columns_without_curvature(seed, presolve, capsys):
    solved(models.traffic(12, 20, 100, seed=seed).problem, presolve=presolve, verbose=True)
    log = capsys.readouterr().out
    assert ("drops 20 dependent equations" in log) == presolve
    assert "Trying again" not in log


def test_dependent_equations_that_disagree_are_proved_infeasible():
    problem = models.entropic_transport(4, 0.1).problem
    totals = problem.row_lower + 0.01 * (np.arange(8) == 0)
    problem = problem.replace(row_lower=totals, row_upper=totals)
    result = ipmpy.solve(problem)
    assert result.status == "infeasible" and ipmpy.verify(problem, result)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("family", "arguments", "most_iterations"),
    [
        (models.geometric_program, (60, 10, 10), 60),
        (models.geometric_program, (100, 20, 100), 120),
        (models.robust_fit, (200, 8, 1e4), 100),
        (models.total_variation, (200, 1e-4), 100),
    ],
)
def test_nearly_piecewise_linear_objectives(family, arguments, most_iterations, seed):
    assert solved(family(*arguments, seed=seed).problem).iterations <= most_iterations


def test_the_curvature_on_a_kink_does_not_loosen_the_tolerance():
    rounded, sharp = (ipmpy.solve(models.total_variation(50, e).problem) for e in (1e-7, 1e-11))
    assert rounded.status == "optimal"
    assert sharp.status != "optimal" or sharp.objective == pytest.approx(rounded.objective, 1e-4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("family", "arguments"),
    [
        (models.insurance_claims, (300, 0)),
        (models.poisson, (200, 10, 8)),
        (models.poisson, (100, 40, 5)),
        (models.logistic, (200, 15, 10)),
        (models.logistic, (50, 100, 6)),
    ],
)
def test_regressions_on_raw_features(family, arguments, seed):
    solved(family(*arguments, seed=seed).problem)


@pytest.mark.parametrize("row", [{"row_upper": 1}, {"row_lower": 0.5, "row_upper": 0.5}])
def test_raw_features_under_a_row(row):
    problem = models.insurance_claims(300, 0).problem
    solved(problem.replace(A=[[0, 1, 1, 1]], **{"row_lower": -inf} | row))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_good_start_is_kept(seed):
    problem = models.insurance_claims(300, 0, seed).problem
    cold = solved(problem)
    warm = solved(problem, cold.x)
    assert warm.history[0].objective == pytest.approx(cold.objective, rel=1e-4)
    assert warm.iterations < cold.iterations


@pytest.mark.parametrize("guard", [1e-300, 1e-12, 1e-9])
@pytest.mark.parametrize("empty", [0, 10])
def test_a_bound_that_guards_a_logarithm(guard, empty):
    A = np.r_[np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))]
    origins, destinations = np.array([40, empty, 60 - empty]), np.array([30, 50, 20])
    totals = np.r_[origins, destinations]
    terms = lambda x: x @ np.log(x), lambda x: np.log(x) + 1, lambda x: 1 / x
    result = ipmpy.solve(ipmpy.LCCO(*terms, A=A, row_lower=totals, row_upper=totals, lower=guard))
    assert result.status == "optimal", result.message
    assert result.x == pytest.approx(np.outer(origins, destinations).ravel() / 100, abs=1e-5)
