"""Verdicts on data that carry rounding, and on those that only look as if they did."""

import numpy as np
import pytest
from computed_models import FAMILIES, computed_model
from known_verdicts import fault

import ipmpy

NOISE = 0.3 - 0.1 - 0.2


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_gets_no_wrong_verdict_and_is_nearly_always_solved(name):
    missed = []
    for seed in range(200):
        known = computed_model(name, seed)
        found = fault(known, ipmpy.solve(known.problem, threads=1, **known.options))
        assert found in ("", "inaccurate"), (seed, found)
        missed += [seed] * bool(found)
    assert len(missed) <= 4, missed


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("noisy_vectors", 258),  # two bounds of noise that cross and nearly agree
        ("noisy_vectors", 8082),  # a ray of noise beside a big-M
        ("noisy_matrix", 2547),  # presolve leaves lines that were all noise
        ("noisy_matrix", 30992),  # a column of noise looks collinear
        ("l1_over_times", 15495),  # split variables and short slacks in dense storage
        ("ill_conditioned_equations", 955),  # collinear in the user's units only
        ("ill_conditioned_equations", 40710),  # one of the equations is short
        ("convex_on_the_equations", 45122),  # a penalty would have to be large
    ],
)
def test_rare_members_of_the_families(name, seed):
    known = computed_model(name, seed)
    assert not fault(known, ipmpy.solve(known.problem, **known.options))


@pytest.mark.parametrize(
    ("problem", "exact", "words"),
    [
        (ipmpy.LP([1, 1], A=[[1, 1]], row_upper=NOISE), "infeasible", "bound -2.8e-17 of row 'R0'"),
        (
            ipmpy.LP([1, NOISE], A=[[1, 1]], row_lower=1),
            "unbounded",
            "cost -2.8e-17 of column 'x1'",
        ),
        (ipmpy.LP([1], lower=0.1 + 0.2, upper=0.3), "infeasible", "'x0' is missed by 5.6e-17"),
    ],
)
@pytest.mark.parametrize("presolve", [True, False])
def test_what_is_forgiven_is_named_and_verify_agrees(problem, exact, words, presolve):
    forgiven = ipmpy.solve(problem, presolve=presolve)
    assert forgiven.status == "optimal" and words in forgiven.message
    assert ipmpy.verify(problem, forgiven)
    literal = ipmpy.solve(problem, noise="exact")
    assert literal.status == exact
    assert ipmpy.verify(problem, literal, noise="exact")
    assert not ipmpy.verify(problem, literal)


@pytest.mark.parametrize("presolve", [True, False])
def test_totals_that_differ_by_less_than_the_tolerance(presolve):
    n = 10
    A = np.r_[np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))]
    totals = np.r_[1 + 1e-7, np.ones(2 * n - 1)]
    short = ipmpy.LP(np.arange(n * n) % 7, A=A, row_lower=totals, row_upper=totals)
    endless = ipmpy.LP(
        -totals * np.repeat([1, -1], n), A=(A.T * np.repeat([1, -1], n)), row_upper=1, lower=None
    )
    for problem, status in ((short, "infeasible"), (endless, "unbounded")):
        result = ipmpy.solve(problem, presolve=presolve)
        assert result.status == "optimal" and ipmpy.verify(problem, result, 1e-8)
        assert ipmpy.solve(problem, presolve=presolve, tol=1e-10).status == status


def test_a_larger_tolerance_forgives_more():
    problem = ipmpy.LP([1, 2], A=[[1, 1], [1, 1]], row_lower=[1 + 1e-5, 0], row_upper=[2, 1])
    assert ipmpy.solve(problem).status == "infeasible"
    assert ipmpy.solve(problem, tol=1e-4).objective == pytest.approx(1, rel=1e-4)


def test_a_row_of_noise_binds_in_solve_and_not_in_the_drop_ins():
    A, b = np.array([[1, 0], [3e-16, -1e-16]]), np.array([80, 0])
    problem = ipmpy.LP([10, 50], A=[*A, [1, 1]], row_lower=[0, -np.inf, 100], row_upper=[*b, 100])
    honoured = ipmpy.solve(problem)
    assert honoured.objective == pytest.approx(4000) and "row 'R1'" in honoured.message
    ignored = ipmpy.solve_qp(np.zeros((2, 2)), [10, 50], A, b, [1, 1], [100], lb=[0, 0])
    assert ignored.objective == pytest.approx(1800)
    assert ipmpy.linprog([10, 50], A, b, [[1, 1]], [100]).fun == pytest.approx(1800)
    assert ipmpy.verify(problem, honoured) and ipmpy.verify(problem, ignored)


def test_a_tiny_entry_counts_where_x_is_huge():
    problem = ipmpy.LP([0, -1], A=[[1e-13, 1], [1, 0]], row_lower=[0, 5e12], row_upper=[1, 5e12])
    assert ipmpy.solve(problem).x[1] == pytest.approx(0.5)


def test_tiny_bounds_count_where_their_column_is_huge():
    problem = ipmpy.LP([0, 1], A=[[1e10, 1]], row_upper=1, lower=[2e-10, 0], upper=[3e-10, 1e4])
    assert ipmpy.solve(problem).status == "infeasible"


def test_noise_is_forgiven_beside_callables():
    problem = ipmpy.LCCO(
        lambda x: np.exp(x).sum(),
        np.exp,
        lambda x: np.diag(np.exp(x)),
        n=3,
        A=[[1, 1, 0], [1e-17, 1, 1]],
        row_lower=[-np.inf, 1],
        row_upper=[NOISE, 5],
    )
    result = ipmpy.solve(problem)
    assert result.status == "optimal" and result.objective == pytest.approx(2 + np.e)


def test_the_message_says_by_how_much_and_which_default_bound():
    problem = ipmpy.LP([1, 1], A=[[2, 1]], row_upper=-7, row_names=["cash"], col_names=["a", "b"])
    message = ipmpy.solve(problem).message
    assert "row 'cash' is missed by at least 7." in message
    assert "x >= 0 of 'a', 'b'" in message and "`conflict`" in message
    assert "x >= 0" not in ipmpy.solve(problem.replace(lower=1)).message


def test_an_iterated_proof_gives_the_whole_shortfall():
    problem = ipmpy.LP([1, 1], A=[[1, 1], [1, 1]], row_lower=[30, 0], row_upper=[40, 25])
    assert "missed by at least 5." in ipmpy.solve(problem, presolve=False).message


def minimax_over_times():
    step = 20.0 * np.arange(30)
    t, y, one = 1.7e12 + step, 0.1 * step + (-1.0) ** np.arange(30), np.ones(30)
    A = np.r_[np.c_[t, one, -one], np.c_[-t, -one, -one]]
    return ipmpy.LP([0, 0, 1], A=A, row_upper=np.r_[y, -y], lower=None), y


def test_verify_refuses_the_flat_line_through_collinear_columns():
    problem, y = minimax_over_times()
    prices = np.zeros(60)
    prices[[y.argmin(), 30 + y.argmax()]] = -0.5
    flat = {"x": [0, (y.max() + y.min()) / 2, np.ptp(y) / 2], "y": prices}
    assert ipmpy.verify(problem, flat["x"]) and not ipmpy.verify(problem, flat)


def test_collinear_columns_give_a_basis_and_iterates_in_the_users_variables():
    problem, _ = minimax_over_times()
    seen = []
    result = ipmpy.solve(problem, crossover=True, observer=lambda _, point: seen.append(point.x))
    assert [*result.col_status, *result.row_status].count("basic") == problem.n_rows
    assert result.x[1] == pytest.approx(-1.7e11) == seen[-1][1]


def test_a_bound_that_guards_zero_sets_no_unit():
    A = np.r_[np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))[:2]]
    totals = [40, 0, 60, 30, 50]
    problem = ipmpy.LP(np.arange(9), A=A, row_lower=totals, row_upper=totals, lower=1e-12)
    assert ipmpy.solve(problem).objective == pytest.approx(450)
