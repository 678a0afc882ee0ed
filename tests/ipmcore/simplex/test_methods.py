"""The simplex methods by themselves, which also puts the factors through many updates."""

import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.simplex.cold import solve_from_slacks
from known_verdicts import known_model
from vertex_models import planted

import ipmpy
from ipmcore.base.budget import Budget, Stopped
from ipmcore.simplex.basis import Basis, BasisStatus
from ipmcore.simplex.crossover import crossover
from ipmcore.simplex.methods import Simplex
from ipmpy import generators


def from_basis(problem, basic, budget=None):
    tableau = Basis(problem.to_model(), budget or Budget())
    status = np.full(tableau.size, BasisStatus.LOWER, np.int8)
    status[basic] = BasisStatus.BASIC
    return tableau, tableau.set_basis(status)


def from_slacks(problem, budget=None):
    return from_basis(problem, problem.n_cols + np.arange(problem.n_rows), budget)[0]


def objective(problem, tableau):
    return problem.offset + problem.c @ tableau.solution()[0][: problem.n_cols]


@pytest.mark.parametrize(
    ("size", "density"), [(1, 1), (8, 0.5), (60, 1), (300, 0.01), (900, 0.002)]
)
def test_whole_solutions_come_out_exactly(size, density):
    rng = np.random.default_rng(size)
    B = rng.integers(-9, 10, (size, size)) * (rng.random((size, size)) < density)
    B[np.arange(size), rng.permutation(size)] += 11
    x, y = rng.integers(-5, 6, (2, size))
    tableau, intact = from_basis(
        ipmpy.LP.standard(B.T @ y, B, B @ x).replace(lower=-9), range(size)
    )
    values, multipliers = tableau.solution()
    assert intact
    assert np.array_equal(values[:size], x) and np.array_equal(multipliers[size:], y)


def bordered_chain(rng, n, rows, cols, density):
    """A tridiagonal matrix, some of whose rows and columns have whole numbers all along."""
    B = sp.diags([-1.0, 4.0, -2.0], [-1, 0, 1], shape=(n, n)).tocsr()
    for count in (rows, cols):
        lines = rng.integers(-3, 4, (count, n)) * (rng.random((count, n)) < density)
        B = (B + sp.eye(n).tocsc()[:, rng.choice(n, count)] @ sp.csr_array(lines)).T
    return B


@pytest.mark.parametrize("density", [1, 0.2])
@pytest.mark.parametrize(("rows", "cols"), [(1, 0), (0, 1), (3, 3)])
def test_dense_rows_and_columns_leave_the_work_of_factoring_linear(rows, cols, density):
    n, rng = 20_000, np.random.default_rng([rows, cols])
    B, (x, y) = bordered_chain(rng, n, rows, cols, density), rng.integers(1, 6, (2, n))
    tableau, intact = from_basis(ipmpy.LP.standard(B.T @ y, B, B @ x), range(n))
    values, multipliers = tableau.solution()
    # Lines of up to 200 entries are still scanned, so that is the bound for each nonzero.
    assert intact and n < tableau.factors.entries_visited < 200 * B.nnz
    assert np.array_equal(values[:n], x) and np.array_equal(multipliers[n:], y)


@pytest.mark.parametrize("seed", range(4))
def test_the_crash_finds_the_basis_among_dense_rows_and_columns(seed):
    n, rng = 5000, np.random.default_rng(seed)
    B, (x, y) = bordered_chain(rng, n, 2, 2, 0.5), rng.uniform(1, 2, (2, n))
    tableau = crossover(ipmpy.LP.standard(B.T @ y, B, B @ x).to_model(), x, y, Budget())
    assert Simplex(tableau, 1e-9).optimise() and tableau.pivots <= 4
    assert tableau.solution()[0][:n] == pytest.approx(x)


@pytest.mark.parametrize(("size", "rank"), [(4, 2), (40, 31), (5, 0)])
def test_rows_replace_dependent_columns(size, rank):
    rng = np.random.default_rng(size)
    B = rng.integers(-4, 5, (size, rank)) @ rng.integers(-4, 5, (rank, size))
    tableau, intact = from_basis(ipmpy.LP(np.ones(size), A=B), range(size))
    basic = tableau.status() == BasisStatus.BASIC
    assert not intact and basic[:size].sum() == rank
    assert np.linalg.matrix_rank(np.hstack([B, -np.eye(size)])[:, basic]) == size


@pytest.mark.parametrize("size", [6, 20, 80])
def test_planted_optima_are_reached_from_any_basis(size):
    for seed in range(60):
        problem, optimum = planted(seed, size)
        basic = np.random.default_rng(seed).permutation(sum(problem.A.shape))[: problem.n_rows]
        tableau, _ = from_basis(problem, basic)
        assert Simplex(tableau, 1e-9).optimise()
        assert objective(problem, tableau) == pytest.approx(optimum, abs=1e-8)


def test_crossover_recovers_from_a_point_that_is_far_off():
    for seed in range(60):
        problem, optimum = planted(seed, 30)
        y, x = (np.random.default_rng(seed).normal(size=size) for size in problem.A.shape)
        tableau = crossover(problem.to_model(), x, y, Budget())
        assert Simplex(tableau, 1e-9).optimise()
        assert objective(problem, tableau) == pytest.approx(optimum, abs=1e-8)


@pytest.mark.parametrize(
    "problem", [generators.dispatch(6), generators.regression(150, 30)], ids=["sparse", "dense"]
)
def test_a_long_run_updates_and_renews_the_factors(problem):
    tableau = from_slacks(problem)
    assert Simplex(tableau, 1e-9).optimise()
    assert 1 < tableau.factors.factorisations < tableau.pivots / 10
    assert objective(problem, tableau) == pytest.approx(ipmpy.solve(problem).objective, rel=1e-7)


def test_a_fully_degenerate_assignment_ends():
    ones, identity = np.ones((1, 30)), sp.identity(30)
    A = sp.vstack([sp.kron(identity, ones), sp.kron(ones, identity)])
    problem = ipmpy.LP.standard(np.ones(900), A, np.ones(60))
    tableau = from_slacks(problem)
    assert Simplex(tableau, 1e-9).optimise() and objective(problem, tableau) == 30


@pytest.mark.parametrize("bound", [{"row_upper": -1}, {"row_lower": 1}])
def test_a_model_without_an_optimum_is_not_called_optimal(bound):
    assert not Simplex(from_slacks(ipmpy.LP([-1, 0], A=[[1, 1]], **bound)), 1e-9).optimise()


def test_the_control_stops_the_pivots():
    budget = Budget()
    tableau = from_slacks(generators.transportation(4, 5), budget)
    budget.interrupt()
    with pytest.raises(Stopped):
        Simplex(tableau, 1e-9).optimise()


@pytest.mark.parametrize("kind", ["optimal", "infeasible", "unbounded"])
def test_a_cold_start_finds_the_optimum_if_there_is_one(kind):
    for seed in range(150):
        known = known_model(seed, kind, largest=40, big_m=False)
        problem = known.problem
        tableau = Basis(problem.to_model(), Budget())
        assert solve_from_slacks(tableau) == (kind == "optimal")
        if kind == "optimal":
            expected = ipmpy.solve(problem).objective
            assert objective(problem, tableau) == pytest.approx(expected, rel=1e-7, abs=1e-7)


def test_one_pivot_flips_all_the_bounds_of_a_knapsack():
    value, weight = np.random.default_rng(0).uniform(1, 2, (2, 1000))
    problem = ipmpy.LP(-value, A=[weight], row_upper=500, upper=1)
    tableau = Basis(problem.to_model(), Budget())
    assert solve_from_slacks(tableau) and tableau.pivots == 1
    order = np.argsort(-value / weight)
    taken = np.clip((500 - np.cumsum(weight[order])) / weight[order] + 1, 0, 1)
    assert tableau.solution()[0][order] == pytest.approx(taken)
