import gc
import weakref
from math import inf

import numpy as np
import planted
import pytest
import scipy.sparse as sp
from scipy.special import expit, softmax, xlogy

import ipmpy

a = np.arange(1.0, 6)
ENTROPY = planted.TERMS["x ln x"]
SIMPLEX = {"A": np.ones((1, 5)), "row_lower": 1, "row_upper": 1}


def separable(term, slope, curvature, **constraints):
    return ipmpy.LCCO(lambda x: term(x).sum(), slope, curvature, n=5, **constraints)


def solved(problem, start=None, **options):
    result = ipmpy.solve(problem, start, **options)
    assert result.status == "optimal", result.message
    assert ipmpy.verify(problem, result)
    return result


@pytest.mark.parametrize("names", [*([name] for name in planted.TERMS), list(planted.TERMS)])
@pytest.mark.parametrize("n", [50, 2000])
def test_planted_problems(n, names):
    problem, x = planted.lcco(n, names, seed=n)
    result = ipmpy.solve(problem)
    assert result.status == "optimal" and result.iterations <= 60
    assert result.x == pytest.approx(x, abs=1e-6)


@pytest.mark.parametrize("start", [None, -50 + a, 100 + a, (600 + a, None, None)])
def test_an_exponential_from_far_away(start):
    problem = separable(lambda x: np.exp(x) - a * x, lambda x: np.exp(x) - a, np.exp, lower=-inf)
    result = solved(problem, start)
    assert result.x == pytest.approx(np.log(a), abs=1e-7) and result.iterations <= 60


def test_a_function_on_which_newton_diverges():
    def root(x):
        return np.sqrt(1 + (x - a) ** 2)

    problem = separable(root, lambda x: (x - a) / root(x), lambda x: root(x) ** -3, lower=-inf)
    assert solved(problem, 1e4 * a).x == pytest.approx(a)


def test_a_nearly_piecewise_linear_function():
    B = 30 * np.random.default_rng(0).standard_normal((200, 30))
    problem = ipmpy.LCCO(
        lambda x: np.logaddexp(0, B @ x).sum(),
        lambda x: B.T @ expit(B @ x),
        lambda x: (B.T * expit(B @ x) * expit(-B @ x)) @ B,
        n=30,
    )
    result = solved(problem)
    assert np.abs(np.minimum(result.x, problem.jac(result.x))).max() <= 1e-6


@pytest.mark.parametrize("weight", [1e-12, 1, 1e12])
@pytest.mark.parametrize("total", [1e-8, 1, 1e9])
def test_units_and_constants_do_not_matter(weight, total):
    problem = separable(
        lambda x: weight * (x * np.log(x) + a * x + 1e6 * total),
        lambda x: weight * (np.log(x) + 1 + a),
        lambda x: weight / x,
        A=np.ones((1, 5)),
        row_lower=total,
        row_upper=total,
    )
    assert solved(problem).x / total == pytest.approx(softmax(-a), rel=1e-6)


def test_maximising_with_an_offset():
    terms = (lambda x: a * x**0.5, lambda x: a * x**-0.5 / 2, lambda x: -a * x**-1.5 / 4)
    result = solved(separable(*terms, **SIMPLEX, maximize=True, offset=7))
    assert result.objective == pytest.approx(7 + 55**0.5)
    assert result.y == pytest.approx([55**0.5 / 2])


def test_a_fixed_variable_may_have_infinite_derivatives():
    problem = separable(lambda x: xlogy(x, x), *ENTROPY[1:], **SIMPLEX, upper=[0, 1, 1, 1, 1])
    assert solved(problem).x == pytest.approx([0, 0.25, 0.25, 0.25, 0.25])


def test_rows_may_force_variables_to_a_singular_bound():
    rows = {"A": [[1, 1, 0, 0, 0], [1] * 5], "row_lower": [0, 1], "row_upper": [0, 1]}
    result = solved(separable(*ENTROPY, **rows))
    assert result.x == pytest.approx([0, 0, 1 / 3, 1 / 3, 1 / 3], abs=1e-8)


def test_a_start_outside_the_bounds_is_moved_inside():
    problem, x = planted.lcco(50, ["x ln x"], seed=1)
    assert solved(problem, -np.ones(50)).x == pytest.approx(x, abs=1e-6)


@pytest.mark.parametrize("rows", [{}, {"A": np.eye(5), "row_lower": 3}])
def test_a_domain_that_the_bounds_do_not_give(rows):
    edge = rows.get("row_lower", 0)
    terms = (
        lambda x: 9 * a * x - np.log(x - edge),
        lambda x: 9 * a - 1 / (x - edge),
        lambda x: (x - edge) ** -2.0,
    )
    assert solved(separable(*terms, lower=-inf, **rows)).x == pytest.approx(edge + 1 / (9 * a))


@pytest.mark.parametrize("layout", [np.asarray, sp.csr_array, sp.coo_matrix])
def test_a_hessian_whose_pattern_changes(layout):
    D, target, patterns = np.diff(np.eye(5), axis=0), np.array([0.0, 9, 2, 8, 1]), set()

    def excess(x):
        return np.maximum(D @ x - 1, 0)

    def hess(x):
        active = D[excess(x) > 0]
        patterns.add(active.tobytes())
        return layout(np.eye(5) + active.T @ active) if len(active) else np.ones(5)

    problem = ipmpy.LCCO(
        lambda x: ((x - target) ** 2).sum() / 2 + (excess(x) ** 2).sum() / 2,
        lambda x: x - target + D.T @ excess(x),
        hess,
        n=5,
    )
    assert solved(problem).x == pytest.approx([8 / 3, 19 / 3, 11 / 3, 19 / 3, 1])
    assert len(patterns) > 1


def test_a_solver_serves_a_qp_after_an_lcco_of_the_same_pattern():
    Q, solver = np.eye(5) + 0.5, ipmpy.LCCOSolver(presolve=False)
    smooth = ipmpy.LCCO(lambda x: x @ Q @ x / 2, lambda x: Q @ x, lambda x: Q, **SIMPLEX)
    for problem in (smooth, ipmpy.QP(Q, 0, **SIMPLEX), smooth):
        assert solver.solve(problem).x == pytest.approx([0.2] * 5)


@pytest.mark.parametrize("culprit", ["fun", "jac", "hess"])
@pytest.mark.parametrize("calls", [0, 3])
def test_an_exception_arrives_intact_and_leaks_nothing(culprit, calls):
    class Failure(Exception):
        pass

    class Failing:
        def __init__(self, function):
            self.function, self.left = function, calls

        def __call__(self, x):
            self.left -= 1
            if self.left < 0:
                raise Failure("mine")
            return self.function(x)

    problem = separable(*ENTROPY, A=a[None], row_lower=1, row_upper=1)
    problem = problem.replace(**{culprit: Failing(getattr(problem, culprit))})
    alive = weakref.ref(getattr(problem, culprit))
    with pytest.raises(Failure, match="mine"):
        ipmpy.solve(problem)
    del problem
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize(
    "terms",
    [
        (lambda x: -x * x, lambda x: -2 * x, lambda x: np.full(5, -2)),
        (lambda x: -np.cos(x) - 2 * x, lambda x: np.sin(x) - 2, np.cos),  # convex at the start
        (
            lambda x: x.sum() ** 2 / 10 - x * x / 2,
            lambda x: x.sum() - x,
            lambda x: np.ones((5, 5)) - np.eye(5),
        ),
    ],
)
def test_negative_curvature_is_reported(terms):
    result = ipmpy.solve(separable(*terms, upper=4))
    assert result.status == "numerical_error" and "not convex" in result.message


def test_infeasible_rows_are_proved():
    problem = separable(*ENTROPY, A=[a, a], row_lower=[1, 3], row_upper=[2, 4])
    result = ipmpy.solve(problem)
    assert result.status == "infeasible" and ipmpy.verify(problem, result)


def test_an_objective_without_a_minimum_gets_no_verdict():
    result = ipmpy.solve(separable(*planted.TERMS["-ln x"]))
    assert result.status == "inaccurate" and "may be unbounded" in result.message


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fun": lambda x: x}, "fun must return one number"),
        ({"fun": lambda x: None}, "fun returned None"),
        ({"fun": lambda x: np.nan}, "fun is not finite"),
        ({"jac": lambda x: x[1:]}, "jac must return 5 numbers"),
        ({"hess": lambda x: np.eye(4)}, "hess must return a matrix"),
        ({"hess": lambda x: np.triu(np.ones((5, 5)))}, "not one triangle"),
    ],
)
def test_bad_callables_are_named(change, message):
    with pytest.raises(ipmpy.InputError, match=message):
        ipmpy.solve(separable(*ENTROPY).replace(**change))


@pytest.mark.parametrize("n", [10, 3000])
def test_the_derivative_check_names_the_wrong_entry(n):
    problem, _ = planted.lcco(n, list(planted.TERMS), seed=0)
    error = 1 + 0.5 * (np.arange(n) == 7)
    assert ipmpy.solve(problem, check_derivatives=True, max_iterations=0).iterations == 0
    with pytest.raises(ipmpy.InputError, match=r"jac\(x\)\[7\]"):
        ipmpy.solve(problem.replace(jac=lambda x: problem.jac(x) * error), check_derivatives=True)
    with pytest.raises(ipmpy.InputError, match=r"hess\(x\)\[7, 7\]"):
        ipmpy.solve(problem.replace(hess=lambda x: problem.hess(x) * error), check_derivatives=True)


@pytest.mark.parametrize("storage", ["shuffled", "repeated", "lopsided"])
def test_a_sparse_hessian_whose_arrays_recur(storage):
    """Its rows may be unsorted, hold an entry twice, or store a zero on one side only."""
    D = np.diff(np.eye(5), axis=0)

    def dense(x):
        return np.eye(5) + D.T @ (np.cosh(D @ x)[:, None] * D)

    def sparse(x):
        H, stored = dense(x), dense(a) != 0
        stored[0, 4] = storage == "lopsided"
        copies = 2 if storage == "repeated" else 1
        rows = [np.tile(np.flatnonzero(row)[::-1], copies) for row in stored]
        values = np.concatenate([H[i, row] / copies for i, row in enumerate(rows)])
        return sp.csr_array((values, np.concatenate(rows), np.cumsum([0, *map(len, rows)])))

    problem = ipmpy.LCCO(
        lambda x: ((x - a * a) ** 2).sum() / 2 + np.cosh(D @ x).sum(),
        lambda x: x - a * a + D.T @ np.sinh(D @ x),
        dense,
        n=5,
    )
    expected, result = solved(problem), solved(problem.replace(hess=sparse))
    assert result.x == pytest.approx(expected.x) and result.iterations == expected.iterations
