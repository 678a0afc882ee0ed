import multiprocessing
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal

import ipmpy
from ipmpy import generators

both_ways = pytest.mark.parametrize("presolve", [True, False])


def production(**changes):
    A = [[1, 0], [0, 2], [3, 2]]
    return ipmpy.LP([3, 5], A=A, row_upper=[4, 12, 18], maximize=True).replace(**changes)


@both_ways
def test_multipliers_are_rates_of_change_when_maximising(presolve):
    result = ipmpy.solve(production(offset=4), presolve=presolve)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(40)
    assert_allclose(result.x, [2, 6], atol=1e-6)
    assert_allclose(result.y, [0, 1.5, 1], atol=1e-6)
    assert_allclose(result.s, 0, atol=1e-6)


@both_ways
def test_every_kind_of_row_and_column(presolve):
    # Columns: boxed, lower, upper, free, fixed. Rows: equation, range, upper, lower, free.
    problem = ipmpy.LP(
        [-1, 2, -1, 1, 7],
        A=[[0, -1, 0, 1, 1], [1, 0, 1, 0, 0], [1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [1, 1, 1, 1, 1]],
        row_lower=[5, 1, -inf, -9, -inf],
        row_upper=[5, 20, 30, inf, inf],
        lower=[0, -2, -inf, -inf, 3],
        upper=[4, inf, 6, inf, 3],
    )
    result = ipmpy.solve(problem, presolve=presolve)
    assert_allclose(result.x, [4, -2, 6, 0, 3], atol=1e-6)
    assert_allclose(result.y, [1, 0, 0, 0, 0], atol=1e-6)
    assert_allclose(result.s, [-1, 3, -1, 0, 6], atol=1e-6)


@both_ways
@pytest.mark.parametrize(
    ("problem", "objective"),
    [
        (ipmpy.LP([], offset=2), 2),
        (ipmpy.LP([], A=np.zeros((2, 0)), row_lower=-1, row_upper=0), 0),
        (ipmpy.LP([1, -1], upper=3), -3),
        (ipmpy.LP([0, 0], lower=-inf), 0),
        (ipmpy.LP([1, 2], lower=[1, 2], upper=[1, 2], A=[[1, 1]], row_upper=3), 5),
        (ipmpy.LP.standard([1, 2], [[1, 1], [2, 2], [0, 0], [3, 3]], [1, 2, 0, 3]), 1),
        (ipmpy.LP([1, 1], A=[[1, 1], [1, -1]], row_lower=[3, 1], row_upper=[3, 1], lower=-inf), 3),
    ],
)
def test_trivial_and_rank_deficient_models(problem, objective, presolve):
    result = ipmpy.solve(problem, presolve=presolve)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(objective, abs=1e-7)


@both_ways
@pytest.mark.parametrize("power", [-14, -7, 7, 14])
@pytest.mark.parametrize("part", ["row", "column", "objective", "bounds"])
def test_the_answer_does_not_depend_on_units(part, power, presolve):
    rng = np.random.default_rng(5)
    A, c = rng.uniform(0.1, 1, (6, 9)), -rng.uniform(1, 2, 9)
    b = A.sum(axis=1)
    expected = ipmpy.solve(ipmpy.LP(c, A=A, row_upper=b, upper=3), tol=1e-10).x
    rows, cols, weight = np.ones(6), np.ones(9), 10.0**power if part == "objective" else 1
    if part == "row":
        rows[np.argmin(b - A @ expected)] = 10.0**power
    elif part == "column":
        cols[expected.argmax()] = 10.0**power
    elif part == "bounds":
        rows, cols = rows * 10.0**power, cols / 10.0**power
    problem = ipmpy.LP(
        weight * c * cols, A=rows[:, None] * A * cols, row_upper=rows * b, upper=3 / cols
    )
    result = ipmpy.solve(problem, presolve=presolve)
    assert result.status == "optimal"
    assert_allclose(result.x * cols, expected, atol=1e-6)


@both_ways
@pytest.mark.parametrize("huge", [1e6, 1e10, 1e15, 1e19])
def test_huge_bounds_cost_no_accuracy(huge, presolve):
    problem = production(lower=-huge, upper=huge, row_lower=-huge)
    result = ipmpy.solve(problem, presolve=presolve)
    assert result.status == "optimal"
    assert_allclose(result.x, [2, 6], atol=1e-6)


def test_a_solution_far_beyond_the_start_is_reached():
    # A convex fit to concave data has multipliers that grow with the square of its length.
    n = 600
    second_differences = np.diff(np.eye(n), 2, axis=0)
    data = np.sqrt(np.linspace(0, 1, n))
    result = ipmpy.solve(ipmpy.QP(np.eye(n), -data, A=second_differences, row_lower=0, lower=-inf))
    assert result.status == "optimal"
    assert result.iterations < 40
    line = np.polyval(np.polyfit(np.arange(n), data, 1), np.arange(n))
    assert_allclose(result.x, line, atol=1e-5)


def test_the_history_runs_from_the_start_to_the_answer():
    seen = []
    result = ipmpy.solve(production(offset=4), presolve=False, callback=seen.append)
    assert seen == result.history
    assert [record.iteration for record in seen] == list(range(result.iterations + 1))
    assert seen[-1].objective == pytest.approx(40)
    assert seen[-1].dual_objective == pytest.approx(40)
    assert max(result.primal_residual, result.dual_residual, result.gap) <= 1e-8


def test_the_iteration_limit_returns_the_best_iterate():
    result = ipmpy.solve(generators.dispatch(6), max_iterations=4)
    assert (result.status, result.iterations) == ("iteration_limit", 4)
    assert np.isfinite(result.x).all()
    assert result.gap > 1e-8


def test_an_unreachable_tolerance_is_not_called_optimal():
    problem = generators.dispatch(3)
    result = ipmpy.solve(problem, tol=1e-30)
    assert result.status == "inaccurate"
    assert ipmpy.verify(problem, result, tol=1e-9)


def test_no_time_at_all():
    assert ipmpy.solve(generators.dispatch(6), time_limit=0).status == "time_limit"


def test_a_callback_can_stop_the_solve():
    result = ipmpy.solve(generators.dispatch(6), callback=lambda record: record.iteration == 3)
    assert (result.status, result.iterations) == ("interrupted", 3)


def test_an_exception_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        ipmpy.solve(generators.dispatch(3), callback=lambda record: 1 / 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_returns_the_best_iterate():
    def press(record):
        if record.iteration == 3:
            os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = ipmpy.solve(generators.dispatch(6), callback=press)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert result.status == "interrupted"
    assert np.isfinite(result.x).all()


def solution_bytes(threads):
    return ipmpy.solve(generators.multicommodity(150, 8), threads=threads).x.tobytes()


@pytest.mark.parametrize("threads", [1, 2])
def test_concurrent_solves_give_the_same_bits(threads):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(solution_bytes, [threads] * 3)) == {solution_bytes(threads)}


@pytest.mark.skipif(sys.platform != "linux", reason="fork is safe on Linux only")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_gives_the_same_bits():
    expected = solution_bytes(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(solution_bytes, (2,)).get(120) == expected


def test_the_problem_is_left_unchanged():
    problem = generators.dispatch(3)
    before = problem.replace()
    ipmpy.solve(problem).x[:] = 7
    for name in ("c", "lower", "upper", "row_lower", "row_upper"):
        assert_array_equal(getattr(problem, name), getattr(before, name))
    assert (problem.A != before.A).nnz == 0


def test_a_solver_refuses_another_class():
    with pytest.raises(ipmpy.InputError, match="LPSolver needs a problem of class LP, not QP"):
        ipmpy.LPSolver().solve(ipmpy.QP([[1]], [1]))


def test_an_equation_of_fixed_columns_that_holds_up_to_rounding():
    problem = ipmpy.QP(
        np.eye(3),
        [0, 0, -1],
        A=[[1, 1, 0]],
        row_lower=0.3,
        row_upper=0.3,
        lower=[0.1, 0.2, 0],
        upper=[0.1, 0.2, 5],
    )
    result = ipmpy.solve(problem, presolve=False)
    assert result.status == "optimal"
    assert result.iterations < 10
    assert abs(result.y[0]) < 1


@pytest.mark.parametrize("n", [50, 500])
def test_lu_factors_that_will_not_fit_are_refused(monkeypatch, n):
    monkeypatch.setattr("ipmcore.linalg.factory.UNCHECKED_BYTES", 0)
    monkeypatch.setattr("ipmcore.linalg.factory.spare_memory", lambda: (1000, "the test"))
    with pytest.raises(ipmpy.LimitError, match="MB, but the test leaves"):
        ipmpy.solve(ipmpy.LCP(2 * np.eye(n) + np.eye(n, k=1), -np.ones(n)), polish=False)
