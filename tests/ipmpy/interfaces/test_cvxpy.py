import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")

import ipmpy  # noqa: E402
from ipmpy.interfaces.cvxpy import IPMPY  # noqa: E402


def portfolio():
    rng = np.random.default_rng(0)
    factors, x = rng.normal(size=(12, 8)), cp.Variable(8, nonneg=True)
    aversion = cp.Parameter(nonneg=True, value=0.5)
    gain = rng.normal(size=8) @ x - aversion * cp.quad_form(x, factors.T @ factors) + 3
    return cp.Problem(cp.Maximize(gain), [x <= 0.2, cp.sum(x) == 1]), x, aversion


def answers(problem, x):
    return np.hstack([problem.value, x.value, *(row.dual_value for row in problem.constraints)])


def test_values_and_duals_are_those_of_clarabel_as_a_parameter_moves():
    (problem, x, aversion), (peer, peer_x, peer_aversion) = portfolio(), portfolio()
    for aversion.value in (0.5, 0.51, 4, 0):
        peer_aversion.value = aversion.value
        problem.solve(solver=IPMPY())
        peer.solve(solver=cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11)
        if aversion.value:  # the LP's duals are not unique
            assert answers(problem, x) == pytest.approx(answers(peer, peer_x), abs=1e-5)
        assert problem.value == pytest.approx(peer.value, abs=1e-7)


def test_a_new_solver_object_does_not_compile_the_problem_again():
    problem, *_ = portfolio()
    first = problem.get_problem_data(IPMPY())[1]
    assert problem.get_problem_data(IPMPY())[1] is first


def test_statistics():
    problem, *_ = portfolio()
    problem.solve(solver=IPMPY(), use_quad_obj=True)
    stats = problem.solver_stats
    assert (stats.solver_name, stats.extra_stats.status) == ("IPMPY", "optimal")
    assert stats.num_iters == stats.extra_stats.iterations > 0
    assert stats.solve_time > 0


def test_options_reach_the_solver(capsys):
    problem, *_ = portfolio()
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=IPMPY(), max_iter=1, solver_verbose=True)
    assert (problem.status, problem.solver_stats.num_iters) == (cp.USER_LIMIT, 1)
    assert "dual objective" in capsys.readouterr().out
    with pytest.raises(ipmpy.OptionError, match="Did you mean 'tol'"):
        problem.solve(solver=IPMPY(), toll=1e-3)


def test_crossover_gives_a_vertex():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 0, cp.sum(x) >= 2])
    problem.solve(solver=IPMPY(), crossover=True)
    assert sorted(x.value) == [0, 2]


def test_unbounded_and_infinite_limits():
    x = cp.Variable(2)
    assert cp.Problem(cp.Maximize(x[0]), [x <= [np.inf, 1]]).solve(solver=IPMPY()) == np.inf
    assert cp.Problem(cp.Maximize(x[1]), [x <= [np.inf, 1]]).solve(solver=IPMPY()) == 1


def test_cones_and_integers_are_refused():
    x, k = cp.Variable(2), cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match="cannot solve"):
        cp.Problem(cp.Minimize(cp.norm(x - 1))).solve(solver=IPMPY())
    with pytest.raises(cp.SolverError, match="mixed-integer"):
        cp.Problem(cp.Minimize(k), [k >= 0.5]).solve(solver=IPMPY())


def test_a_hinge_loss_is_not_cut_off_by_inferred_bounds():
    points, labels, w = np.array([[2.0, 1.0], [-2.0, -1.0]]), np.array([1.0, -1.0]), cp.Variable(2)
    loss = cp.sum(cp.pos(1 - cp.multiply(labels, points @ w)))
    problem = cp.Problem(cp.Minimize(loss + cp.sum_squares(w)))
    assert problem.solve(solver=IPMPY()) == pytest.approx(0.2, abs=1e-6)


@pytest.mark.parametrize("name", ["IPMPY", "ipmpy"])
def test_the_name_is_enough(name):
    problem, *_ = portfolio()
    expected = portfolio()[0].solve(solver=cp.CLARABEL)
    assert problem.solve(solver=name) == pytest.approx(expected, abs=1e-6)
    assert problem.solver_stats.solver_name == "IPMPY"
    assert "IPMPY" in cp.installed_solvers()


def test_the_default_solver_stays_what_it_was():
    problem, *_ = portfolio()
    problem.solve()
    assert problem.solver_stats.solver_name != "IPMPY"


def test_a_solver_path_passes_cones_on():
    x = cp.Variable(2)
    for norm, solver, value in ((1, "IPMPY", 2), (2, "CLARABEL", 2**0.5)):
        problem = cp.Problem(cp.Minimize(cp.norm(x - 1, norm)), [x <= 0])
        assert problem.solve(solver_path=["IPMPY", "CLARABEL"]) == pytest.approx(value)
        assert problem.solver_stats.solver_name == solver


@pytest.mark.parametrize("solver", ["IPMPY", IPMPY()])
def test_new_parameters_keep_the_solver_and_start_from_the_last_solution(solver, solves):
    problem, _, aversion = portfolio()
    for aversion.value, warm in ((0.5, True), (0.51, True), (0.52, False)):
        problem.solve(solver=solver, warm_start=warm)
    first, second, third = solves
    assert first.solver is second.solver is third.solver
    assert (first.start, second.start, third.start) == (None, first.result, None)
    assert second.result.iterations < third.result.iterations


def test_the_citation_has_the_version():
    assert ipmpy.__version__ in IPMPY().cite(None)
