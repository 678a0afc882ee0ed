import copy
import pickle

import numpy as np
import pytest

optlang = pytest.importorskip("optlang")

import ipmpy  # noqa: E402
from ipmpy.interfaces import optlang as interface  # noqa: E402
from ipmpy.interfaces.optlang import Constraint, Model, Objective, Variable  # noqa: E402


def workshop(direction="max", kinds=interface):
    """The optimum is x = 2, y = 6, z = 0, with the rows' duals 1, 1 and 0."""
    x, y, z = (kinds.Variable(name, lb=0) for name in "xyz")
    model = kinds.Model(name="workshop")
    model.add(kinds.Constraint(2 * x + y + z, ub=10, name="wood"))
    model.add(kinds.Constraint(x + y + 2 * z, ub=8, name="labour"))
    model.add(kinds.Constraint(y, lb=1, ub=7, name="contract"))
    gain = 3 * x + 2 * y + z + 5
    model.objective = kinds.Objective(gain if direction == "max" else -gain, direction=direction)
    return model, x, y, z


def optimum(model):
    assert model.optimize() == "optimal"
    return pytest.approx(model.objective.value, abs=1e-7)


@pytest.mark.parametrize("direction", ["max", "min"])
def test_values_and_duals_are_those_of_glpk(direction):
    model, peer = workshop(direction)[0], workshop(direction, optlang.glpk_interface)[0]
    assert optimum(model) == (23 if direction == "max" else -23)
    peer.optimize()
    for name in ("primal_values", "reduced_costs", "constraint_values", "shadow_prices"):
        assert dict(getattr(model, name)) == pytest.approx(dict(getattr(peer, name)), abs=1e-12)


def test_a_quadratic_objective():
    model, x, y, z = workshop()
    model.objective = Objective((x - y - 1) ** 2 + y * y + z**2 - 4 * z, direction="min")
    assert optimum(model) == -3
    assert [x.primal, y.primal, z.primal] == pytest.approx([2, 1, 2], abs=1e-6)
    assert model.constraints["contract"].dual == pytest.approx(2, abs=1e-6)
    model.objective.direction = "max"
    with pytest.raises(ValueError, match="concave"):
        model.optimize()


def test_each_edit_reaches_the_solver_which_starts_from_the_last_basis(solves):
    model, x, y, z = workshop()
    model.optimize()
    x.ub = 1
    assert optimum(model) == 22
    model.constraints["contract"].ub = 6
    assert optimum(model) == 20.5
    model.objective.set_linear_coefficients({z: 0})
    assert optimum(model) == 20
    cut = Constraint(x + y, ub=5, name="cut")
    model.add(cut)
    assert optimum(model) == 16
    cut.set_linear_coefficients({x: 2})
    assert optimum(model) == 15
    cut -= Variable("overtime", lb=0, ub=1)
    assert optimum(model) == 17
    cut *= 2
    cut += 1
    assert (optimum(model), cut.primal) == (11, 5)
    model.remove([cut, x])
    assert optimum(model) == 17
    assert all(call.solver is solves[0].solver for call in solves)
    assert [call.result.iterations for call in solves[1:]] == [0] * 8


def test_a_removed_variable_leaves_no_coefficient_behind():
    model, x, y, z = workshop()
    model.remove(x)
    model.add(x)
    assert model.constraints["wood"].get_linear_coefficients([x, y]) == {x: 0, y: 1}
    assert model.constraints["wood"].variables == model.objective.variables == {y, z}


def test_an_infeasible_model_has_no_stale_values_and_can_be_explained():
    model, x, *_ = workshop()
    model.optimize()
    x.lb = 5
    assert model.optimize() == "infeasible"
    assert np.isnan(x.primal) and model.objective.value is None
    found = ipmpy.conflict(model.problem, model.result)
    assert [row.name for row in found.rows] == ["wood", "contract"]


@pytest.mark.parametrize(
    "twin_of",
    [
        copy.copy,
        copy.deepcopy,
        lambda model: pickle.loads(pickle.dumps(model)),
        Model.clone,
        lambda model: Model.clone(model, use_lp=True),
    ],
)
@pytest.mark.filterwarnings("ignore:Cloning with LP")
def test_a_copy_has_the_model_and_the_settings_and_shares_nothing(twin_of):
    model, x, y, z = workshop()
    model.remove(z)
    model.objective -= (x - y) ** 2
    model.configuration.timeout, model.configuration.options = 60, {"threads": 1}
    model.configuration.tolerances.optimality = 1e-9
    twin, before = twin_of(model), optimum(model)
    assert twin.configuration.solve_options() == model.configuration.solve_options()
    twin.optimize()
    assert twin.objective.value == before
    twin.constraints["wood"].set_linear_coefficients({twin.variables["x"]: 9})
    twin.configuration.options["threads"] = 2
    model.optimize()
    assert model.objective.value == before and model.configuration.options == {"threads": 1}


def test_a_model_moves_to_glpk_and_back():
    peer = optlang.glpk_interface.Model.clone(workshop()[0])
    assert optimum(peer) == 23
    assert optimum(Model.clone(peer)) == 23


def test_settings(capsys):
    model = workshop()[0]
    model.configuration.verbosity, model.configuration.presolve = 2, False
    model.configuration.timeout = 0
    assert model.optimize() == "time_limit"
    assert "time_limit" in capsys.readouterr().out
    model.configuration.options = {"toll": 1}
    with pytest.raises(ipmpy.OptionError, match="Did you mean 'tol'"):
        model.optimize()
    with pytest.raises(ipmpy.OptionError, match="presolve must be"):
        model.configuration.presolve = "yes"


def test_what_cannot_be_solved_is_refused_and_the_model_stays_usable():
    model, x, y, _ = workshop()
    model.add([Constraint(x * y, ub=1, name="area"), Constraint(x, ub=1)])
    with pytest.raises(ValueError, match="'area' is not linear"):
        model.update()
    x.type = "integer"
    with pytest.raises(ValueError, match="integer variable 'x'"):
        model.optimize()
    x.set_bounds(1, 1)
    assert optimum(model) == 22
    with pytest.raises(TypeError, match="not a Variable of"):
        model.objective = Objective(optlang.glpk_interface.Variable("foreign"))
