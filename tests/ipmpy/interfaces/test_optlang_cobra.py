"""COBRApy's analyses of the E. coli core model that it ships, beside those of GLPK."""

import pickle
import re
from pathlib import Path

import pytest

cobra = pytest.importorskip("cobra")

from cobra import flux_analysis  # noqa: E402

from ipmpy.interfaces import optlang as interface  # noqa: E402

GROWTH = 0.8739215069684


@pytest.fixture
def model(textbook):
    model = textbook.copy()
    model.solver = "ipmpy"
    return model


@pytest.mark.parametrize("solver", ["ipmpy", interface])
def test_flux_balance(textbook, solver):
    model = textbook.copy()
    model.solver = solver
    solution, expected = model.optimize(), textbook.optimize()
    assert model.problem is interface
    assert solution.objective_value == pytest.approx(GROWTH, abs=1e-10)
    assert solution.fluxes["EX_o2_e"] == pytest.approx(expected.fluxes["EX_o2_e"])
    assert solution.shadow_prices["glc__D_e"] == pytest.approx(expected.shadow_prices["glc__D_e"])
    assert solution.reduced_costs["ATPM"] == pytest.approx(expected.reduced_costs["ATPM"])
    assert "Biomass" in str(model.summary())


def test_flux_variability_is_solved_by_pivots_on_one_solver(model, textbook, solves):
    found, expected = (
        flux_analysis.flux_variability_analysis(each, fraction_of_optimum=0.9, processes=1)
        for each in (model, textbook)
    )
    assert found.values == pytest.approx(expected.values, abs=1e-6)
    assert len({id(call.solver) for call in solves}) == 1
    assert sum(call.result.iterations == 0 for call in solves) > 0.9 * len(solves)


def test_knockouts(model, textbook):
    found, expected = (
        flux_analysis.single_reaction_deletion(each, processes=1)
        .assign(name=lambda table: table.ids.map(min))
        .sort_values("name")
        for each in (model, textbook)
    )
    assert list(found.status) == list(expected.status) and "infeasible" in list(found.status)
    assert found.growth.values == pytest.approx(expected.growth.values, abs=1e-8, nan_ok=True)


def test_parsimonious_fluxes_and_the_return_from_a_context(model, textbook):
    expected = flux_analysis.pfba(textbook).objective_value
    assert flux_analysis.pfba(model).objective_value == pytest.approx(expected)
    with model:
        model.remove_reactions(["PGI"])
        assert model.slim_optimize() == pytest.approx(0.8631595522)
    assert model.slim_optimize() == pytest.approx(GROWTH)
    assert pickle.loads(pickle.dumps(model)).slim_optimize() == pytest.approx(GROWTH)


def test_quadratic_moma_stays_with_ipmpy(model, solves):
    cp = pytest.importorskip("cvxpy")

    wild = flux_analysis.pfba(model)
    model.reactions.PGI.knock_out()
    solution = flux_analysis.moma(model, wild, linear=False)
    assert solves[-1].problem.Q.nnz and solution.status == "optimal"
    bounds = [[reaction.bounds[side] for reaction in model.reactions] for side in (0, 1)]
    flux, S = cp.Variable(len(model.reactions)), cobra.util.create_stoichiometric_matrix(model)
    distance = cp.Minimize(cp.sum_squares(flux - wild.fluxes.values))
    peer = cp.Problem(distance, [S @ flux == 0, flux >= bounds[0], flux <= bounds[1]])
    assert solution.objective_value == pytest.approx(peer.solve(solver="CLARABEL"), rel=1e-6)


def test_an_infeasible_model_warns_as_with_glpk(model):
    model.reactions.ATPM.lower_bound = 900
    with pytest.warns(UserWarning, match="infeasible"):
        assert model.optimize().status == "infeasible"
    assert model.slim_optimize(error_value=-1) == -1


def test_the_sample_in_the_manual(textbook, monkeypatch):
    monkeypatch.setattr(cobra.io, "load_model", lambda name: textbook.copy())  # it may download
    page = (Path(__file__).parents[3] / "docs/hosts.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"^import cobra$.*?(?=^```)", page, re.M | re.S)[0], names)
    assert names["growth"] == pytest.approx(GROWTH) and names["ranges"].shape == (2, 2)
