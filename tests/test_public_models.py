"""The public collections, against their reference objectives."""

import csv
from functools import cache

import numpy as np
import pytest
import scipy.sparse as sp

import ipmpy
from ipmcore.linalg.factory import cholmod_available
from ipmcore.transform.scaling import Scaling

pytestmark = pytest.mark.data

SLOW = {"qap15", "cont-300", "cont-201", "cont-200", "cvxqp1_l", "cvxqp2_l", "boyd2"}


@cache
def collection(folder, only=None):
    with open(folder / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["name"] not in SLOW]
    return [
        (row, ipmpy.read(folder / row["file"], relax=True))
        for row in rows
        if only is None or row["name"] in only
    ]


def misses(models, **options):
    found = {}
    for row, problem in models:
        result = ipmpy.solve(problem, **options)
        right = result.status == row["status"] and ipmpy.verify(problem, result)
        if right and row["status"] == "optimal":
            right = result.objective == pytest.approx(float(row["objective"]), rel=1e-6, abs=1e-6)
        if not right:
            found[row["name"]] = result
    return found


def disguised(problem, rng):
    """The same LP, with rows and columns shuffled, negated and rescaled."""
    sizes = (problem.n_rows, problem.n_cols)
    factors = (rng.choice([-1, 1], k) * 10 ** rng.uniform(-2, 2, k) for k in sizes)
    model = Scaling(*factors, 1.0).apply(problem.to_model())
    rows, cols = (rng.permutation(k) for k in sizes)
    row_lower, row_upper = np.sort([model.row_lower, model.row_upper], axis=0)[:, rows]
    lower, upper = np.sort([model.lower, model.upper], axis=0)[:, cols]
    bounds = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    A = model.A.to_scipy()[rows][:, cols]
    return ipmpy.LP(model.c[cols], A=A, offset=problem.offset, **bounds)


@pytest.mark.parametrize("name", ["netlib", "netlib-infeasible", "maros-meszaros"])
def test_collection(shared, name):
    assert misses(collection(shared / "data" / name)) == {}


def test_netlib_in_disguise(shared):
    rng = np.random.default_rng(0)
    models = collection(shared / "data" / "netlib")
    assert misses([(row, disguised(problem, rng)) for row, problem in models]) == {}


def test_cholmod(shared):
    if not cholmod_available():
        pytest.skip("CHOLMOD is not installed")
    models = collection(shared / "data" / "netlib", ("25fv47", "degen3", "dfl001"))
    assert misses(models, linear_solver="cholmod") == {}


def test_cholmod_ends_before_a_time_limit_that_it_would_overrun():
    if not cholmod_available():
        pytest.skip("CHOLMOD is not installed")
    m, rng = 12_000, np.random.default_rng(0)
    places = rng.integers(m, size=24 * m), np.repeat(np.arange(3 * m), 8)
    A = sp.csc_array((np.ones(24 * m), places))
    problem = ipmpy.LP.standard(np.ones(3 * m), A, A @ np.ones(3 * m))
    result = ipmpy.solve(problem, linear_solver="cholmod", presolve=False, time_limit=15, threads=1)
    assert result.status == "time_limit" and "would have overrun" in result.message


def test_large_models(shared):
    assert misses(collection(shared / "data" / "large", ("ken-11", "pds-06", "cre-b"))) == {}


@pytest.mark.parametrize("name", ["dsbmip", "model11"])
def test_data_of_very_different_sizes_cost_few_iterations(shared, name):
    models = collection(shared / "data" / "hard", (name,))
    assert misses(models, max_iterations=40) == {}


def test_models_that_the_simplex_method_takes(shared):
    models = collection(shared / "data" / "hard", ("bas1lp", "nemsemm1", "routing", "us04"))
    assert misses(models, threads=2) == {}
    assert all(ipmpy.solve(problem, threads=2).pivots for _, problem in models)
