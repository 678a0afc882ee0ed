"""What every factoriser must do."""

import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.linalg.ordering.analysis import analyse
from matrices import PATTERNS, grid, lower_triangle, symmetric

from ipmcore.base.budget import Budget, Stopped
from ipmcore.base.matrix import Csc
from ipmcore.linalg.factory import cholmod_available, cholmod_status, make_factoriser


@pytest.fixture(params=["builtin", "cholmod"])
def build(request):
    if request.param == "cholmod" and not cholmod_available():
        pytest.skip(f"CHOLMOD: {cholmod_status()}")

    def build(lower, threads=1):
        budget = Budget(threads=threads)
        factoriser = make_factoriser(lower, analyse(lower, budget), 0, request.param, budget)
        assert factoriser.name == request.param
        return factoriser

    return build


def assert_solves(factoriser, matrix, count=1):
    x = np.random.default_rng(1).standard_normal((count, matrix.shape[0]))
    np.testing.assert_allclose(factoriser.solution((matrix @ x.T).T), x, atol=1e-11)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", PATTERNS)
def test_solves_one_and_many_right_hand_sides(build, name, threads):
    matrix = symmetric(PATTERNS[name]())
    factoriser = build(lower_triangle(matrix), threads)
    assert factoriser.refactor()
    assert factoriser.repaired == 0
    assert factoriser.factor_cost > 0 and factoriser.solve_cost > 0
    assert_solves(factoriser, matrix)
    assert_solves(factoriser, matrix, count=6)


def test_reads_values_rewritten_in_place_and_leaves_them_alone(build):
    lower = lower_triangle(symmetric(grid(9, 8, 7)))
    factoriser = build(lower)
    for seed in (1, 2):
        matrix = symmetric(grid(9, 8, 7), seed=seed)
        lower.data[:] = lower_triangle(matrix).data
        assert factoriser.refactor()
        assert_solves(factoriser, matrix)
        np.testing.assert_array_equal(lower.data, lower_triangle(matrix).data)


@pytest.mark.parametrize("name", ["chain", "solid"])
@pytest.mark.parametrize(
    ("entry", "value"), [(0, -1.0), (0, np.nan), (0, np.inf), (1, np.nan), (1, np.inf), (1, 1e6)]
)
def test_reports_a_bad_matrix_and_recovers(build, name, entry, value):
    matrix = symmetric(PATTERNS[name]())
    lower = lower_triangle(matrix)
    factoriser = build(lower, threads=2)
    good, lower.data[entry] = lower.data[entry], value
    assert not factoriser.refactor()
    lower.data[entry] = good
    assert factoriser.refactor()
    assert_solves(factoriser, matrix)


def test_never_uses_a_pivot_below_its_floor(build):
    factoriser = build(lower_triangle(sp.csc_array([[1, 1], [1, 1 + 1e-12]])))
    factoriser.set_pivot_rule(floor=1e-9, repair=1.0)
    assert not factoriser.refactor() or factoriser.repaired == 1


def test_is_backward_stable_however_the_rows_are_scaled(build):
    scale = 10 ** np.random.default_rng(0).uniform(-60, 60, 8**3)
    matrix = sp.diags(scale) @ symmetric(grid(8, 8, 8)) @ sp.diags(scale)
    factoriser = build(lower_triangle(matrix))
    assert factoriser.refactor()
    np.testing.assert_allclose(factoriser.solution(matrix @ (1 / scale)) * scale, 1, rtol=1e-12)


def test_takes_an_empty_matrix(build):
    factoriser = build(Csc(0, 0, [0], [], []))
    assert factoriser.refactor()
    assert factoriser.solution(np.zeros(0)).shape == (0,)


@pytest.mark.parametrize("threads", [1, 2])
def test_obeys_the_control_that_it_is_attached_to(build, threads):
    matrix = symmetric(PATTERNS["solid"]())
    factoriser = build(lower_triangle(matrix))
    factoriser.attach(budget := Budget(threads=threads))
    budget.interrupt()
    with pytest.raises(Stopped):
        factoriser.refactor()
    factoriser.attach(Budget(threads=threads))
    assert factoriser.refactor()
    assert_solves(factoriser, matrix)
