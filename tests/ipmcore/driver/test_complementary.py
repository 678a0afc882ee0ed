"""LCPs by pivots: as the first attempt, and beyond monotone as the last."""

from math import inf

import lcps
import numpy as np
import pytest

import ipmpy
from ipmcore.driver.workspace import Workspace
from ipmcore.model.settings import Settings
from ipmcore.model.solution import Reason

PIVOTING = {"trivial point", "lemke", "lemke from best", "other paths", "other bases"}


def is_solved_by(problem, names, without=()):
    """With the attempts that do not pivot, and those of these names."""
    workspace = Workspace(Settings(threads=1))
    left_out = (PIVOTING - set(names)) | set(without)
    workspace.attempts = tuple(row for row in workspace.attempts if row.name not in left_out)
    solution = workspace.solve(problem.to_model())
    return solution.reason == Reason.SOLVED and lcps.residual(problem, solution.answer.x) < 1e-8


@pytest.mark.parametrize(
    ("family", "size"),
    [
        (lcps.csizmadia, 20),
        (lcps.csizmadia, 70),
        (lcps.game, 3),
        (lcps.game, 40),
        (lcps.friction, 2),
        (lcps.friction, 20),
        (lcps.indefinite, 4),
        (lcps.indefinite, 15),
    ],
)
def test_families_that_are_not_monotone(family, size):
    for seed in range(10):
        problem = family(size, seed)
        result = ipmpy.solve(problem)
        assert result.status == "optimal" and lcps.residual(problem, result.x) < 1e-8, seed
        assert ipmpy.verify(problem, result)


@pytest.mark.parametrize(
    ("name", "family", "size"),
    [
        ("lemke from best", lcps.csizmadia, 120),
        ("other paths", lcps.game, 40),
        ("other bases", lcps.indefinite, 15),
    ],
)
def test_each_fallback_solves_what_the_iterations_do_not(name, family, size):
    problems = [family(size, seed) for seed in range(12)]
    missed = [problem for problem in problems if not is_solved_by(problem, [])]
    assert sum(is_solved_by(problem, [name]) for problem in missed) >= 2


@pytest.mark.parametrize("seed", range(8))
def test_the_iterations_alone_solve_the_conditions_of_a_degenerate_lp(seed):
    """Free multipliers and a zero diagonal are the worst case for a fixed order of pivots."""
    assert is_solved_by(lcps.transport(12, seed), [], without=["cautious", "larger units"])


def test_the_cautious_attempt_solves_symmetric_indefinite_equations():
    """L D L' takes a negative pivot for noise, and LU factors do not."""
    B = np.random.default_rng(0).normal(size=(80, 80))
    problem = ipmpy.LCP(B + B.T, B[0], lower=-inf)
    assert is_solved_by(problem, [], ["larger units"])
    assert not is_solved_by(problem, [], ["cautious", "larger units"])


def test_a_time_limit_stops_the_pivots():
    assert ipmpy.solve(lcps.csizmadia(200, 0), time_limit=1e-9).status == "time_limit"


def test_the_trivial_point_needs_no_iteration():
    n = 400
    result = ipmpy.solve(ipmpy.LCP(np.eye(n) - np.tri(n, k=-1), np.arange(n)))
    assert (result.status, result.iterations, result.pivots) == ("optimal", 0, 0)
    assert not result.x.any()


def test_a_small_problem_is_pivoted_unless_iterations_are_asked_for():
    problem = ipmpy.LCP([[2, 1], [-1, 2]], [-2, 5])
    result = ipmpy.solve(problem)
    assert (result.iterations, result.pivots, result.x.tolist()) == (0, 2, [1, 0])
    for options in ({"callback": lambda _: False}, {"polish": False}, {"kernel": "log"}):
        assert ipmpy.solve(problem, **options).iterations > 0


def test_an_exponential_path_gives_way_to_the_iterations():
    n = 30
    problem = ipmpy.LCP(np.eye(n) + 2 * np.tri(n, k=-1), -np.cumsum(0.5 ** np.arange(n)))
    result = ipmpy.solve(problem)
    assert result.status == "optimal" and result.iterations > 0


def test_a_limit_on_the_iterations_is_not_evaded_by_pivots():
    assert ipmpy.solve(lcps.game(30, 0), max_iterations=2).status == "iteration_limit"


def test_every_kind_of_bound():
    M = np.eye(6) + np.eye(6, k=1) - np.eye(6, k=-1)
    x, s = np.array([1, 2, 0.5, -3, 4, -1]), np.array([1, -1, 0, 0, 3, -2])
    lower, upper = [1, 0, 0, -inf, 4, -inf], [inf, 2, 1, inf, 4, -1]
    result = ipmpy.solve(ipmpy.LCP(M, s - M @ x, lower=lower, upper=upper))
    assert result.iterations == 0 and result.x == pytest.approx(x, abs=1e-14)


@pytest.mark.parametrize("options", [{}, {"max_iterations": 100}])
def test_a_row_whose_terms_all_vanish_is_met(options):
    M, q = [[2, -1, -1], [-3, 1, 0], [0, -1, 0]], [0, 1, 0]
    problem = ipmpy.LCP(M, q, lower=[-inf, -inf, 0])
    result = ipmpy.solve(problem, **options)
    assert result.status == "optimal" and lcps.residual(problem, result.x) < 1e-12
    result.x = np.array([1 / 3, 1e-28, 2 / 3])
    assert ipmpy.verify(problem, result)


@pytest.mark.parametrize("seed", range(20))
def test_pivots_find_no_solution_where_there_is_none(seed):
    rng, n = np.random.default_rng(seed), 12
    y, (B, C) = rng.random(n), rng.normal(size=(2, n, n))
    P, rows = np.eye(n) - np.outer(y, y) / (y @ y), 10 ** rng.uniform(-3, 3, n)
    M, q = P @ (B @ B.T + C - C.T) @ P, P @ rng.normal(size=n) - y * 0.1 ** (seed % 4)
    assert ipmpy.solve(ipmpy.LCP(rows[:, None] * M, rows * q)).status == "infeasible"
