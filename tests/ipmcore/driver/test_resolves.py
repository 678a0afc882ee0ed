"""Re-solves by the active set, the forms that a start may take, and the observer."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipmpy


def random_qp(n, seed, storage=np.asarray):
    rng = np.random.default_rng([n, seed])
    B, G = rng.normal(size=(2, n, n)) * (rng.random((2, n, n)) < (1 if n < 50 else 3 / n))
    Q = storage(B @ B.T / 4 + np.eye(n))
    return ipmpy.QP(Q, rng.normal(size=n), A=storage(G), row_upper=rng.random(n), lower=-1)


def random_lcp(n, seed, drift):
    M = sp.diags([-1 - drift, 2.5, -1 + drift], [-1, 0, 1], shape=(n, n))
    return ipmpy.LCP(M, np.random.default_rng(seed).normal(size=n))


PROBLEMS = {
    "dense QP": lambda seed: random_qp(12, seed),
    "sparse QP": lambda seed: random_qp(120, seed, sp.csc_array),
    "symmetric LCP": lambda seed: random_lcp(200, seed, 0),
    "unsymmetric LCP": lambda seed: random_lcp(200, seed, 0.4),
}
each_problem = pytest.mark.parametrize("make", PROBLEMS.values(), ids=PROBLEMS)


def drifted(problem, seed, share=0.01):
    key = "q" if isinstance(problem, ipmpy.LCP) else "c"
    factors = 1 + share * np.random.default_rng(seed).normal(size=problem.n_cols)
    return problem.replace(**{key: getattr(problem, key) * factors})


def solver_for(problem):
    return ipmpy.LCPSolver() if isinstance(problem, ipmpy.LCP) else ipmpy.LCCOSolver()


def assert_right(problem, result):
    assert result.status == "optimal" and ipmpy.verify(problem, result, tol=1e-8)
    assert result.x == pytest.approx(ipmpy.solve(problem, tol=1e-10).x, abs=1e-7)


@each_problem
@pytest.mark.parametrize("seed", range(3))
def test_a_drifting_problem_needs_no_iterations(make, seed):
    problem = make(seed)
    solver = solver_for(problem)
    result = solver.solve(problem)
    for step in range(8):
        problem = drifted(problem, step)
        result = solver.solve(problem, result)
        assert result.iterations == 0
        assert_right(problem, result)


@each_problem
def test_a_large_change_is_still_solved(make):
    problem = make(0)
    solver = solver_for(problem)
    first = solver.solve(problem)
    for seed in range(4):
        other = drifted(problem, seed, share=5)
        assert_right(other, solver.solve(other, first))


@each_problem
def test_the_factor_is_kept_while_the_active_set_holds(make):
    problem = make(0)
    solver = solver_for(problem)
    first = solver.solve(drifted(problem, 0, 1e-7), solver.solve(problem))
    again = solver.solve(problem := drifted(problem, 1, 1e-7), first)
    assert_right(problem, again)
    assert first.timings.get("factor", 0) > 0 and again.timings.get("factor", 0) == 0


@each_problem
def test_a_matrix_that_was_edited_in_place_is_noticed(make):
    problem = make(0)
    solver = solver_for(problem)
    result = solver.solve(problem, solver.solve(problem))
    for name in ("M",) if isinstance(problem, ipmpy.LCP) else ("Q", "A", "Q"):
        before = result.x
        getattr(problem, name).data *= 1.01
        result = solver.solve(problem, result)
        assert_right(problem, result)
        assert abs(result.x - before).max() > 1e-4


def test_an_edit_that_ends_convexity_is_refused():
    problem, solver = random_qp(6, 0), ipmpy.LCCOSolver()
    first = solver.solve(problem)
    problem.Q.data *= -1
    with pytest.raises(ipmpy.InputError, match="convex"):
        solver.solve(problem, first)


@each_problem
def test_a_bare_x_is_a_start(make):
    problem = make(1)
    x = ipmpy.solve(problem).x
    for start in (x, x.tolist()):
        result = ipmpy.solve(other := drifted(problem, 0), start)
        assert result.iterations == 0
        assert_right(other, result)


def part(whole, rows, columns, named):
    """The problem on some of its rows and columns, in that order."""
    data = {"A": whole.A.toarray()[np.ix_(rows, columns)], "row_upper": whole.row_upper[rows]}
    data |= {"row_names": rows, "col_names": columns} if named else {}
    if isinstance(whole, ipmpy.QP):
        return ipmpy.QP(whole.Q.toarray()[np.ix_(columns, columns)], whole.c[columns], **data)
    return ipmpy.LP(whole.c[columns], upper=1, **data)


@pytest.mark.parametrize("linear", [True, False])
@pytest.mark.parametrize("named", [True, False], ids=["by name", "as a prefix"])
@pytest.mark.parametrize(("before", "after"), [(28, 30), (30, 28)], ids=["gained", "lost"])
def test_a_start_from_a_problem_of_another_size(linear, named, before, after):
    whole, rng = random_qp(30, 0), np.random.default_rng(0)
    if linear:
        whole = ipmpy.LP(whole.c, A=whole.A, row_upper=whole.row_upper)
    first = ipmpy.solve(part(whole, np.arange(before), np.arange(before), named), crossover=True)
    order = rng.permutation if named else np.arange
    problem = part(whole, order(after), order(after), named)
    result = ipmpy.solve(problem, first)
    assert result.iterations == 0 and ipmpy.verify(problem, result, tol=1e-8)
    assert result.objective == pytest.approx(ipmpy.solve(problem).objective, rel=1e-7)


def test_names_outrank_positions_where_the_sizes_agree():
    whole, order = random_qp(30, 0), np.arange(30)
    whole = ipmpy.LP(whole.c, A=whole.A, row_upper=whole.row_upper)
    first = ipmpy.solve(part(whole, order, order, True), crossover=True)
    result = ipmpy.solve(part(whole, order[::-1], order[::-1], True), first)
    assert (result.iterations, result.pivots) == (0, 0)
    assert result.x[::-1] == pytest.approx(first.x)


def test_the_observer_sees_each_iterate_in_the_variables_of_the_user():
    problem, seen = random_qp(12, 0).replace(upper=[-1, *[np.inf] * 11], row_upper=9), []
    result = ipmpy.solve(problem, observer=lambda record, point: seen.append((record, point.x)))
    assert [record for record, _ in seen] == result.history
    for record, x in seen:
        assert x[0] == -1  # which presolve removed
        assert problem.c @ x + x @ problem.Q @ x / 2 == pytest.approx(record.objective)
    assert seen[-1][1] == pytest.approx(result.x, abs=1e-4)


def test_the_observer_can_stop_the_solve_and_cannot_keep_the_iterate():
    kept = []

    def observer(record, point):
        kept.append(point)
        return record.iteration == 2

    result = ipmpy.solve(random_qp(12, 0), observer=observer)
    assert (result.status, result.iterations) == ("interrupted", 2)
    with pytest.raises(RuntimeError, match="only while the observer"):
        kept[0].x  # noqa: B018
