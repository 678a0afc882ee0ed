import copy
import math
import pickle

import pytest

pulp = pytest.importorskip("pulp")

from ipmpy.interfaces.pulp import IPMPY  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

IS_PULP_4 = hasattr(pulp, "LpSolveStatus")
OPTIMAL, INFEASIBLE = 1, -1  # in either version


def solved(model, solver=None):
    outcome = model.solve(solver)
    return outcome.status if IS_PULP_4 else outcome


def workshop(sense=pulp.LpMaximize):
    """The optimum is x = 2, y = 6, z = 0, with the rows' duals 1, 1, 0 and 0."""
    model = pulp.LpProblem("workshop", sense)
    x, y, z = (model.add_variable(name, 0) for name in "xyz")
    model += -sense * (3 * x + 2 * y + z + 5)
    model += 2 * x + y + z <= 10, "wood"
    model += x + y + 2 * z <= 8, "labour"
    model += x <= 4, "demand"
    model += y >= 1, "contract"
    return model, x, y, z


@pytest.mark.parametrize("sense", [pulp.LpMaximize, pulp.LpMinimize])
def test_values_duals_and_slacks(sense):
    model, *variables = workshop(sense)
    assert solved(model, IPMPY(msg=False)) == OPTIMAL
    assert [variable.varValue for variable in variables] == pytest.approx([2, 6, 0], abs=1e-12)
    assert -sense * model.objective.value() == pytest.approx(23)
    assert [-sense * variable.dj for variable in variables] == pytest.approx([0, 0, -2])
    rows = model.constraints()
    assert [-sense * row.pi for row in rows] == pytest.approx([1, 1, 0, 0])
    assert [row.slack for row in rows] == pytest.approx([0, 0, 2, -5])


def test_the_answer_is_a_vertex_unless_that_is_turned_off():
    model = pulp.LpProblem()
    x, y = model.add_variable("x", 0), model.add_variable("y", 0)
    model += x + y
    model += x + y >= 2
    model.solve(pulp.getSolver("IPMPY", msg=False))
    assert sorted([x.varValue, y.varValue]) == [0, 2]
    model.solve(IPMPY(msg=False, crossover=False, options={"presolve": False}))
    assert [x.varValue, y.varValue] == pytest.approx([1, 1])


def test_an_infeasible_model_keeps_no_duals_of_an_earlier_solve():
    model, x, y, _ = workshop()
    solver = IPMPY(msg=False, warmStart=True)
    model.solve(solver)
    model += x + y >= 9
    assert solved(model, solver) == INFEASIBLE
    assert math.isnan(x.dj) if IS_PULP_4 else x.dj is None
    assert solver.result.certificate is not None


@pytest.mark.parametrize(
    ("limit", "name"),
    [
        ({"timeLimit": 0}, "TimeLimit"),
        ({"max_iterations": 1}, "IterationLimit"),
        ({"callback": lambda record: True}, "Interrupted"),
    ],
)
def test_a_limit_is_not_optimal(limit, name):
    expected = pulp.LpSolveStatus[name] if IS_PULP_4 else pulp.LpStatusNotSolved
    assert solved(workshop()[0], IPMPY(msg=False, presolve=False, **limit)) == expected


def test_a_warm_start_survives_a_new_row(solves):
    model, x, y, _ = workshop()
    solver = IPMPY(msg=False, warmStart=True)
    model.solve(solver)
    model += y <= 5, "cut"
    model.solve(solver)
    assert [x.varValue, y.varValue] == pytest.approx([2.5, 5])
    assert solves[0].solver is solves[1].solver
    assert solver.result.iterations == 0


def test_integers_and_ordered_sets_are_refused_unless_relaxed():
    model, x, y, _ = workshop()
    x.cat = pulp.LpInteger
    with pytest.raises(pulp.PulpSolverError, match="integer variable 'x'"):
        model.solve(IPMPY(msg=False))
    assert solved(model, IPMPY(mip=False, msg=False)) == OPTIMAL
    x.bounds(1, 1)
    assert solved(model, IPMPY(msg=False)) == OPTIMAL
    if IS_PULP_4:
        model.add_sos_group(pulp._rustcore.SosKind.Sos1, "set", {x: 1, y: 2})
    else:
        model.sos1[0] = {x: 1, y: 2}
    with pytest.raises(pulp.PulpSolverError, match="special ordered set"):
        model.solve(IPMPY(msg=False))


def test_the_log_goes_where_it_is_asked_to(tmp_path, capsys):
    workshop()[0].solve(IPMPY(msg=False, logPath=tmp_path / "log", gapRel=0.01))
    assert not capsys.readouterr().out
    assert "optimal" in (tmp_path / "log").read_text()
    workshop()[0].solve(IPMPY())
    assert "optimal" in capsys.readouterr().out


def test_a_mistyped_option_gets_a_suggestion():
    with pytest.raises(pulp.PulpSolverError, match="Did you mean 'crossover'"):
        IPMPY(crosover=False)


def test_a_solved_model_and_its_solver_can_be_copied():
    model, *_ = workshop()
    solver = IPMPY(msg=False, timeLimit=60, tol=1e-9)
    model.solve(solver)
    assert solved(model.copy(), solver) == OPTIMAL
    if not IS_PULP_4:  # whose models do not pickle
        assert solved(copy.deepcopy(model)) == OPTIMAL
    for twin in solver.copy(), pickle.loads(pickle.dumps(solver)):
        assert twin.toDict() == pulp.getSolverFromDict(solver.toDict()).toDict() == solver.toDict()
