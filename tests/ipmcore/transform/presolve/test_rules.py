"""Single rules on small models, the edges of their tolerances, and the limits on growth."""

import numpy as np
import pytest
import scipy.sparse as sp
from presolve_models import (
    INF,
    errors,
    is_improving_ray,
    model_of,
    planted,
    presolve,
    proves_infeasible,
    verdict_of,
    vertex,
)

from ipmcore.base.budget import Budget, Stopped
from ipmcore.base.matrix import Csc

# Rows that no rule can touch, for the columns that a test wants to keep.
TANGLE = [[1, 2, 4], [3, 2, 1]]


def run(model):
    return presolve(model, Budget())


def shape(result):
    return result.model.A.n_rows, result.model.A.n_cols


def assert_restores(model, result):
    assert verdict_of(result) is None
    assert max(np.abs(errors(model, *result.restored(*vertex(result.model))))) < 1e-9


def test_the_input_is_not_changed_and_an_irreducible_model_comes_back_whole():
    model = model_of([1, 1, 1], TANGLE, row_lower=1)
    result = run(model)
    assert result.counts == {}
    assert (result.model.A.to_scipy() != model.A.to_scipy()).nnz == 0
    assert result.kept[0].dtype == result.kept[1].dtype == np.int32
    assert model.c.tolist() == [1, 1, 1]


@pytest.mark.parametrize(("m", "n"), [(0, 0), (2, 0), (0, 2)])
def test_no_rows_or_no_columns(m, n):
    result = run(model_of(np.ones(n), sp.csc_array((m, n)), row_lower=-1, lower=3))
    assert shape(result) == (0, 0)
    x, y = result.restored(np.zeros(0), np.zeros(0))
    assert (x.tolist(), y.tolist(), result.model.offset) == ([3] * n, [0] * m, 3 * n)


def test_a_split_free_variable_becomes_one_column():
    A = [[1, -1, 2, 4], [3, -3, 1, 2], [-2, 2, 5, 1]]
    model = model_of([1, -1, 3, 3], A, row_lower=[1, 1, 1])
    result = run(model)
    assert result.counts["parallel columns"] == 1
    assert_restores(model, result)


def test_opposite_inequalities_become_an_equation():
    model = model_of([1, 1, 1], [*TANGLE, [-2, -4, -8]], row_lower=[4, 3, -8])
    result = run(model)
    assert result.model.row_lower[0] == result.model.row_upper[0] == 4
    assert_restores(model, result)


def test_a_column_dearer_than_the_penalties_is_dominated():
    A = [[1, 2, 4, 1, 0], [3, 2, 1, 0, 1]]
    model = model_of([1, 1, 7, 1, 1], A, row_lower=1, upper=[0.5, 0.5, INF, INF, INF])
    result = run(model)
    assert result.counts["dominated columns"] == 1
    assert result.kept[1].tolist() == [0, 1, 3, 4]
    assert_restores(model, result)


def test_a_row_within_implied_bounds_goes_but_no_bound_is_tightened():
    model = model_of([-1, -1, -1], [*TANGLE, [1, 1, 3]], row_upper=[4, 3, 6])
    result = run(model)
    assert result.kept[0].tolist() == [0, 1]
    assert np.isinf(result.model.upper).all()


def network(supplies):
    """Flow conservation on a complete graph, whose rows sum to zero."""
    nodes = np.eye(len(supplies))
    A = np.array([tail - head for tail in nodes for head in nodes if (tail != head).any()]).T
    return model_of(1 + np.arange(A.shape[1]), A, supplies, supplies, upper=2)


def test_one_row_of_a_network_is_dependent():
    model = network([1, 1, 1, -1, -2])
    result = run(model)
    assert result.counts["dependent equations"] == 1
    assert_restores(model, result)


def test_an_unbalanced_network_is_infeasible():
    model = network([1, 1, 1, -1, -1])
    result = run(model)
    assert verdict_of(result) == "infeasible"
    assert proves_infeasible(model, result.certificate)


@pytest.mark.parametrize("error", [0, 1])
def test_a_dense_combination_of_equations(error):
    A = np.random.default_rng(0).integers(1, 9, (3, 8)).astype(float)
    A = np.vstack([A, A[0] - 2 * A[1] + A[2]])
    b = A.sum(axis=1) + np.array([0, 0, 0, error])
    model = model_of(np.ones(8), A, b, b)
    result = run(model)
    if error:
        assert proves_infeasible(model, result.certificate)
    else:
        assert result.counts["dependent equations"] == 1
        assert_restores(model, result)


def conflicts(gap):
    """Models that miss feasibility by `gap`, each in a different rule."""
    yield model_of([1], [[0]], row_lower=gap)
    yield model_of([1], [[1]], row_lower=1 + gap, upper=1)
    yield model_of([1, 1], [[1, 1]], row_lower=2 + gap, upper=1)
    yield model_of([1, 1, 1], [*TANGLE, [-1, -2, -4]], row_lower=[4 + gap, 3, -4])
    yield network([1, 1, 1, -1, -2 + gap])


def test_a_clear_violation_is_a_verdict_and_a_slight_one_is_not():
    for clear, slight in zip(conflicts(1e-4), conflicts(5e-8), strict=True):
        assert proves_infeasible(clear, run(clear).certificate)
        assert verdict_of(run(slight)) is None


def test_a_violation_within_the_error_of_large_terms_is_left_to_the_method():
    model = model_of([0, 0], [[1, -1]], row_lower=0.01, lower=1e8, upper=1e8)
    result = run(model)
    assert verdict_of(result) is None
    assert shape(result) == (1, 0)


@pytest.mark.parametrize("huge", [1e9, 1e12, 1e17, 1e30])
def test_huge_bounds_do_not_hide_a_row(huge):
    """Beside two huge terms that cancel, the third is lost in the least activity."""
    model = model_of(
        [1, -1, 1], [[1, -1, 1], [1, -1, 2]], [0, -INF], [INF, 5], [huge, 0, -1], [INF, huge, 1]
    )
    assert "redundant rows" not in run(model).counts


def test_an_improving_ray_through_two_parallel_columns():
    model = model_of([1, -2, 3, 3], [[1, -1, 2, 4], [3, -3, 1, 2]], [1, 1], [2, 9])
    result = run(model)
    assert verdict_of(result) == "dual_infeasible"
    assert is_improving_ray(model, result.certificate)


def test_a_column_with_a_quadratic_term_is_not_pushed_by_its_cost():
    model = model_of([-4, -4], [[1, 1]], row_lower=1, H=np.diag([2, 1]))
    result = run(model)
    assert verdict_of(result) is None
    assert shape(result) == (1, 2)


def test_fixing_a_column_moves_its_quadratic_term_into_the_costs():
    model = model_of([0, 0, 0], TANGLE, 9, INF, [2, 0, 0], [2, INF, INF], H=np.ones((3, 3)))
    left = run(model).model
    assert (left.c.tolist(), left.offset) == ([2, 2], 2)
    assert left.H.to_scipy().toarray().tolist() == [[1, 1], [1, 1]]


def test_a_doubleton_joins_two_diagonal_terms():
    model = model_of([0, 0], [[1, 1]], 3, 3, H=np.diag([2, 1]))
    result = run(model)
    x, y = result.restored(np.zeros(0), np.zeros(0))
    assert [*x, *y, result.model.offset] == pytest.approx([1, 2, 2, 3])


def test_a_chain_of_doubletons_makes_no_dense_column():
    n = 500
    chain = sp.eye(n - 1, n) - sp.eye(n - 1, n, 1)
    A = sp.bmat([[chain, None, None], [sp.eye(n), sp.eye(n), 2 * sp.eye(n)]])
    c = np.r_[np.full(n, 2), np.ones(n), np.full(n, 5)]
    model = model_of(c, A, np.r_[np.zeros(n - 1), np.ones(n)], np.r_[np.zeros(n - 1), [INF] * n])
    result = run(model.replace(upper=np.full(3 * n, 0.6)))
    assert result.counts["doubleton equations"] > n / 2
    assert np.diff(result.model.A.indptr).max() <= 20


def test_a_chain_of_doubletons_makes_no_extreme_entry():
    n = 60
    chain = sp.eye(n - 1, n) - 30 * sp.eye(n - 1, n, 1)
    A = sp.bmat([[chain, None], [sp.eye(n), sp.eye(n)]])
    b = np.r_[np.zeros(n - 1), np.ones(n)]
    model = model_of(np.ones(2 * n), A, b, np.where(b, INF, 0), upper=np.repeat([INF, 2], n))
    entries = abs(run(model).model.A.data)
    assert 1e-5 <= entries.min() <= entries.max() <= 1e5


def rescaled(model, rng):
    rows, cols = (10 ** rng.uniform(-2, 2, size) for size in (model.A.n_rows, model.A.n_cols))
    A = sp.csc_array(sp.diags(rows) @ model.A.to_scipy() @ sp.diags(cols))
    return model.replace(
        c=model.c * cols,
        A=Csc.from_scipy(A),
        row_lower=model.row_lower * rows,
        row_upper=model.row_upper * rows,
        lower=model.lower / cols,
        upper=model.upper / cols,
    )


def test_rounding_in_rescaled_data_never_gives_a_verdict():
    rng = np.random.default_rng(0)
    for seed in range(1000):
        assert verdict_of(run(rescaled(planted(seed)[0], rng))) is None, seed


def test_an_interrupt_stops_presolve():
    budget = Budget()
    budget.interrupt()
    with pytest.raises(Stopped):
        presolve(model_of([1, 1, 1], TANGLE, row_lower=1), budget)
