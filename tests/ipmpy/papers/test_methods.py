"""What holds for all the methods: any problem of the class, any kernel, and clear refusals."""

import csv

import numpy as np
import pytest
from numpy import inf

import ipmpy
from ipmpy import examples, generators
from ipmpy.kernels import CATALOGUE

METHODS = ["path-following", "full-newton", "algebraic"]
WITH_KERNELS = ["predictor-corrector", "path-following", "full-newton"]
OWN = ipmpy.Kernel(
    lambda t: (t * t - 1) / 2 + 1 / t - 1, lambda t: t - t**-2, lambda t: 1 + 2 * t**-3, "own"
)


def general(seed, quadratic=False):
    """Every kind of row and column, about a planted solution. Returns it with its optimum."""
    random = np.random.default_rng(seed)
    m, n = 10, 20

    def bounds_and_multipliers(value):
        kind, weight = np.arange(len(value)) % 7, random.uniform(0.5, 2, len(value))
        below = np.array([0, 0, inf, 1, 0, 2, inf])[kind]
        above = np.array([0, inf, 0, 0, 3, inf, inf])[kind]
        return value - below, value + above, weight * np.array([1, 1, -1, -1, 1, 0, 0])[kind]

    A, x, root = random.normal(size=(m, n)), random.normal(size=n), random.normal(size=(3, n))
    Q = root.T @ root * quadratic
    lower, upper, s = bounds_and_multipliers(x)
    row_lower, row_upper, y = bounds_and_multipliers(A @ x)
    c, sense = A.T @ y + s - Q @ x, (-1) ** seed
    data = {"A": A, "row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    data |= {"offset": 7, "maximize": sense < 0}
    problem = ipmpy.QP(sense * Q, sense * c, **data) if quadratic else ipmpy.LP(sense * c, **data)
    return problem, 7 + sense * (c @ x + x @ Q @ x / 2)


@pytest.mark.parametrize("options", [{}, {"presolve": False}, {"eps": 1e-7}, {"theta": 0.3}])
@pytest.mark.parametrize("method", METHODS)
def test_bounds_inequalities_and_free_variables_without_a_start(method, options):
    for seed in range(6):
        problem, optimum = general(seed, quadratic=seed > 3)
        result = ipmpy.solve(problem, method=method, **options)
        assert result.status == "optimal" and result.iterations > 0
        assert result.objective == pytest.approx(optimum, abs=1e-5)
        assert ipmpy.verify(problem, result, tol=1e-6)


def test_the_lcp_map_takes_every_kind_of_row_and_column():
    for seed in range(4):
        problem, optimum = general(seed, quadratic=seed > 1)
        result = ipmpy.solve(problem, method="full-newton", theta=0.1, xi_p=100, xi_d=100)
        assert result.status == "optimal" and result.objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("step", ["ratio", "theoretical", "closed_form"])
def test_the_other_step_rules_without_a_start(step):
    result = ipmpy.solve(examples.get("lp4")[0], method="path-following", step=step, theta=0.5)
    assert result.status == "optimal" and result.objective == pytest.approx(-0.5)


@pytest.mark.parametrize("method", ["path-following", "full-newton"])
def test_a_box_lcp_without_a_start(method):
    random = np.random.default_rng(1)
    root, skew = random.normal(size=(5, 12)), random.normal(size=(12, 12))
    M, q = root.T @ root + skew - skew.T, 5 * random.normal(size=12)
    lower, upper = np.tile([0, -1, -inf], 4), np.tile([inf, 1, 2, inf], 3)
    result = ipmpy.solve(ipmpy.LCP(M, q, lower=lower, upper=upper), method=method)
    assert result.status == "optimal"
    assert result.x == pytest.approx(np.clip(result.x - M @ result.x - q, lower, upper), abs=1e-6)


@pytest.mark.parametrize("r", [1, 2, 4])
def test_a_callable_objective_without_a_start(r):
    """x_j ln x_j - c_j x_j on the simplex is least at the softmax of c."""
    c = np.random.default_rng(0).uniform(-4, 4, 50)
    problem = ipmpy.LCCO(
        lambda x: x @ (np.log(x) - c), lambda x: np.log(x) + 1 - c, np.reciprocal,
        A=np.ones((1, 50)), row_lower=1, row_upper=1, upper=0.9,
    )  # fmt: skip
    result = ipmpy.solve(problem, method="algebraic", r=r)
    assert result.status == "optimal"
    assert result.x == pytest.approx(np.exp(c) / np.exp(c).sum(), abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_start_with_boxes_inequalities_and_a_maximum(method):
    problem = ipmpy.LP([1, 2], A=[[1, 1]], row_upper=3, upper=[inf, 2], maximize=True)
    result = ipmpy.solve(problem, ([1, 1], [2], [-1, 0]), method=method)
    assert result.status == "optimal" and result.x == pytest.approx([1, 2], abs=1e-6)
    assert result.history[0].objective == 3 and "presolve" not in result.timings


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_verdicts_and_problems_without_pairs(method, presolve):
    def status(problem):
        return ipmpy.solve(problem, method=method, presolve=presolve).status

    A = [[1, 1, 1], [1, 2, -1]]
    assert status(ipmpy.LP([1, 1, 1], A=A, row_lower=[0, 5], row_upper=[1, 9])) == "infeasible"
    assert status(ipmpy.LP([-1, -1, 0], A=A, row_lower=1, row_upper=[inf, 2])) == "unbounded"
    assert status(ipmpy.QP(np.eye(3), 1, A=A, row_lower=1, row_upper=1, lower=-inf)) == "optimal"
    assert status(ipmpy.LP([])) == "optimal"


@pytest.mark.parametrize("method", METHODS)
def test_limits(method):
    problem, start = examples.get("lp2")
    limited = ipmpy.solve(problem, start, method=method, max_iterations=3)
    assert (limited.status, limited.iterations) == ("iteration_limit", 3)
    slow = ipmpy.solve(problem, start, method=method, theta=1e-9, time_limit=0.02)
    assert slow.status == "time_limit"
    assert ipmpy.solve(problem, start, method=method, eps=1e-320, theta=0.3).iterations < 10000


@pytest.mark.parametrize("method", WITH_KERNELS)
def test_every_kernel_acts_and_solves(method):
    problem = generators.transportation(6, 9)
    optimum, paths = ipmpy.solve(problem).objective, set()
    for kernel in CATALOGUE:
        result = ipmpy.solve(problem, method=method, kernel=kernel)
        assert result.status == "optimal" and result.objective == pytest.approx(optimum, rel=1e-7)
        paths.add(tuple(row.mu for row in result.history))
    assert len(paths) >= 22


def test_the_logarithmic_kernel_is_the_plain_default_method():
    problem = generators.transportation(6, 9)
    assert (ipmpy.solve(problem, kernel="log").x == ipmpy.solve(problem).x).all()


@pytest.mark.parametrize("method", WITH_KERNELS)
def test_an_own_kernel_takes_the_steps_of_its_compiled_twin(method):
    problem = generators.transportation(6, 9)
    own, twin = (ipmpy.solve(problem, method=method, kernel=k) for k in (OWN, "self_regular:q=2"))
    assert own.status == "optimal" and own.iterations == twin.iterations
    assert own.history[3].mu == pytest.approx(twin.history[3].mu, rel=1e-6)


def test_an_own_kernel_takes_the_theoretical_step():
    options = {"method": "path-following", "step": "theoretical", "theta": 0.5, "eps": 0.1}
    own, twin = (
        ipmpy.solve(*examples.get("lp1"), kernel=k, **options) for k in (OWN, "self_regular")
    )
    assert own.iterations == twin.iterations > 10


@pytest.mark.parametrize("method", WITH_KERNELS)
def test_an_exception_in_a_kernel_reaches_the_caller(method):
    def dpsi(t):
        if 2 < len(t) < 500:
            raise ZeroDivisionError("mine")
        return t - t**-2

    kernel = ipmpy.Kernel(OWN.psi, dpsi, OWN.d2psi)
    with pytest.raises(ZeroDivisionError, match="mine"):
        ipmpy.solve(generators.transportation(6, 9), method=method, kernel=kernel)


def test_an_overflowing_kernel_is_reported():
    problem, (x, y, s) = examples.get("lp5")
    result = ipmpy.solve(problem, (x, y, s), method="path-following", kernel="exp_tan", mu0=1e12)
    assert result.status == "numerical_error" and "overflows" in result.message


@pytest.mark.parametrize(
    ("example", "options", "message"),
    [
        ("entropy", {"method": "full-newton", "xi_p": 1}, "give a start"),
        ("lp1", {"method": "path-following", "step": "ratio_frozen"}, "needs their start"),
        ("lp1", {"method": "path-following", "step": "theoretical", "kernel": "cosh"}, "barrier"),
        ("lp1", {"method": "path-following", "step": "closed_form", "kernel": OWN}, "known for"),
        ("lp1", {"method": "full-newton", "theta": 1e-20}, "theta must be at least"),
        ("lp1", {"kernel": "lag"}, "Did you mean 'log'"),
    ],
)
def test_refused_options(example, options, message):
    with pytest.raises(ipmpy.OptionError, match=message):
        ipmpy.solve(examples.get(example)[0], **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": [0.5, 0.5, 0, 0]}, "strictly inside the bounds, but column 'x2'"),
        ({"s": [1, -2, 3, 4]}, "s of column 'x1' must be positive"),
        ({"y": [0, 0, 0]}, "y has 3 entries"),
        ({"x": [1, 1, np.nan, 1]}, "NaN"),
    ],
)
def test_refused_starts(change, message):
    problem, start = examples.get("lp1")
    with pytest.raises(ipmpy.InputError, match=message):
        ipmpy.solve(problem, start._replace(**change), method="path-following")


def test_shorter_forms_of_a_start():
    for name, short in (("lp2", lambda s: s[:2]), ("alternating_lcp", lambda s: (s.x, s.s))):
        problem, start = examples.get(name)
        whole, part = (
            ipmpy.solve(problem, s, method="path-following") for s in (start, short(start))
        )
        assert whole.x == pytest.approx(part.x) and whole.iterations == part.iterations


@pytest.fixture(scope="module")
def small_netlib(shared):
    folder = shared / "data" / "netlib"
    with open(folder / "reference.csv") as file:
        rows = [row for row in csv.DictReader(file) if int(row["nonzeros"]) <= 15000]
    return {
        row["name"]: (ipmpy.read(folder / row["file"]), float(row["objective"])) for row in rows
    }


@pytest.mark.data
@pytest.mark.parametrize("kernel", ["log", "coth_log", "exp_tan"])
@pytest.mark.parametrize(("method", "allowed"), [("path-following", 5), ("predictor-corrector", 1)])
def test_netlib(small_netlib, method, allowed, kernel):
    missed = []
    for name, (problem, optimum) in small_netlib.items():
        result = ipmpy.solve(problem, method=method, kernel=kernel)
        assert result.status not in ("infeasible", "unbounded"), name
        if result.status == "optimal":
            assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6), name
        else:
            missed.append(name)
    assert len(missed) <= allowed, missed


@pytest.mark.data
@pytest.mark.parametrize("name", ["afiro", "blend", "sc50a"])
def test_netlib_through_the_lcp_map(small_netlib, name):
    problem, optimum = small_netlib[name]
    result = ipmpy.solve(problem, method="full-newton", theta=0.1, xi_p=1000, xi_d=1000)
    assert result.status == "optimal" and result.objective == pytest.approx(optimum, rel=1e-7)
