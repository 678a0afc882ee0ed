"""Every KKT solver against the equations in the docstring of KKTSolver."""

from typing import Any, NamedTuple

import numpy as np
import planted
import pytest
import scipy.sparse as sp
from ipmcore.kkt.choice import choose_kkt
from ipmcore.kkt.dense import DenseNormalKKT, DenseReducedKKT
from ipmcore.transform.chain import Transform
from ipmcore.transform.form import StandardForm

import ipmpy
from ipmcore.base.budget import Budget


def rows(A):
    """Equations, both kinds of inequality and ranges, on columns with every kind of bound."""
    m, n = A.shape
    return {
        "A": A,
        "row_lower": np.resize([0, 0, -np.inf, 0], m),
        "row_upper": np.resize([0, np.inf, 0, 1], m),
        "lower": np.resize([0, 0, -np.inf, -np.inf, 0], n),
        "upper": np.resize([np.inf, 1, 1, np.inf, np.inf], n),
    }


def band(rng, m):
    return sp.hstack([planted.banded(rng, m, 2 * m, 3), sp.identity(m)])


def short_columns(rng, size):
    A = band(rng, 3 * size)
    return ipmpy.LP(0, **rows(A))


def long_columns(rng, size):
    A = sp.hstack([band(rng, 8 * size), rng.normal(size=(8 * size, 2))])
    return ipmpy.LP(0, **rows(A))


def sparse_hessian(rng, size):
    B = planted.banded(rng, 9 * size, 9 * size, 2)
    return ipmpy.QP(B.T @ B, 0, **rows(band(rng, 3 * size)))


def dense_rows(rng, size):
    return ipmpy.LP(0, **rows(rng.normal(size=(size, 3 * size))))


def dense_hessian(rng, size):
    B = rng.normal(size=(size, size)) / size**0.5
    return ipmpy.QP(B.T @ B, 0, **rows(rng.normal(size=(size + 1, size))))


def sparse_skew(rng, size):
    S = sp.diags([rng.normal(size=9 * size - k) for k in (1, 3)], [1, 3])
    return ipmpy.LCP(S - S.T, 0)


def dense_skew(rng, size):
    S = rng.normal(size=(size, size))
    return ipmpy.LCP(S - S.T, 0)


def chosen(linear_solver="builtin", cautious=False):
    return lambda form, budget: choose_kkt(form, linear_solver, budget, cautious)


def is_lu(name):
    return lambda kkt: kkt.description() == ("lu", kkt.form.n, name)


class Case(NamedTuple):
    problem: Any  # (rng, size) -> a problem
    make: Any  # (form, budget) -> its solver
    is_meant: Any  # whether a solver is the one that the case is named after


CASES = {
    "sparse normal": Case(short_columns, chosen(), lambda kkt: kkt.n_kept == 0),
    "sparse split": Case(long_columns, chosen(), lambda kkt: kkt.n_kept == 2),
    "sparse augmented": Case(
        short_columns, chosen(cautious=True), lambda kkt: kkt.n_kept > kkt.form.m
    ),
    "sparse with a Hessian": Case(sparse_hessian, chosen(), lambda kkt: kkt.n_kept > kkt.form.m),
    "cholmod": Case(short_columns, chosen("cholmod"), lambda kkt: kkt.name == "cholmod"),
    "dense normal": Case(dense_rows, DenseNormalKKT, lambda kkt: kkt.is_normal),
    "dense reduced": Case(dense_hessian, DenseReducedKKT, lambda kkt: not kkt.is_normal),
    "dense reduced, no Hessian": Case(dense_rows, DenseReducedKKT, lambda kkt: not kkt.is_normal),
    "sparse LU": Case(sparse_skew, chosen(), is_lu("builtin")),
    "dense LU": Case(dense_skew, chosen(), is_lu("builtin")),
    "superlu": Case(sparse_skew, chosen(cautious=True), is_lu("superlu")),
    "lapack": Case(dense_skew, chosen(cautious=True), is_lu("lapack")),
}


@pytest.fixture(params=CASES)
def case(request):
    if request.param == "cholmod":
        pytest.importorskip("sksparse.cholmod")
    return CASES[request.param]


def form_of(problem):
    return StandardForm(Transform(problem.to_model()))


def problem_of(case, size=61, seed=0):
    return case.problem(np.random.default_rng(seed), size)


def with_other_values(problem):
    changes = {key: 1.5 * getattr(problem, key) for key in "QM" if hasattr(problem, key)}
    return problem.replace(**changes, **({"A": -2 * problem.A} if problem.n_rows else {}))


def system(form, seed=0, decades=1, delta=1e-3):
    """The arguments of `solution`."""
    rng = np.random.default_rng(seed)
    off_diagonal = form.objective.off_diagonal
    diagonal = 10 ** rng.uniform(-decades, decades, form.n)
    if off_diagonal is not None:  # so that the symmetric part is positive definite
        R = off_diagonal.to_scipy()
        diagonal += abs(R + R.T) @ np.ones(form.n) / 2
    g, r = rng.normal(size=form.n), rng.normal(size=form.m)
    return diagonal, delta * rng.uniform(1, 2, form.m), g, r


def backward_error(kkt, arguments):
    diagonal, delta, g, r = arguments
    step = np.concatenate(kkt.solution(*arguments))
    A, R = kkt.form.A.to_scipy(), kkt.form.objective.off_diagonal
    H = sp.diags(diagonal) if R is None else sp.diags(diagonal) + R.to_scipy()
    K = sp.csr_array(sp.bmat([[H, -A.T], [A, sp.diags(delta)]]) if len(r) else H)
    sides = np.append(g, r)
    return np.abs(K @ step - sides).max() / (abs(K) @ np.abs(step) + np.abs(sides)).max()


def bits(kkt, arguments):
    return np.concatenate(kkt.solution(*arguments)).tobytes()


def test_each_factorisation_solves_its_own_system(case):
    kkt = case.make(form_of(problem_of(case)), Budget())
    assert case.is_meant(kkt) and kkt.factor_cost > 0 and kkt.solve_cost > 0
    assert isinstance(kkt.description()[0], str)
    for seed in range(3):
        assert backward_error(kkt, system(kkt.form, seed)) < 1e-11


@pytest.mark.parametrize("size", [3, 4, 5, 8, 17, 33])
def test_sizes_around_the_widths_of_vectors_and_tiles(case, size):
    kkt = case.make(form_of(problem_of(case, size)), Budget())
    assert backward_error(kkt, system(kkt.form)) < 1e-11


def test_the_weights_of_a_late_iterate(case):
    kkt = case.make(form_of(problem_of(case)), Budget())
    assert backward_error(kkt, system(kkt.form, decades=4, delta=1e-6)) < 1e-6


def test_the_arguments_are_left_alone_and_the_bits_repeat(case):
    kkt = case.make(form_of(problem_of(case)), Budget())
    arguments = system(kkt.form)
    first = bits(kkt, arguments)
    kkt.solution(*system(kkt.form, seed=1))
    assert bits(kkt, arguments) == first
    assert all(map(np.array_equal, arguments, system(kkt.form)))


def test_it_recovers_from_a_matrix_that_is_not_finite(case):
    kkt = case.make(form_of(problem_of(case)), Budget())
    diagonal, *rest = arguments = system(kkt.form)
    before = bits(kkt, arguments)
    step = kkt.solution(np.full_like(diagonal, np.nan), *rest)
    assert step is None or not np.isfinite(step[0]).all()
    assert bits(kkt, arguments) == before


def test_an_update_gives_the_bits_of_a_new_solver(case):
    problem = problem_of(case)
    kkt, other = case.make(form_of(problem), Budget()), form_of(with_other_values(problem))
    kkt.solution(*system(kkt.form))
    arguments = system(other)
    if not kkt.update(other, Budget()):
        assert kkt.description()[0] == "dense"  # which is as quick to build as to refill
        return
    assert kkt.form is other and backward_error(kkt, arguments) < 1e-11
    assert bits(kkt, arguments) == bits(case.make(other, Budget()), arguments)


def test_the_same_form_is_always_served(case):
    form, budget = form_of(problem_of(case)), Budget()
    kkt = case.make(form, Budget(time_limit=1e3))
    before = bits(kkt, system(form))
    assert kkt.update(form, budget) and kkt.budget is budget
    assert bits(kkt, system(form)) == before


def test_another_pattern_is_refused_and_does_no_harm(case):
    form = form_of(problem_of(case))
    kkt = case.make(form, Budget())
    assert not kkt.update(form_of(problem_of(case, size=62)), Budget())
    assert kkt.form is form and backward_error(kkt, system(form)) < 1e-11


@pytest.mark.parametrize("threads", [2, 3])
def test_threads(case, threads):
    size = 400 if case.problem in (dense_rows, dense_hessian, dense_skew) else 4000
    form = form_of(problem_of(case, size))
    kkt, arguments = case.make(form, Budget(threads=threads)), system(form)
    assert case.is_meant(kkt) and backward_error(kkt, arguments) < 1e-10
    assert bits(kkt, arguments) == bits(kkt, arguments)
    if kkt.update(form, Budget(threads=1)):
        assert backward_error(kkt, arguments) < 1e-10
