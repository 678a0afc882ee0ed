import io

import numpy as np
import pytest
import scipy.sparse as sp

import ipmpy
from ipmpy.options import Options


def scattered(m, n, per_column, seed=0):
    """A random pattern, whose factor is nearly full."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(m, size=per_column * n), np.repeat(np.arange(n), per_column)
    return sp.csc_array((rng.uniform(0.5, 1, per_column * n), (rows, columns)), shape=(m, n))


def packing(m=2500):
    return ipmpy.LP(-np.ones(2 * m), A=scattered(m, 2 * m, 5), row_upper=1)


def logged(problem, **options):
    log = io.StringIO()
    return ipmpy.solve(problem, log_file=log, tol=1e-6, **options), " ".join(log.getvalue().split())


@pytest.fixture(scope="module")
def optimum():
    return pytest.approx(ipmpy.solve(packing()).objective, rel=1e-5)


@pytest.mark.parametrize(
    ("limit", "reason", "is_presolved"),
    [
        ("12 MB", "a factor with", True),
        ("7 MB", "the factor needs far", True),
        (1e6, "an i", False),
    ],
)
def test_a_model_whose_factor_does_not_fit_is_solved(limit, reason, is_presolved, optimum):
    result, log = logged(packing(), memory_limit=limit)
    assert (result.status, result.linear_solver, result.objective) == ("optimal", "none", optimum)
    assert f"No room to factor: {reason}" in log and "memory_limit leaves" in log
    assert ("Presolve leaves" in log) == is_presolved


def test_a_limit_that_suffices_changes_nothing(optimum):
    result, log = logged(packing(), memory_limit="1 GB")
    assert (result.linear_solver, result.objective) == ("builtin", optimum)
    assert "No room" not in log


def test_the_machine_is_a_limit_too(monkeypatch, optimum):
    monkeypatch.setattr("ipmcore.linalg.factory.UNCHECKED_BYTES", 0)
    monkeypatch.setattr("ipmcore.linalg.factory.spare_memory", lambda: (5e6, "the test"))
    result, log = logged(packing())
    assert result.objective == optimum and "the test leaves" in log and "First-order" in log


def test_an_infeasible_model_is_proved_so_without_a_factor():
    A = scattered(2500, 5000, 5)
    problem = ipmpy.LP(
        np.ones(5000),
        A=sp.vstack([A, np.ones((1, 5000))]),
        row_lower=np.r_[np.full(2500, -np.inf), 1000],
        row_upper=np.r_[np.ones(2500), np.inf],
    )
    result, log = logged(problem, memory_limit="12 MB")
    assert result.status == "infeasible" and ipmpy.verify(problem, result) and "First-order" in log


@pytest.mark.parametrize("shift", [1e-3, -1e-2])
def test_convexity_is_tested_without_a_factor(shift):
    B = scattered(2000, 3000, 4)
    problem = ipmpy.QP(B.T @ B + shift * sp.identity(3000), -np.ones(3000), upper=1)
    if shift > 0:
        result, log = logged(problem, memory_limit="6 MB")
        assert result.status == "optimal" and ipmpy.verify(problem, result, tol=1e-6)
        assert "First-order" in log
    else:
        with pytest.raises(ipmpy.InputError, match="convex"):
            ipmpy.solve(problem, memory_limit="6 MB", noise="exact")


def test_what_needs_a_factor_is_refused_with_the_sizes():
    B = scattered(3000, 3000, 4)
    with pytest.raises(ipmpy.LimitError, match="memory_limit leaves"):
        ipmpy.solve(ipmpy.LCP(B.T @ B + sp.identity(3000), -np.ones(3000)), memory_limit="8 MB")
    with pytest.raises(ipmpy.LimitError, match="memory_limit leaves"):
        ipmpy.solve(packing(), method="path-following", memory_limit="8 MB")


@pytest.mark.parametrize(
    ("given", "size"),
    [(5, 5), ("2e9", 2e9), ("4 GB", 4e9), ("1.5g", 1.5e9), ("2MiB", 2**21), ("300 kB", 3e5)],
)
def test_a_size_may_have_a_unit(given, size):
    assert Options.parse({"memory_limit": given}).memory_limit == size


@pytest.mark.parametrize("given", [0, -1, "0 GB", "much", "4 GHz", "1,5 GB", True, np.nan])
def test_other_sizes_are_refused(given):
    with pytest.raises(ipmpy.OptionError, match="such as '4 GB'"):
        Options.parse({"memory_limit": given})
