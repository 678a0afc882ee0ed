import gc
import subprocess
import sys
import weakref

import numpy as np
import pytest

linopy = pytest.importorskip("linopy")

import pandas as pd  # noqa: E402

import ipmpy  # noqa: E402
from ipmpy.interfaces.linopy import conflict, solve  # noqa: E402

PLANTS, HOURS = pd.Index(["coal", "gas", "oil"], name="plant"), pd.RangeIndex(4, name="hour")
OPTIMAL = ("ok", "optimal")


def dispatch(sense="min", quadratic=False, peak=11.0, **keywords):
    """Oil is masked in hour 0, and so is the reserve of hour 1, so that labels have gaps."""
    model = linopy.Model(**keywords)
    runs = pd.DataFrame(True, PLANTS, HOURS)
    runs.loc["oil", 0] = False
    output = model.add_variables(0, 5, coords=[PLANTS, HOURS], name="output", mask=runs)
    reserved = pd.Series([True, False, True, True], HOURS)
    model.add_constraints(output.loc["coal"] <= 4, name="reserve", mask=reserved)
    model.add_constraints(output.sum("plant") == pd.Series([3, 7, peak, 8.5], HOURS), name="demand")
    model.add_constraints(output.loc["gas"].sum() >= 1, name="contract")
    output = output.to_linexpr().fillna(0)
    cost = (output * pd.Series([10, 20, 45], PLANTS)).sum()
    if quadratic:
        coal, gas = (output.sel(plant=name, hour=1, drop=True) for name in ("coal", "gas"))
        cost = cost + (output * output).sum() + coal * gas
    model.add_objective(cost if sense == "min" else -cost, sense=sense)
    return model


def values(model):
    duals = [model.constraints[name].dual.values.ravel() for name in model.constraints]
    return np.hstack([model.objective.value, model.solution["output"].values.ravel(), *duals])


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("io_api", [None, "direct", "lp"])
def test_values_and_prices_are_those_of_highs(io_api, sense, quadratic, tmp_path):
    model, peer = dispatch(sense, quadratic, solver_dir=tmp_path), dispatch(sense, quadratic)
    assert model.solve("ipmpy", io_api) == peer.solve("highs", "direct") == OPTIMAL
    assert values(model) == pytest.approx(values(peer), abs=1e-4, nan_ok=True)
    assert (model.solver_name, model.solver.result.status) == ("ipmpy", "optimal")
    assert model.solver.report.barrier_iterations == model.solver.result.iterations
    assert not list(tmp_path.iterdir())


def test_no_file_is_written_unless_its_format_is_named(tmp_path, monkeypatch):
    path = tmp_path / "model.lp"
    dispatch(solver_dir=tmp_path).solve("ipmpy", "lp", problem_fn=path, keep_files=True)
    assert ipmpy.solve(ipmpy.read(path)).objective == pytest.approx(480)
    monkeypatch.delattr(linopy.Model, "to_file")
    assert dispatch().solve("ipmpy") == OPTIMAL


def test_it_is_listed_but_is_not_the_default():
    assert "ipmpy" in linopy.available_solvers and "ipmpy" in linopy.solvers.quadratic_solvers
    assert linopy.available_solvers[0] != "ipmpy"
    assert linopy.solvers.check_solver_licenses("ipmpy")["ipmpy"].ok


@pytest.mark.parametrize("quadratic", [False, True])
def test_the_call_that_needs_only_public_names(quadratic):
    model, peer = dispatch("max", quadratic), dispatch("max", quadratic)
    peer.solve("ipmpy")
    assert solve(model, tol=1e-9).status == model.termination_condition == "optimal"
    assert values(model) == pytest.approx(values(peer), abs=1e-5, nan_ok=True)


def test_frozen_constraints_and_the_hosts_scaling():
    model = linopy.Model()
    x = model.add_variables(0, coords=[HOURS], name="x", scaling=100)
    need = model.add_constraints(
        x >= pd.Series([1, 2, 3, 4], HOURS), name="need", scaling=0.1, freeze=True
    )
    model.add_objective(3 * x.sum(), scaling=7)
    assert model.solve("ipmpy") == OPTIMAL
    assert model.objective.value == pytest.approx(30)
    assert [*x.solution.values, *need.dual.values] == pytest.approx([1, 2, 3, 4, 3, 3, 3, 3])


def test_an_infeasible_model_gives_its_conflict():
    model = dispatch(peak=14.5)
    assert model.solve("ipmpy") == ("warning", "infeasible")
    rows = [model.constraints[name].labels.sel(hour=2).item() for name in ("reserve", "demand")]
    assert model.compute_infeasibilities() == rows
    assert "demand[2]" in model.format_infeasibilities()
    for found in conflict(model), conflict(dispatch(peak=14.5)):
        assert [row.name for row in found.rows] == ["reserve[2]", "demand[2]"]
        assert [bound.name for bound in found.bounds] == ["output[gas, 2]", "output[oil, 2]"]


def test_a_conflict_is_that_of_the_model_as_it_stands():
    model = dispatch(peak=14.5)
    model.solve("ipmpy")
    model.constraints["demand"].update(rhs=pd.Series([3, 16, 11, 8], HOURS))
    assert [row.name for row in conflict(model).rows] == ["demand[1]"]


def test_other_solvers_keep_their_conflicts_and_an_optimum_has_none():
    model = dispatch()
    model.solve("ipmpy")
    with pytest.raises(ValueError, match="did not find the model infeasible"):
        model.compute_infeasibilities()
    model = dispatch(peak=14.5)
    model.solve("highs")
    assert "demand[2]" in model.format_infeasibilities()


def test_an_unbounded_model_without_constraints():
    model = linopy.Model()
    model.add_objective(-model.add_variables(0, name="x"))
    assert model.solve("ipmpy") == ("warning", "unbounded")
    assert conflict(model).ray == {"x": 1}


@pytest.mark.parametrize("limit", ["time_limit", "max_iterations"])
def test_a_limit_is_not_optimal(limit):
    model = dispatch()
    status, condition = model.solve("ipmpy", presolve=False, **{limit: 0})
    assert condition == limit.replace("max_iterations", "iteration_limit")
    assert (status == "ok") == np.isfinite(model.objective.value)


@pytest.mark.parametrize("call", [solve, lambda model: model.solve("ipmpy")])
def test_discrete_variables_are_refused_by_name(call):
    model = dispatch()
    units = model.add_variables(0, 3, name="units", integer=True)
    with pytest.raises(ipmpy.InputError, match="integer variable 'units'"):
        call(model)
    units.update(lower=3)
    call(model)
    assert units.solution == 3
    model.add_variables(1, 3, name="batch", semi_continuous=True)
    with pytest.raises(ValueError, match="semi-continuous variable"):
        call(model)


def test_the_log_and_the_options(tmp_path, capsys):
    dispatch().solve("ipmpy", log_fn=tmp_path / "log", log_to_console=False)
    assert not capsys.readouterr().out
    assert "optimal" in (tmp_path / "log").read_text()
    dispatch().solve("ipmpy")
    assert "optimal" in capsys.readouterr().out
    with pytest.raises(ipmpy.OptionError, match="Did you mean 'crossover'"):
        dispatch().solve("ipmpy", run_crossover="on")


def test_a_basis_file_starts_the_next_solve(tmp_path):
    dispatch().solve("ipmpy", basis_fn=tmp_path / "last.bas", presolve=False)
    model = dispatch(peak=11.5)
    model.solve("ipmpy", warmstart_fn=tmp_path / "last.bas", presolve=False)
    assert model.objective.value == pytest.approx(480 + 0.5 * 45)
    assert (model.solver.result.iterations, model.solver.result.pivots) == (0, 0)
    (tmp_path / "other.bas").write_text("NAME\n XU x99 c0\nENDATA\n")
    with pytest.raises(ipmpy.FormatError, match="line 2: 'XU x99 c0'"):
        model.solve("ipmpy", warmstart_fn=tmp_path / "other.bas")


def test_a_solution_file_starts_the_next_solve(tmp_path, solves):
    model, path = dispatch(quadratic=True, solver_dir=tmp_path), tmp_path / "last.json"
    model.solve("ipmpy", solution_fn=path, keep_files=True)
    model.solve("ipmpy", warmstart_fn=path)
    assert solves[1].result.iterations < solves[0].result.iterations


def test_solving_again_keeps_the_solver_for_as_long_as_the_model_lives(solves):
    model = dispatch()
    model.solve("ipmpy", warm_start=True)
    model.variables["output"].update(upper=6)
    model.solve("ipmpy", warm_start=True)
    assert solves[0].solver is solves[1].solver and solves[1].start is solves[0].result
    assert model.objective.value == pytest.approx(445)
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


def test_one_solver_object_for_model_after_model(solves):
    solver = linopy.solvers.Solver.from_name("ipmpy", io_api="direct")
    for peak, cost in ((11, 480), (12, 525)):
        model = dispatch(peak=peak)
        solver.solve(model, assign=True)
        assert model.objective.value == pytest.approx(cost)
    assert solves[0].solver is solves[1].solver


def test_a_linopy_whose_private_names_have_changed_warns_and_keeps_the_public_call():
    code = """
import linopy
del linopy.solvers._QuadraticSolvers
from ipmpy.interfaces.linopy import solve
model = linopy.Model()
model.add_objective(2 * model.add_variables(3))
solve(model, verbose=False)
print(model.objective.value, "ipmpy" in linopy.available_solvers)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["6.0", "False"]
    assert f"linopy {linopy.__version__} cannot be taught the name" in run.stderr
