import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ipmcore.driver.state import State
from ipmcore.model.context import Context
from known_verdicts import KINDS, fault, known_model
from numpy import inf

import ipmpy
from ipmcore.model.settings import Settings
from ipmpy._messages import STATUSES

both_ways = pytest.mark.parametrize("presolve", [True, False])


def planted(kinds):
    return st.builds(
        known_model,
        st.integers(0, 10**6),
        st.sampled_from(kinds),
        quadratic=st.booleans(),
        spread=st.sampled_from([0, 3, 6]),
    )


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=50, derandomize=True, deadline=None)
@given(data=st.data())
def test_planted_verdicts_with_and_without_presolve(kind, data):
    known = data.draw(planted([kind]))
    for presolve in (True, False):
        assert fault(known, ipmpy.solve(known.problem, presolve=presolve)) == ""


@settings(max_examples=60, derandomize=True, deadline=None)
@given(planted(KINDS))
def test_the_auxiliary_problems_decide_on_their_own(known):
    auxiliary = State(known.problem.to_model(), Context(Settings())).infeasibility
    found = auxiliary.infeasible() or auxiliary.unbounded()
    assert (STATUSES[found.reason] if found else "optimal") == known.status


@both_ways
@pytest.mark.parametrize("maximize", [False, True])
def test_the_farkas_vector_is_signed_like_y(presolve, maximize):
    problem = ipmpy.LP(
        [1, 1], A=[[1, 1], [1, 1]], row_lower=[3, -inf], row_upper=[inf, 2], maximize=maximize
    )
    result = ipmpy.solve(problem, presolve=presolve)
    assert result.status == "infeasible"
    y = -result.certificate if maximize else result.certificate
    assert y[0] > 0 > y[1]
    assert y.sum() <= 1e-12 < 3 * y[0] + 2 * y[1]


@both_ways
def test_an_unbounded_model_has_a_ray_and_a_feasible_point(presolve):
    problem = ipmpy.LP([1, 1], A=[[1, -1]], row_lower=1, row_upper=2, maximize=True)
    result = ipmpy.solve(problem, presolve=presolve)
    assert (result.status, result.objective) == ("unbounded", inf)
    assert result.certificate[0] == pytest.approx(result.certificate[1], rel=1e-9)
    assert result.certificate[0] > 0
    assert 1 - 1e-8 <= result.x[0] - result.x[1] <= 2 + 1e-8


@both_ways
def test_a_big_m_hides_no_small_contradiction(presolve):
    problem = ipmpy.LP(
        [0, 0, -1],
        A=[[1, 1, 0], [1, 1, 0], [1, 0, 1]],
        row_lower=[1.0001, -inf, -inf],
        row_upper=[inf, 1, 1e15],
    )
    assert ipmpy.solve(problem, presolve=presolve).status == "infeasible"


@both_ways
@pytest.mark.parametrize("angle", [1e-4, 1e-6])
def test_a_distant_solution_is_neither_infeasible_nor_unbounded(angle, presolve):
    A = [[1, -1], [1, -1 - angle]]
    nearest = ipmpy.LP([0, 1], A=A, row_lower=[1, -inf], row_upper=[inf, 0])
    farthest = ipmpy.LP([0, 1], A=A, row_lower=[-inf, 0], row_upper=[1, inf], maximize=True)
    for problem in (nearest, farthest):
        result = ipmpy.solve(problem, presolve=presolve)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(1 / angle, rel=1e-6)


def test_crossed_bounds_are_named():
    problem = ipmpy.LP([1, 1], lower=[0, 3], upper=2, col_names=["a", "b"])
    result = ipmpy.solve(problem)
    assert result.status == "infeasible"
    assert "column 'b'" in result.message
    assert ipmpy.verify(problem, result)


@both_ways
def test_a_rounded_zero_is_no_contradiction(presolve):
    b = [0.3 - 0.1 - 0.2, 0.1 + 0.2 - 0.3]
    problem = ipmpy.LP([1, 1, -1], A=[[1, 1, 0], [0, 1, 0]], row_lower=b, row_upper=b, upper=5)
    result = ipmpy.solve(problem, presolve=presolve)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-5)
