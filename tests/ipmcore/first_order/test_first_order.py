import io

import numpy as np
import pytest
from known_verdicts import KINDS, fault, known_model
from oracle import refutation

import ipmpy
from ipmpy import generators

FIRST_ORDER = {"method": "first-order"}


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_no_verdict_is_wrong_and_most_are_found(kind, quadratic, presolve):
    missed = 0
    for seed in range(40):
        known = known_model(seed, kind, quadratic=quadratic, spread=3 * (seed % 2), big_m=False)
        result = ipmpy.solve(known.problem, presolve=presolve, **FIRST_ORDER)
        assert result.linear_solver == "none"
        if result.status in ("optimal", "infeasible", "unbounded"):
            assert fault(known, result) == ""
        else:
            missed += 1
    assert missed <= 2


@pytest.mark.parametrize("threads", [1, 2])
def test_a_network_is_solved_with_repeatable_bits(threads):
    problem = generators.transportation(100, 200)
    first, second = (ipmpy.solve(problem, threads=threads, **FIRST_ORDER) for _ in range(2))
    assert first.status == "optimal" and ipmpy.verify(problem, first)
    assert first.objective == pytest.approx(ipmpy.solve(problem).objective, rel=1e-7)
    assert np.array_equal(first.x, second.x) and np.array_equal(first.y, second.y)


def test_a_coupled_hessian():
    rng = np.random.default_rng(0)
    B = rng.normal(size=(60, 80)) * (rng.random((60, 80)) < 0.1)
    problem = ipmpy.QP(B.T @ B, rng.normal(size=80), A=np.ones((1, 80)), row_upper=9, upper=1)
    result = ipmpy.solve(problem, **FIRST_ORDER)
    assert result.status == "optimal" and refutation(problem, result) == ""
    assert result.objective == pytest.approx(ipmpy.solve(problem).objective, rel=1e-7)


def test_a_limit_returns_the_point_with_the_accuracy_reached():
    problem = generators.dispatch(24, 10)
    early, late = (ipmpy.solve(problem, max_iterations=k, **FIRST_ORDER) for k in (50, 500))
    assert (early.status, early.iterations, late.iterations) == ("iteration_limit", 50, 500)
    assert 1e-8 < late.primal_residual + late.gap < early.primal_residual + early.gap
    assert late.objective == pytest.approx(problem.c @ late.x + problem.offset)
    assert ipmpy.solve(problem, time_limit=0, **FIRST_ORDER).status == "time_limit"


def test_a_start_saves_iterations():
    problem = generators.multicommodity(60, 4)
    cold = ipmpy.solve(problem, **FIRST_ORDER)
    warm = ipmpy.solve(problem, start=cold, **FIRST_ORDER)
    assert warm.status == "optimal" and warm.pivots == 0 and warm.iterations < cold.iterations / 4


def test_the_log_and_the_callbacks_follow_the_run():
    problem, log, seen = generators.multicommodity(60, 4), io.StringIO(), []
    result = ipmpy.solve(
        problem, log_file=log, observer=lambda _, point: seen.append(point.x), **FIRST_ORDER
    )
    assert "First-order method" in log.getvalue()
    assert max(map(len, log.getvalue().splitlines())) <= 80
    assert len(seen) == len(result.history) and np.array_equal(seen[-1], result.x)
    assert result.history[-1].dual_objective == pytest.approx(result.objective, rel=1e-6)
    stopped = ipmpy.solve(problem, callback=lambda record: record.iteration > 0, **FIRST_ORDER)
    assert stopped.status == "interrupted" and stopped.iterations < result.iterations


def test_crossover_goes_on_to_a_vertex():
    result = ipmpy.solve(generators.transportation(10, 20), crossover=True, **FIRST_ORDER)
    assert result.status == "optimal" and result.col_status is not None


def test_other_classes_are_refused():
    with pytest.raises(ipmpy.OptionError, match="not an LCP"):
        ipmpy.solve(ipmpy.LCP(np.eye(2), [-1, 1]), **FIRST_ORDER)
