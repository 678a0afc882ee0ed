import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

pypsa = pytest.importorskip("pypsa")

from ipmpy.interfaces.linopy import conflict, solve  # noqa: E402

pytestmark = pytest.mark.filterwarnings(
    "ignore::FutureWarning", "ignore::DeprecationWarning", "ignore:Coordinates across"
)

EXAMPLE = Path(__file__).parents[3] / "examples/capacity.py"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """The variables of the example script, once it has run."""
    picture = tmp_path_factory.mktemp("example") / "picture.png"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", [EXAMPLE.name, str(picture)])
        return runpy.run_path(str(EXAMPLE)) | {"picture": picture}


def one_bus(**gas):
    n = pypsa.Network(snapshots=range(2))
    n.add("Bus", "town")
    n.add("Load", "homes", bus="town", p_set=[60, 150])
    n.add("Generator", "coal", bus="town", p_nom=100, marginal_cost=20)
    n.add("Generator", "gas", bus="town", **{"p_nom": 100, "marginal_cost": 50} | gas)
    return n


def test_pypsa_makes_no_network_request():
    assert not pypsa.options.general.allow_network_requests


def test_the_example_gets_the_objective_capacities_and_prices_of_highs(example):
    n, peer = example["n"], example["network"]()
    peer.optimize(solver_name="highs", include_objective_constant=False)
    assert (example["status"], example["condition"]) == ("ok", "optimal")
    assert n.model.solver_name == "ipmpy"
    assert n.objective == pytest.approx(peer.objective, rel=1e-7)
    assert n.generators.p_nom_opt.values == pytest.approx(peer.generators.p_nom_opt.values, abs=0.1)
    assert n.global_constraints.mu["co2"] == pytest.approx(peer.global_constraints.mu["co2"], 1e-4)
    assert n.global_constraints.mu["co2"] < -1
    prices, expected = (each.buses_t.marginal_price.mean().values for each in (n, peer))
    assert prices == pytest.approx(expected, rel=1e-4)
    assert example["picture"].stat().st_size > 5000


def test_quadratic_costs_and_options(capsys):
    n = one_bus(marginal_cost_quadratic=0.1)
    n.optimize(solver_name="ipmpy", solver_options={"tol": 1e-9}, log_to_console=False)
    assert n.buses_t.marginal_price["town"].values == pytest.approx([20, 50 + 2 * 0.1 * 50])
    assert not capsys.readouterr().out


def test_the_way_that_needs_only_public_names():
    n = one_bus()
    solve(n.optimize.create_model())
    n.optimize.assign_solution()
    n.optimize.assign_duals()
    n.optimize.post_processing()
    assert n.generators_t.p.values == pytest.approx(np.array([[60, 0], [100, 50]]), abs=1e-6)
    assert n.buses_t.marginal_price["town"].values == pytest.approx([20, 50])


def test_a_shortage_is_traced_to_its_hour():
    n = one_bus(p_nom=40)
    assert n.optimize(solver_name="ipmpy") == ("warning", "infeasible")
    assert len(n.model.compute_infeasibilities()) == 3
    names = [row.name for row in conflict(n.model).rows]
    assert names[:2] == [f"Generator-fix-p-upper[1, {name}]" for name in ("coal", "gas")]
    assert names[2].startswith("Bus-nodal_balance")


def test_unit_commitment_is_refused_unless_linearised():
    n = one_bus(committable=True, p_min_pu=0.3)
    with pytest.raises(ValueError, match="integer variable 'Generator-status'"):
        n.optimize(solver_name="ipmpy")
    assert n.optimize(solver_name="ipmpy", linearized_unit_commitment=True) == ("ok", "optimal")
