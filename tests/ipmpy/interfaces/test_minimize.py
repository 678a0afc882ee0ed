import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from scipy.optimize import BFGS, SR1, Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse.linalg import aslinearoperator
from scipy.special import expit, logsumexp, softmax

import ipmpy
from ipmpy.interfaces.scipy.hessians import ProbedHessian

COSTS = np.array([0.3, -1.0, 2.0, 6.0])
SIMPLEX = {"bounds": Bounds(0, np.inf), "constraints": LinearConstraint(np.ones((1, 4)), 1, 1)}


def entropy(x, costs):
    assert (x.real > 0).all()
    return x @ np.log(x) + costs @ x


def slope(x, costs):
    assert (x > 0).all()
    return np.log(x) + 1 + costs


def through_scipy(*arguments, **keywords):
    return scipy.optimize.minimize(*arguments, method=ipmpy.minimize, **keywords)


def solved(minimize=ipmpy.minimize, **keywords):
    return minimize(entropy, [1, 0, 0, 0], args=(COSTS,), **SIMPLEX | keywords)


@pytest.mark.parametrize("minimize", [ipmpy.minimize, through_scipy])
@pytest.mark.parametrize(
    "derivatives",
    [
        {},
        {"jac": "2-point"},
        {"jac": "cs"},
        {"hess": BFGS()},
        {"jac": slope},
        {"jac": slope, "hess": "3-point"},
        {"jac": slope, "hess": SR1()},
        {"jac": slope, "hess": lambda x, costs: 1 / x},
        {"jac": slope, "hess": lambda x, costs: np.diag(1 / x)},
        {"jac": slope, "hess": lambda x, costs: sp.diags(1 / x)},
        {"jac": slope, "hess": lambda x, costs: aslinearoperator(sp.diags(1 / x))},
        {"jac": slope, "hessp": lambda x, p, costs: p / x},
    ],
)
def test_every_source_of_derivatives(minimize, derivatives):
    answer = solved(minimize, **derivatives)
    assert (answer.success, answer.status) == (True, 0)
    assert answer.x == pytest.approx(softmax(-COSTS), abs=2e-6)
    assert answer.fun == pytest.approx(entropy(answer.x, COSTS))
    assert answer.jac == pytest.approx(slope(answer.x, COSTS), abs=1e-4)
    assert answer.constr_violation < 1e-7


@pytest.mark.parametrize("minimize", [ipmpy.minimize, through_scipy])
def test_one_function_for_the_value_and_the_gradient(minimize):
    answer = minimize(
        lambda x, c: (entropy(x, c), slope(x, c)), [1] * 4, COSTS, jac=True, **SIMPLEX
    )
    assert answer.x == pytest.approx(softmax(-COSTS), abs=1e-7)


def test_the_counts_are_the_calls():
    calls = {"fun": 0, "jac": 0, "hess": 0}

    def counted(name, function):
        def call(x, costs):
            calls[name] += 1
            return function(x, costs)

        return call

    jac, hess = counted("jac", slope), counted("hess", lambda x, costs: 1 / x)
    answer = ipmpy.minimize(counted("fun", entropy), [1] * 4, COSTS, None, jac, hess, **SIMPLEX)
    assert [answer.nfev, answer.njev, answer.nhev] == list(calls.values())


@pytest.mark.parametrize("jac", [None, "2-point", "exact"])
def test_differences_stay_strictly_inside_narrow_active_and_fixed_bounds(jac):
    lower, upper = np.array([0, 1, -5, 2.0]), np.array([1e-9, 4, -4, 2.0])

    def gradient(x):
        assert (lower[:3] < x[:3]).all() and (x[:3] < upper[:3]).all() and x[3] == 2
        return 2 * x

    answer = ipmpy.minimize(
        lambda x: gradient(x) @ x / 2,
        [9, 9, 9, 9],
        jac=gradient if jac == "exact" else jac,
        bounds=zip(lower, upper, strict=True),
    )
    assert answer.success
    assert answer.x == pytest.approx([0, 1, -4, 2], abs=1e-5)


def test_the_multipliers_are_those_of_trust_constr():
    call = {
        "fun": lambda x: ((x - [1, 2.5, -1]) ** 2).sum(),
        "x0": [2, 0.5, 1],
        "jac": lambda x: 2 * (x - [1, 2.5, -1]),
        "hess": lambda x: 2 * np.eye(3),
        "method": "trust-constr",
        "bounds": [(0, None)] * 3,
        "constraints": [
            LinearConstraint([[1, -2, 0]], -2, np.inf),
            LinearConstraint([[1, 1, 0], [0, 1, 1]], -np.inf, [3, 9]),
        ],
        "options": {"gtol": 1e-12, "barrier_tol": 1e-12, "xtol": 1e-12},
    }
    ours, theirs = ipmpy.minimize(**call), scipy.optimize.minimize(**call)
    assert ours.x == pytest.approx(theirs.x, abs=1e-5)
    for our, their in zip(ours.v, theirs.v, strict=True):
        assert our == pytest.approx(their, abs=1e-4)


def test_a_banded_hessian_costs_a_few_gradients_an_iteration():
    n = 600
    D, target = sp.diags([-1.0, 1.0], [0, 1], (n - 1, n)), np.sin(np.arange(n) / 20)
    answer = ipmpy.minimize(
        lambda x: np.cosh(D @ x).sum() + ((x - target) ** 2).sum(),
        np.zeros(n),
        jac=lambda x: D.T @ np.sinh(D @ x) + 2 * (x - target),
        bounds=Bounds(0, 0.9),
    )
    assert answer.success
    assert answer.njev < n + 10 * answer.nit


def test_an_entry_that_was_zero_at_first_is_found():
    probed, H = ProbedHessian(), np.eye(50)
    assert probed(H.dot, np.ones(50)).nnz == 50
    H[3, 40] = H[40, 3] = 0.5
    for _ in range(2):
        assert np.array_equal(probed(H.dot, np.ones(50)).toarray(), H)


def test_many_variables_without_a_gradient():
    target = np.linspace(-1, 1, 150)
    answer = ipmpy.minimize(lambda x: np.cosh(x - target).sum(), 0 * target, bounds=Bounds(-0.5, 9))
    assert answer.x == pytest.approx(np.maximum(target, -0.5), abs=2e-3)
    assert answer.nfev < 150**2


@pytest.mark.parametrize("x0", [[-1.2, 1], [0, 1], [1.3, 0.7, 0.8, 1.9, 1.2]])
@pytest.mark.parametrize("jac", [None, scipy.optimize.rosen_der])
def test_a_function_that_is_not_convex_gets_a_local_minimum(x0, jac):
    answer = ipmpy.minimize(scipy.optimize.rosen, x0, jac=jac)
    assert answer.success
    assert answer.x == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("x0", [0.1, 1e-4])
def test_a_maximum_nearby_is_not_taken_for_a_minimum(x0):
    answer = ipmpy.minimize(lambda x: x[0] ** 4 - 2 * x[0] ** 2 + x[1] ** 2, [x0, 1])
    assert answer.fun == pytest.approx(-1)
    assert "may be local" in answer.message


def test_the_errors_of_differences_are_not_taken_for_negative_curvature():
    costs = np.array([0.3, -1.0, 2.0])
    answer = ipmpy.minimize(lambda x: logsumexp(x + costs), [0, 0, 0], bounds=Bounds(-1, 1))
    assert answer.x == pytest.approx(-1, abs=1e-4)
    assert "local" not in answer.message


@pytest.mark.parametrize("minimize", [ipmpy.minimize, through_scipy])
def test_callbacks(minimize):
    points = []
    answer = solved(minimize, jac=slope, callback=points.append)
    assert len(points) == answer.nit
    assert points[-1] == pytest.approx(answer.x, abs=1e-6)

    def stop(intermediate_result):
        assert intermediate_result.fun == pytest.approx(entropy(intermediate_result.x, COSTS))
        if intermediate_result.nit == 2:
            raise StopIteration

    answer = solved(minimize, jac=slope, callback=stop)
    assert (answer.success, answer.status, answer.nit) == (False, 99, 2)


def test_trust_constrs_callback_stops_by_returning_true():
    assert solved(method="trust-constr", callback=lambda x, state: state.nit == 3).nit == 3


@pytest.mark.parametrize("minimize", [ipmpy.minimize, through_scipy])
def test_options(minimize, capsys):
    answer = solved(minimize, options={"maxiter": 2, "disp": True, "ftol": 1e-9})
    assert (answer.status, answer.nit) == (1, 2)
    assert "dual objective" in capsys.readouterr().out
    assert solved(minimize, jac=slope, tol=1e-2).nit < solved(minimize, jac=slope).nit
    with pytest.warns(scipy.optimize.OptimizeWarning, match="spam"):
        solved(minimize, options={"spam": 1})


def test_infeasible_constraints():
    answer = solved(bounds=Bounds(0.5, 1))
    assert (answer.success, answer.status) == (False, 2)
    assert answer.constr_violation > 0


@pytest.mark.parametrize("minimize", [ipmpy.minimize, through_scipy])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"constraints": NonlinearConstraint(np.prod, 0, 1)}, "no nonlinear constraints"),
        ({"constraints": {"type": "equal", "fun": np.sum}}, "must be .eq. or .ineq."),
        ({"constraints": LinearConstraint(np.ones(4), 0, 1, True)}, "keep_feasible"),
        ({"constraints": LinearConstraint(np.ones(3), 0, 1)}, "has 3 columns"),
        ({"bounds": [(0, 1)] * 3}, "each of the 4 variables"),
        ({"jac": lambda x, costs: x[:2]}, "jac must give 4 numbers"),
        ({"hess": "exact"}, "hess must be"),
    ],
)
def test_bad_input_is_named(minimize, change, message):
    with pytest.raises(ipmpy.InputError, match=message):
        solved(minimize, **change)


@pytest.mark.parametrize("minimize", [ipmpy.minimize, through_scipy])
@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "eq", "fun": lambda w: w.sum() - 1},
        {"type": "eq", "fun": lambda w: np.abs(w).sum() - 1, "jac": np.sign},
        ({"type": "EQ", "fun": lambda w, total: total - sum(w), "args": (1,)},),
        [{"type": "ineq", "fun": lambda w: [1 - w.sum(), 5 - w[0]]}],
        [NonlinearConstraint(np.sum, 1, 1), LinearConstraint(np.eye(4), -1, 2)],
    ],
)
def test_linear_constraints_given_as_functions(minimize, constraints):
    answer = solved(minimize, jac=slope, constraints=constraints)
    assert answer.success and answer.x == pytest.approx(softmax(-COSTS), abs=1e-7)


@pytest.mark.parametrize("size", [1e-6, 1, 1e10])
@pytest.mark.parametrize("seed", range(3))
def test_coefficients_are_recovered_in_any_units(size, seed):
    random = np.random.default_rng(seed)
    A, b = random.normal(size=(3, 8)), size * random.normal(size=3)
    answer = ipmpy.minimize(
        lambda x: x @ x,
        np.zeros(8),
        jac=lambda x: 2 * x,
        hess=lambda x: np.full(8, 2.0),
        constraints={"type": "eq", "fun": lambda x: A @ x - b},
    )
    assert answer.x / size == pytest.approx(np.linalg.pinv(A) @ b / size, abs=1e-7)


@pytest.mark.parametrize(
    ("fun", "evidence"),
    [
        (lambda x: 9 - x @ x, "at a test point"),
        (lambda x: [x[0], 1 - x[0] * x[1]], "entry 1"),
        (lambda x: 9 - np.abs(x).sum(), "at a test point"),
        (lambda x: np.log(x[0]), "not finite"),
        (lambda x: 1 - max(x[1] - 50, 0), "at the answer"),
    ],
)
def test_a_nonlinear_constraint_is_refused(fun, evidence):
    with pytest.raises(ipmpy.InputError, match=rf"constraints\[0\] is not linear.*{evidence}"):
        ipmpy.minimize(
            lambda x: ((x - 1000) ** 2).sum(), [0, 0], constraints={"type": "ineq", "fun": fun}
        )


@pytest.mark.parametrize("income", [1e-5, 4e4, 4e7])
@pytest.mark.parametrize(("jac", "x0"), [(None, 0), (None, 1), ("2-point", 0), ("exact", 0)])
@pytest.mark.parametrize("seed", range(2))
def test_differences_follow_the_size_of_each_variable(income, jac, x0, seed):
    random = np.random.default_rng(seed)
    X = np.c_[np.ones(300), random.uniform(18, 80, 300), income * random.lognormal(0, 0.5, 300)]
    z = X @ [-1.5, 0.02, 0.4 / income]
    y = expit(z)  # so the optimum is at z
    answer = ipmpy.minimize(
        lambda w: np.logaddexp(0, X @ w).sum() - y @ (X @ w),
        np.full(3, x0),
        jac=(lambda w: X.T @ (expit(X @ w) - y)) if jac == "exact" else jac,
    )
    assert answer.success and answer.fun == pytest.approx(np.logaddexp(0, z).sum() - y @ z)


def test_forward_differences_do_not_shift_a_steep_minimum():
    answer = ipmpy.minimize(lambda x: 1 + (1e7 * x[0] - 1) ** 2, [0], jac="2-point")
    assert answer.fun == pytest.approx(1)


def test_a_failure_without_a_gradient_does_not_blame_one():
    random = np.random.default_rng(0)
    answer = ipmpy.minimize(lambda x: x @ x + 1e-3 * random.random(), [1, 1])
    assert not answer.success
    assert "wrong jac" not in answer.message and "Finite differences" in answer.message
