import numpy as np
import pytest
import scipy.sparse as sp
from vertex_models import (
    inf,
    is_feasible,
    planted,
    references,
    rescaled,
    without_each_bound,
    workshop,
)

import ipmpy
from ipmcore.base.budget import Budget
from ipmcore.simplex.conflict import Proof, _deletion_filter
from ipmpy import generators


def is_irreducible(subproblem):
    return is_feasible(subproblem) is False and all(
        map(is_feasible, without_each_bound(subproblem))
    )


def capped(problem, limit):
    """With a row that limits the cost, or the negated gain."""
    return problem.replace(
        A=sp.vstack([problem.A, sp.csr_array([-problem.c if problem.maximize else problem.c])]),
        row_lower=np.append(problem.row_lower, -inf),
        row_upper=np.append(problem.row_upper, limit),
        row_names=None,
    )


def overreaching(seed, size):
    """A planted model that is asked for more than its optimum."""
    problem, optimum = planted(seed, size)
    return capped(problem, (-optimum if problem.maximize else optimum) - 0.5)


def test_constraints_are_printed_by_name():
    found = ipmpy.conflict(workshop().replace(lower=[3, 5]))
    assert str(found).splitlines() == [
        "Infeasible: 1 row and 2 bounds cannot hold together (each is needed)",
        "  glass: 3 doors + 2 windows <= 18",
        "  doors >= 3",
        "  windows >= 5",
    ]
    assert found.status == "infeasible" and found.irreducible
    assert found.rows[0][:4] == (2, "glass", "upper", 18)
    assert found.subproblem.row_names == ["glass"]
    assert [bound["name"] for bound in found.to_dict()["bounds"]] == ["doors", "windows"]


def test_a_long_row_is_cut_short():
    found = ipmpy.conflict(ipmpy.LP.standard(np.ones(20), -np.ones((1, 20)), [1]))
    assert found.rows[0].text.startswith("R0: -x0 - x1 -")
    assert found.rows[0].text.endswith("- x11 + ... (8 more) = 1") and len(found.bounds) == 20


@pytest.mark.parametrize(
    ("problem", "texts"),
    [
        (ipmpy.LP([1, 1], lower=[0, 3], upper=2), ["x1 >= 3", "x1 <= 2"]),
        (ipmpy.LP([1], A=[[2]], row_lower=3, row_upper=1), ["R0: 2 x0 >= 3", "R0: 2 x0 <= 1"]),
        (ipmpy.LP([1], A=[[1], [0]], row_lower=1), ["R1: 0 >= 1"]),
        (ipmpy.QP([[1]], [0], A=[[1]], row_upper=-1), ["R0: x0 <= -1", "x0 >= 0"]),
    ],
)
def test_the_smallest_conflicts(problem, texts):
    found = ipmpy.conflict(problem)
    assert [member.text for member in found.rows + found.bounds] == texts and found.irreducible


@pytest.mark.parametrize("size", [6, 25])
def test_conflicts_are_irreducible(size):
    for seed in range(25):
        found = ipmpy.conflict(overreaching(seed, size))
        assert found.irreducible and is_irreducible(found.subproblem)


def test_conflicts_are_found_in_any_units():
    for seed in range(25):
        problem = overreaching(seed, 15)
        found = ipmpy.conflict(rescaled(problem, seed, 5))
        kept = {}
        for prefix, members in (("", found.bounds), ("row_", found.rows)):
            for side, lifted in (("lower", -inf), ("upper", inf)):
                bounds = getattr(problem, prefix + side)
                chosen = np.isin(
                    range(len(bounds)), [m.position for m in members if m.side == side]
                )
                kept[prefix + side] = np.where(chosen, bounds, lifted)
        assert found.irreducible and is_irreducible(problem.replace(**kept))


def test_the_filter_reduces_any_infeasible_set(monkeypatch):
    monkeypatch.setattr("ipmcore.simplex.conflict.CLEAR_SPREAD", 2)  # every member is in doubt
    proof = Proof(np.array([1.0, 1, -1, -1, -1]), np.array([1, 1, 0, 0, 0], np.int8), (1, 5))
    assert _deletion_filter(workshop().replace(lower=[3, 5]).to_model(), proof, Budget())
    assert proof.multipliers.tolist() == [1, 1, 0, 0, -1]


def test_a_chain_with_vanishing_multipliers_keeps_every_link():
    A = sp.diags([1, -0.1], [0, 1], shape=(10, 11))
    lower, upper = np.append(1, np.full(10, -inf)), np.append(np.full(10, inf), 0)
    found = ipmpy.conflict(ipmpy.LP(np.zeros(11), A=A, row_upper=0, lower=lower, upper=upper))
    assert found.irreducible and (len(found.rows), len(found.bounds)) == (10, 2)


def test_a_conflict_that_spans_a_staircase():
    problem = generators.dispatch(24)
    found = ipmpy.conflict(capped(problem, problem.c @ ipmpy.solve(problem).x / 2))
    assert found.irreducible and len(found.rows) > 100 and is_feasible(found.subproblem) is False


def test_a_result_without_a_verdict_is_enough():
    problem = overreaching(1, 25)
    result = ipmpy.solve(problem, max_iterations=0, presolve=False)
    assert result.status == "iteration_limit"
    assert is_irreducible(ipmpy.conflict(problem, result).subproblem)


def test_out_of_time_the_set_is_valid_but_unproved():
    for seed in range(10):
        problem = overreaching(seed, 25)
        found = ipmpy.conflict(problem, ipmpy.solve(problem, presolve=False), time_limit=0)
        assert not found.irreducible and "not proved minimal" in str(found)
        assert is_feasible(found.subproblem) is False
    with pytest.raises(TimeoutError):
        ipmpy.conflict(overreaching(1, 25), time_limit=0)


@pytest.mark.parametrize("time_limit", [None, 0])
def test_a_ray_names_its_variables(time_limit):
    problem = ipmpy.LP(
        [1, 0, 1],
        A=[[1, -2, 0], [0, 0, 1]],
        row_lower=[0, -inf],
        row_upper=[0, 4],
        maximize=True,
        col_names=["sell", "buy", "store"],
    )
    found = ipmpy.conflict(problem, ipmpy.solve(problem), time_limit=time_limit)
    assert found.status == "unbounded" and found.ray == pytest.approx({"sell": 1, "buy": 0.5})
    assert "sell: +1" in str(found) and found.to_dict() == {"ray": found.ray}


def test_a_ray_is_sparse_and_avoids_curvature():
    assert len(ipmpy.conflict(ipmpy.LP(-np.ones(9), A=[[1] * 9], row_lower=1)).ray) == 1
    assert ipmpy.conflict(ipmpy.QP(np.diag([1, 0]), [-5, -1])).ray == {"x1": 1}


def test_bad_input_is_named():
    with pytest.raises(ipmpy.InputError, match="no conflict"):
        ipmpy.conflict(workshop())
    with pytest.raises(ipmpy.InputError, match="does not fit"):
        ipmpy.conflict(workshop(), ipmpy.solve(workshop().replace(lower=5)))
    with pytest.raises(ipmpy.InputError, match="LCP"):
        ipmpy.conflict(ipmpy.LCP([[0]], [-1]))
    with pytest.raises(ipmpy.OptionError, match="time_limit"):
        ipmpy.conflict(workshop(), time_limit=-1)


@pytest.mark.data
def test_netlib(shared):
    folder = shared / "data" / "netlib-infeasible"
    unconfirmed = []
    for row in references(folder):
        found = ipmpy.conflict(ipmpy.read(folder / row["file"]))
        assert found.irreducible, row["name"]
        if not is_irreducible(found.subproblem):
            unconfirmed.append(row["name"])
    print("not confirmed by SciPy:", unconfirmed)
    assert len(unconfirmed) <= 4
