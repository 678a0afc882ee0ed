import inspect
import subprocess
import sys

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from scipy.optimize import Bounds, OptimizeWarning

import ipmpy

TIE = {"c": [1, 1], "A_ub": [[-1, -1]], "b_ub": [-2]}


def random_call(seed, form=np.asarray):
    rng = np.random.default_rng(seed)
    x, A_ub, A_eq = rng.uniform(size=12), rng.normal(size=(9, 12)), rng.normal(size=(3, 12))
    return {
        "c": rng.normal(size=12),
        "A_ub": form(A_ub),
        "b_ub": A_ub @ x + rng.uniform(size=9),
        "A_eq": form(A_eq) if seed % 2 else A_eq,
        "b_eq": A_eq @ x,
        "bounds": [(None, None), (0, None), (None, 2)] + [(-1, 2)] * 9,
    }


def test_the_signature_is_scipys():
    ours, theirs = (
        [(p.name, p.default, p.kind) for p in inspect.signature(f).parameters.values()]
        for f in (ipmpy.linprog, scipy.optimize.linprog)
    )
    if theirs[5][1] is None:  # as older SciPy spells the same default bounds
        theirs[5] = ("bounds", (0, None), theirs[5][2])
    assert ours == theirs


@pytest.mark.parametrize(("seed", "form"), [(0, np.asarray), (1, sp.csr_matrix), (2, sp.coo_array)])
def test_every_field_is_scipys(seed, form):
    call = random_call(seed, form)
    ours, theirs = ipmpy.linprog(**call), scipy.optimize.linprog(**call)
    assert isinstance(ours, scipy.optimize.OptimizeResult)
    assert ours.keys() == theirs.keys()
    assert ours.message.startswith("Optimization terminated successfully.")
    for key in ("x", "fun", "slack", "con", "status", "success"):
        assert ours[key] == pytest.approx(theirs[key], abs=1e-9), key
    for side in ("ineqlin", "eqlin", "lower", "upper"):
        for key in ("residual", "marginals"):
            assert ours[side][key] == pytest.approx(theirs[side][key], abs=1e-9), (side, key)


@pytest.mark.parametrize(
    ("call", "status"),
    [({**TIE, "bounds": (0, 0.5)}, 2), ({**TIE, "c": [1, -1]}, 3)],
)
def test_without_a_solution_the_fields_are_none_and_there_is_a_proof(call, status):
    answer = ipmpy.linprog(**call)
    assert (answer.status, answer.success) == (status, False)
    assert answer.x is answer.fun is answer.slack is answer.lower.marginals is None
    assert answer.certificate.any()
    assert len(ipmpy.linprog(**call, method="simplex").x) == 2


@pytest.mark.parametrize("method", ["highs", "HiGHS-DS", "highs-ipm", "revised simplex", "simplex"])
def test_the_answer_is_a_vertex(method):
    assert sorted(ipmpy.linprog(**TIE, method=method).x) == [0, 2]


@pytest.mark.parametrize(
    ("method", "options"),
    [("interior-point", {}), ("highs", {"crossover": False}), ("highs", {"run_crossover": "off"})],
)
def test_the_interior_solution_can_be_had(method, options):
    answer = ipmpy.linprog(**TIE, method=method, options={"presolve": False, **options})
    assert answer.x == pytest.approx([1, 1])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("highs", {"maxiter": 1e4, "disp": 0, "time_limit": 60, "mip_rel_gap": 0.1}),
        ("highs-ds", {"simplex_dual_edge_weight_strategy": "devex", "presolve": False}),
        ("highs-ipm", {"primal_feasibility_tolerance": 1e-10, "ipm_optimality_tolerance": None}),
        ("interior-point", {"sparse": True, "tol": 1e-9, "cholesky": False, "beta": 0.1}),
        ("revised simplex", {"pivot": "bland", "tol": 1e-12, "autoscale": True}),
        ("first-order", {"tol": 1e-9}),
        ("path-following", {"kernel": "log", "threads": 1}),
    ],
)
def test_the_usual_options_are_accepted(method, options):
    call, before = random_call(0), dict(options)
    answer = ipmpy.linprog(**call, method=method, options=options)
    assert answer.fun == pytest.approx(scipy.optimize.linprog(**call).fun, rel=1e-7)
    assert options == before


def test_a_warning_names_the_option_and_the_callers_line():
    with pytest.warns(OptimizeWarning, match="Unrecognized options detected: {'spam': 1}") as seen:
        ipmpy.linprog(**TIE, options={"spam": 1})
    assert seen[0].filename == __file__
    with pytest.warns(OptimizeWarning, match="x0 is used only") as seen:
        ipmpy.linprog(**TIE, x0=[1, 1])
    assert seen[0].filename == __file__


def test_the_time_limit():
    answer = ipmpy.linprog(**random_call(0), options={"time_limit": 0})
    assert (answer.status, answer.message[:19]) == (1, "Time limit reached.")


def test_a_callback_sees_each_iterate():
    seen = []
    answer = ipmpy.linprog(**random_call(0), method="interior-point", callback=seen.append)
    assert [state.nit for state in seen] == [*range(answer.nit + 1), answer.nit]
    assert seen[-2].x == pytest.approx(answer.x, abs=1e-6)
    assert seen[0].x != pytest.approx(answer.x, abs=1e-2)


def test_ctrl_c_is_raised_as_in_scipy():
    def press(state):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ipmpy.linprog(**random_call(0), method="interior-point", callback=press)


@pytest.mark.parametrize(
    "bounds", [(1, 3), [(1, 3)], [[1], [3]], [(1, np.nan), (1, None)], Bounds(1, [3, np.inf])]
)
def test_the_forms_of_bounds(bounds):
    assert list(ipmpy.linprog([1, 1], bounds=bounds).x) == [1, 1]


def test_an_infinite_right_hand_side_switches_its_row_off():
    answer = ipmpy.linprog([-1], A_ub=[[1], [1]], b_ub=[np.inf, 2], integrality=0)
    assert (answer.fun, list(answer.slack)) == (-2, [np.inf, 0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"integrality": [0, 1]}, "continuous problems only"),
        ({"method": "highs-imp"}, "Did you mean 'highs-ipm'"),
        ({"c": []}, "c is empty"),
        ({"c": [1, np.nan]}, r"c\[1\] is NaN"),
        ({"b_ub": None}, "b_ub has 0 entries, but A_ub has 1 rows"),
        ({"b_eq": [1]}, "b_eq has 1 entries, but A_eq has 0 rows"),
        ({"A_ub": [[1, None]]}, r"A_ub\[0, 1\] is NaN"),
        ({"A_ub": [[1, 2, 3]]}, "A_ub has 3 columns"),
        ({"bounds": [(0, 1)] * 3}, "a pair for each of the 2 variables"),
        ({"options": ["disp"]}, "options must be a dict"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ipmpy.InputError, match=message):
        ipmpy.linprog(**TIE | change)


def test_importing_ipmpy_loads_no_host():
    hosts = {"scipy.optimize", "cvxpy", "pulp", "pyomo", "dask", "loky", "cloudpickle"}
    code = f"import sys, ipmpy; assert not {hosts} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], check=True)
