"""Each attempt earns its place: some model ends worse, or needs more iterations, without it.

Which models need a fallback depends on rounding. So a test tries the seeds that are known to need
it, and then searches its family. If that finds none, the attempt should go.
"""

from itertools import chain

import numpy as np
import pytest

import ipmpy
from benchmarks.kinds import large_penalties
from ipmcore.model.settings import Start
from ipmcore.model.solution import Reason
from ipmpy import _bridge, examples, generators
from ipmpy.options import Options

SEARCHED = range(30_000)


class Listener:
    def __init__(self):
        self.codes = []

    def iteration(self, record, point):
        return False

    def note(self, code, *details):
        self.codes.append(code)


def solved(problem, start=None, *, without="", listener=None, **options):
    workspace = _bridge.workspace_for(Options.parse({"threads": 1, **options}))
    assert not without or without in [attempt.name for attempt in workspace.attempts]
    workspace.attempts = tuple(row for row in workspace.attempts if row.name != without)
    return workspace.solve(problem.to_model(), start, listener)


def is_optimal(solution):
    return solution.reason in (Reason.SOLVED, Reason.SOLVED_TO_VERTEX)


def wide_ranging(seed, quadratic):
    """Entries over twelve decades, which no scaling evens out; and the planted optimum."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(3, 15, 2)
    A = rng.normal(size=(m, n)) * 10 ** rng.uniform(-6, 6, (m, n)) * (rng.random((m, n)) < 0.4)
    of_column, of_row = rng.integers(3, size=n), rng.integers(3, size=m)
    x, s = ((of_column == kind) * 10 ** rng.uniform(-3, 3, n) for kind in (0, 1))
    y, slack = ((of_row == kind) * 10 ** rng.uniform(-3, 3, m) for kind in (0, 1))
    B = rng.normal(size=(2, n)) * quadratic
    Q = B.T @ B
    # The margins keep rounding from making the model infeasible or unbounded.
    rows = {"A": A, "row_lower": A @ x - slack - 1e-13 * abs(A) @ x}
    c = A.T @ y + s - Q @ x + 1e-13 * abs(A).T @ y
    problem = ipmpy.QP(Q, c, **rows) if quadratic else ipmpy.LP(c, **rows)
    return problem, pytest.approx(c @ x + x @ Q @ x / 2, abs=1e-6 * (1 + abs(c) @ x))


@pytest.mark.parametrize(
    ("name", "quadratic", "seeds"),
    [
        ("other presolve", True, [521, 5732, 8519, 8927, 10647, 11439]),
        ("cautious", True, [641, 1234, 1389, 1438, 1814, 2036]),
        ("larger units", True, [144, 491, 637, 709, 826, 858]),
        ("crossover", False, [33, 141, 398, 637, 1478, 1951]),
    ],
)
def test_a_fallback_solves_what_fails_without_it(name, quadratic, seeds):
    for seed in chain(seeds, SEARCHED):
        problem, optimum = wide_ranging(seed, quadratic)
        solution = solved(problem)
        if is_optimal(solution) and name in solution.attempts:
            assert solution.objective == optimum
            if not is_optimal(solved(problem, without=name)):
                return
    pytest.fail(f"no model needs the attempt {name!r}")


def test_polishing_finishes_a_run_that_stalled():
    for seed in chain([135, 201, 261, 426, 1290, 1857], SEARCHED):
        problem, optimum = wide_ranging(seed, True)
        # With a limit of its own a run takes no short cut, so only its end can polish.
        solution = solved(problem, listener=(listener := Listener()), max_iterations=500)
        errors = [max(it.primal_residual, it.dual_residual, it.gap) for it in solution.history]
        is_rescued = "polished" in listener.codes and min(errors) > 1e-8
        if is_rescued and is_optimal(solution) and solution.attempts[-1] == "cold start":
            assert solution.objective == optimum
            return
    pytest.fail("no stalled run is finished by polishing")


def test_a_vertex_removes_the_rounding_that_large_penalties_magnify():
    problems = [large_penalties(np.random.default_rng(seed), 200, 240) for seed in range(20)]
    rough = [solved(problem, without="better vertex").objective for problem in problems]
    results = [ipmpy.solve(problem) for problem in problems]
    assert all(result.status == "optimal" for result in results)
    # For one model in 200, a vertex with a small penalty is also within the dual tolerance.
    assert sum(result.objective > 1e-6 for result in results) <= 1
    assert sum(objective > 1e-6 for objective in rough) >= 10
    assert ipmpy.solve(problems[0], simplex=False).pivots == 0


def short_by_a_hundredth(seed):
    """Tight rows that contradict each other, and a ray along which their terms grow huge."""
    rng = np.random.default_rng(seed)
    A, c, x = rng.integers(-2, 3, (3, 5)), rng.normal(size=5), rng.integers(1, 9, 5) / 4
    A[:, 0] -= A.sum(axis=1)
    c[0] -= c.sum() + 1
    A = np.vstack([A, -A.sum(axis=0)])
    return ipmpy.LP(c, A=A, row_lower=A @ x + [0, 0, 0, 0.01], upper=10 ** rng.uniform(9, 13))


def test_the_second_look_prevents_a_wrong_optimum():
    for seed in SEARCHED:
        problem = short_by_a_hundredth(seed)
        if is_optimal(solved(problem, without="second look")):
            assert solved(problem).reason == Reason.FARKAS_VECTOR
            return
    pytest.fail("no model needs the second look")


def nearby(problem):
    first = ipmpy.solve(problem)
    factors = 1 + 0.01 * np.random.default_rng(0).uniform(-1, 1, problem.n_cols)
    return problem.replace(c=problem.c * factors), Start(first.x, first.y)


def curved(lp):
    rows = {key: getattr(lp, key) for key in ("A", "row_lower", "row_upper", "lower", "upper")}
    return ipmpy.QP(np.eye(lp.n_cols), lp.c, **rows)


@pytest.mark.parametrize(
    ("name", "problem", "options"),
    [
        ("pivots", lambda: generators.dispatch(3), {}),
        ("active set", lambda: curved(generators.transportation(5, 8)), {}),
        ("warm start", lambda: generators.dispatch(6), {"linear_solver": "builtin"}),
    ],
)
def test_an_attempt_from_a_start_saves_iterations(name, problem, options):
    arguments = nearby(problem())
    quick, slow = solved(*arguments, **options), solved(*arguments, without=name, **options)
    assert is_optimal(quick) and quick.attempts[-1] == name
    assert quick.objective == pytest.approx(slow.objective, rel=1e-7)
    assert quick.iterations < slow.iterations


def test_the_cold_start_follows_a_start_that_is_of_no_use():
    problem = generators.dispatch(3)
    solution = solved(problem, Start(np.full(problem.n_cols, 1e9)))
    assert is_optimal(solution) and solution.attempts[-1] == "cold start"


def test_a_method_as_printed_begins_at_the_given_point():
    problem, start = examples.get("lp5", n=20)
    arguments = problem, Start(*(np.array(part, float) for part in start))
    printed = solved(*arguments, method="path-following")
    assert printed.attempts == ["as printed"]
    assert printed.history[0].objective == pytest.approx(problem.c @ start[0])
    other = solved(*arguments, without="as printed", method="path-following")
    assert [line.objective for line in other.history[:1]] != [printed.history[0].objective]
