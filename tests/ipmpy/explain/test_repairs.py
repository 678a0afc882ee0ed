from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from known_verdicts import known_model
from numpy import inf
from scipy.optimize import linprog
from vertex_models import workshop

import ipmpy
from ipmpy.explain import repairs


def overbooked():
    return workshop().replace(lower=[3, 5])


def moves(found):
    return {change.name: (change.side, change.new) for change in found.rows + found.bounds}


def by_highs(problem, below, above):
    """The least weighted violation, and the best linear objective at it, from a plain model."""
    lines = np.vstack([np.eye(problem.n_cols), problem.A.toarray()])
    limits = np.r_[-problem.lower, -problem.row_lower, problem.upper, problem.row_upper]
    weights = np.r_[below, above][limits < inf]
    soft = weights < inf
    A = np.hstack([np.vstack([-lines, lines])[limits < inf], -np.eye(len(weights))[:, soft]])
    b, cost = limits[limits < inf], np.r_[0 * problem.c, weights[soft]]
    bounds = [(None, None)] * problem.n_cols + [(0, None)] * soft.sum()
    least = linprog(cost, A, b, bounds=bounds)
    if least.status:
        return None, None
    sense = -1 if problem.maximize else 1
    c = np.r_[sense * problem.c, np.zeros(soft.sum())]
    best = linprog(c, np.vstack([A, cost]), np.r_[b, least.fun + 1e-9], bounds=bounds)
    return least.fun, None if best.status else sense * best.fun


def random_case(seed):
    """Small integers, so that ties abound; with equations, held bounds and bounds that cross."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 9, 2)
    low = rng.integers(-4, 5, n + m) * 1.0
    high = low + rng.choice([-2, 0, 1, 3, inf], n + m, p=[0.05, 0.2, 0.25, 0.25, 0.25])
    low[rng.random(n + m) < 0.2] = -inf
    problem = ipmpy.LP(
        rng.integers(-3, 4, n), A=rng.integers(-2, 3, (m, n)), lower=low[:n], upper=high[:n],
        row_lower=low[n:], row_upper=high[n:], maximize=seed % 2,
    )  # fmt: skip
    rows, lower, upper = (rng.choice([1, 1, 1, 2, inf], k) for k in (m, n, n))
    return problem, {"row_weights": rows, "lower_weights": lower, "upper_weights": upper}


def test_the_total_and_the_optimum_agree_with_highs():
    outcomes = set()
    for seed in range(100):
        problem, weights = random_case(seed)
        rows, lower, upper = weights.values()
        total, objective = by_highs(problem, np.r_[lower, rows], np.r_[upper, rows])
        if total is None:
            with pytest.raises(ipmpy.InputError, match="no repair exists"):
                ipmpy.repair(problem, **weights)
            outcomes.add("none")
            continue
        found = ipmpy.repair(problem, **weights)
        outcomes.add(found.result.status)
        assert found.total == pytest.approx(total, abs=1e-9), seed
        assert found.result.status == ("unbounded" if objective is None else "optimal"), seed
        if objective is not None:
            assert found.result.objective == pytest.approx(objective, abs=1e-5), seed
    assert outcomes == {"none", "optimal", "unbounded"}


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("spread", [0, 3])
def test_degenerate_models_in_odd_units_become_feasible(quadratic, spread):
    for seed in range(15):
        problem = known_model(seed, "infeasible", quadratic=quadratic, spread=spread).problem
        found = ipmpy.repair(problem)
        assert found.total > 0 and found.result.status in ("optimal", "unbounded"), seed
        assert ipmpy.verify(found.problem, found.result), seed


def test_weights_by_name_by_pattern_and_by_array():
    assert moves(ipmpy.repair(overbooked())) == {"doors": ("lower", pytest.approx(8 / 3))}
    for weights in ({"doors": 5}, {"*": 5, "w*s": 1}, [inf, 1]):
        found = ipmpy.repair(overbooked(), lower_weights=weights)
        assert moves(found) == {"windows": ("lower", 4.5)} and found.total == 0.5
    found = ipmpy.repair(overbooked(), row_weights={"glass": 0.1})
    assert moves(found) == {"glass": ("upper", 19)} and found.total == pytest.approx(0.1)
    assert found.problem.row_upper.tolist() == [4, 12, 19]
    assert (found.result.objective, found.result.iterations) == (34, 0)  # finished by pivots


def test_a_series_goes_by_its_labels():
    weights = pytest.importorskip("pandas").Series({"windows": 1, "doors": 5})
    assert list(moves(ipmpy.repair(overbooked(), lower_weights=weights))) == ["windows"]


def test_a_feasible_model_is_only_solved():
    found = ipmpy.repair(workshop(), crossover=True)
    assert (found.rows, found.bounds, found.total) == ([], [], 0)
    assert found.result.col_status and str(found).endswith("no repair: optimal, objective 36")


def test_a_qp_shares_the_change_as_its_objective_prefers():
    problem = ipmpy.QP(np.diag([1, 3]), 0, A=[[1, 1]], row_lower=8, row_upper=8, upper=1)
    found = ipmpy.repair(problem, row_weights=inf)
    assert found.problem.upper == pytest.approx([6, 2]) and found.total == pytest.approx(6)
    assert found.result.objective == pytest.approx(24)
    assert moves(ipmpy.repair(problem, upper_weights=2)) == {"R0": ("both", 2)}


def entropy(**constraints):
    return ipmpy.LCCO(
        lambda x: x @ np.log(x), lambda x: np.log(x) + 1, lambda x: 1 / x, **constraints
    )


@pytest.mark.parametrize("seed", range(8))
def test_margins_whose_totals_differ_are_balanced(seed):
    rng = np.random.default_rng(seed)
    origins, destinations = rng.uniform(1, 2, 4), rng.uniform(2, 3, 5)
    A = sp.vstack([sp.kron(np.eye(4), np.ones((1, 5))), sp.kron(np.ones((1, 4)), np.eye(5))])
    margins = np.r_[origins, destinations]
    problem = entropy(A=A, row_lower=margins, row_upper=margins)
    found = ipmpy.repair(problem, row_weights=np.r_[np.ones(4), np.full(5, inf)])
    assert found.total == pytest.approx(destinations.sum() - origins.sum())
    assert found.result.status == "optimal"
    assert found.result.x == pytest.approx(np.tile(destinations / 4, 4), rel=1e-5)


def test_the_bounds_of_an_lcco_move_only_on_request():
    problem = entropy(A=[[2, 2]], row_lower=12, upper=1)
    assert moves(ipmpy.repair(problem)) == {"R0": ("lower", 4)}
    assert ipmpy.repair(problem, upper_weights=1).result.x == pytest.approx([3, 3], rel=1e-6)


def test_what_is_held_and_conflicts_is_named():
    with pytest.raises(ipmpy.InputError, match=r"(?s)no repair exists.*glass: 3 doors"):
        ipmpy.repair(overbooked(), row_weights=inf, lower_weights=inf)


@pytest.mark.parametrize(
    ("problem", "arguments", "cause"),
    [
        (overbooked(), {"row_weights": [1, 2]}, "row_weights"),
        (overbooked(), {"row_weights": {"glass": -1}}, "that of 'glass' is -1"),
        (overbooked(), {"row_weights": {"glass": "high"}}, r"row_weights\['glass'\]"),
        (overbooked(), {"upper_weights": np.nan}, "upper_weights"),
        (overbooked(), {"lower_weights": {"glass": 1}}, "no name matches 'glass'"),
        (overbooked(), {"weights": 1}, "unknown option 'weights'"),
        (ipmpy.LCP([[1]], [1]), {}, "an LCP has none"),
    ],
)
def test_refusals(problem, arguments, cause):
    with pytest.raises(ipmpy.InputError, match=cause):
        ipmpy.repair(problem, **arguments)


def test_no_time_at_all():
    with pytest.raises(TimeoutError):
        ipmpy.repair(overbooked(), time_limit=0)


@pytest.mark.data
@pytest.mark.filterwarnings("ignore::ipmpy.FormatWarning")
def test_netlib(shared):
    paths = (shared / "data" / "netlib-infeasible").glob("*.gz")
    mended = [ipmpy.repair(ipmpy.read(path)) for path in paths]
    assert all(found.total > 0 and found.result.status != "infeasible" for found in mended)
    assert sum(found.result.status in ("optimal", "unbounded") for found in mended) >= 28


def test_a_repair_whose_solve_stalls_gets_a_little_more_room(monkeypatch):
    genuine = repairs.solve

    def stalls_without_room(problem, *start, **options):
        result = genuine(problem, *start, **options)
        is_tight = "crossover" not in options and problem.row_upper[0] < 1 + 5e-9
        return replace(result, status=ipmpy.Status.INACCURATE) if is_tight else result

    monkeypatch.setattr(repairs, "solve", stalls_without_room)
    mended = ipmpy.repair(ipmpy.LP([1], A=[[1]], row_upper=0, lower=1), lower_weights=np.inf)
    assert mended.result.status == "optimal" and mended.total == pytest.approx(1 + 1e-8, abs=1e-12)
