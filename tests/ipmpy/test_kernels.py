import csv
import pickle
from math import exp, log, pi
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ipmpy
from ipmpy.kernels import CATALOGUE, resolve

with open(Path(__file__).parents[1] / "data" / "kernel_values.csv") as file:
    ROWS = list(csv.DictReader(file))
SETTINGS = sorted({f"{row['kernel']}:{row['params']}" for row in ROWS})
STEEP = ["exp_tan:p=14", "exp_integral:p=9", "self_regular:q=40", "log_tan_integral:p=13"]
FINITE_AT_ZERO = {"cosh": 0.835952123801, "quadratic": 0.5, "local_quadratic": 1}
LOG = (lambda t: (t * t - 1) / 2 - np.log(t), lambda t: t - 1 / t, lambda t: 1 + 1 / t**2)


def test_every_tabulated_value():
    assert {row["kernel"] for row in ROWS} == set(CATALOGUE) and len(CATALOGUE) == 25
    for row in ROWS:
        kernel = ipmpy.kernel(f"{row['kernel']}:{row['params']}")
        for name in ("psi", "dpsi", "d2psi"):
            found = getattr(kernel, name)(float(row["t"]))
            assert found == pytest.approx(float(row[name]), rel=1e-10, abs=0), row


@pytest.mark.parametrize("setting", SETTINGS + STEEP)
def test_relative_accuracy_near_one(setting):
    """psi'' does not cancel, so its integrals are a reference."""
    kernel = ipmpy.kernel(setting)
    t = 1 + np.outer([-1, 1], np.geomspace(1e-15, 0.05, 80)).ravel()
    nodes, weights = np.polynomial.legendre.leggauss(20)
    share, offset = (nodes + 1) / 2, t - 1
    curvature = kernel.d2psi(1 + np.outer(offset, share)) * weights / 2
    assert_allclose(kernel.dpsi(t), offset * curvature.sum(axis=1), rtol=1e-11)
    assert_allclose(kernel.psi(t), offset**2 * (curvature @ (1 - share)), rtol=1e-10)
    assert kernel.psi(1) == kernel.dpsi(1) == 0


@pytest.mark.parametrize("setting", [*SETTINGS, *STEEP, "coth_log:p=1000", "exp_integral:p=1000"])
def test_overflow_is_infinite_with_the_right_sign(setting):
    kernel = ipmpy.kernel(setting)
    left = np.r_[0, np.geomspace(1e-320, 1e-5, 400), np.geomspace(1e-5, 0.99, 400)]
    right = np.r_[np.geomspace(1.01, 1e308, 800), np.inf]
    assert (kernel.psi(left) > 0).all() and (kernel.psi(right) > 0).all()
    assert (kernel.dpsi(left) < 0).all() and (kernel.dpsi(right) > 0).all()
    assert (kernel.d2psi(left) > 0).all() and (kernel.d2psi(right) >= 0).all()
    assert np.isfinite(kernel.psi(right[right < 1e140])).all()
    assert kernel.psi(0) == pytest.approx(FINITE_AT_ZERO.get(kernel.name, np.inf))


@pytest.mark.parametrize("kernel", [*CATALOGUE, ipmpy.Kernel(*LOG)], ids=str)
def test_one_pass_agrees_with_the_definitions(kernel):
    products, mu = np.random.default_rng(0).uniform(0.1, 9, 200), 2.5
    psi, v = ipmpy.kernels.as_kernel(kernel), np.sqrt(products / mu)
    Psi, delta, centring = resolve(kernel).proximity(products, mu)
    assert Psi == pytest.approx(psi.psi(v).sum(), rel=1e-13)
    assert delta == pytest.approx(np.linalg.norm(psi.dpsi(v)) / 2, rel=1e-13)
    assert_allclose(centring, -mu * v * psi.dpsi(v), rtol=1e-13)


def test_growth():
    limits = {"sqrt_log": 16, "log_exp": 2, "csc": 2, "local_quadratic": 2, "coth2_log": 2.9014}
    limits |= {"sinh": 0.5, "generalized_log": 0, "exp_tan:p=3": 3, "generalized_log:p=1": 1}
    for name in {*CATALOGUE, *limits}:
        kernel = ipmpy.kernel(name)
        own = ipmpy.Kernel(kernel.psi, kernel.dpsi, kernel.d2psi)
        assert resolve(name).growth == pytest.approx(limits.get(name, 1), abs=1e-4)
        assert resolve(own).growth == pytest.approx(limits.get(name, 1), abs=1e-4)


def test_shapes_and_domain():
    kernel = ipmpy.kernel("log")
    assert isinstance(kernel.psi(2), float)
    assert kernel.dpsi([[1, 2], [4, 1]]).tolist() == [[0, 1.5], [3.75, 0]]
    assert kernel.psi([]).shape == (0,)
    assert np.isnan(kernel.dpsi([-1, np.nan])).all()


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("exptan", {}, "Did you mean 'exp_tan'"),
        ("log", {"p": 1}, "no parameter 'p'"),
        ("exp_tan", {"p": 0.5}, "needs p >= 1"),
        ("exp_tan", {"p": np.nan}, "needs p >= 1"),
        ("exp_tan", {"p": np.inf}, "limited to 1000"),
        ("exp_tan", {"p": "2"}, "must be a number"),
        ("exp_tan:p", {}, "cannot read"),
        ("self_regular", {"q": 1}, "needs q > 1"),
        ("coth_log", {"p": 1.5}, "p = 1 or p >= 2"),
        ("log_tan_integral", {"p": 2.5}, "integer"),
        ("log_tan2_lambda", {"lam": 8 / 25}, "0 < lam <= 0.101859"),
        (3, {}, "must be a string"),
    ],
)
def test_bad_names_and_parameters(name, parameters, message):
    with pytest.raises(ipmpy.OptionError, match=message):
        ipmpy.kernel(name, **parameters)


def test_what_a_kernel_knows():
    kernel = ipmpy.kernel("log_power", q=3)
    assert kernel.source == "Bouafia et al. 2018"
    assert kernel.bound == "q n^((q+1)/(2q)) ln(n/eps)"
    assert kernel.best(1000).parameters == {"q": log(1000) / 2}
    assert ipmpy.kernel("log_tan_integral").best(1000).parameters == {"p": 6}
    assert [ipmpy.kernel("coth_log").best(n).parameters["p"] for n in (4, 300)] == [1, 2]
    assert ipmpy.kernel(str(kernel)) == pickle.loads(pickle.dumps(kernel)) == kernel
    assert ipmpy.kernel("log_tan2_lambda", lam=8 / (25 * pi)).check() == []


@pytest.mark.parametrize("n", [1, 2, 7, 404, 10**9])
def test_best_parameters_are_in_range(n):
    assert all(ipmpy.kernel(name).best(n).psi(2) > 0 for name in CATALOGUE)


def failures(kernel):
    return [violation.condition for violation in kernel.check()]


def test_the_checker_on_the_catalogue():
    failing = {name: found for name in CATALOGUE if (found := failures(ipmpy.kernel(name)))}
    assert set(failing) == {*FINITE_AT_ZERO, "inverse_tan2", "sqrt_log", "log_tan_integral"}
    for name in FINITE_AT_ZERO:
        assert failing[name][:2] == ["psi -> infinity as t -> 0", "t psi'' + psi' > 0 for t < 1"]
    assert ipmpy.kernel("cosh").check()[1].t == pytest.approx(0.516, abs=0.015)
    assert failing["inverse_tan2"] == ["psi''' < 0"]


@pytest.mark.parametrize(
    ("position", "wrong", "condition"),
    [
        (0, lambda t: t * t / 2 - np.log(t), "psi(1) = 0"),
        (1, lambda t: t - 2 / t, "psi'(1) = 0"),
        (1, lambda t: t - 1 / t**2, "dpsi is the derivative of psi"),
        (2, lambda t: 1 + 2 / t**2, "d2psi is the derivative of dpsi"),
        (2, lambda t: 3 - t, "psi'' > 0"),
    ],
)
def test_the_checker_names_a_mistake(position, wrong, condition):
    assert failures(ipmpy.Kernel(*LOG)) == []
    assert failures(ipmpy.Kernel(*LOG[:position], wrong, *LOG[position + 1 :]))[0] == condition


def test_own_kernels_are_accepted_in_several_forms_and_checked():
    duck = SimpleNamespace(psi=LOG[0], dpsi=LOG[1], d2psi=LOG[2])
    constant = ipmpy.Kernel(lambda t: (t - 1) ** 2, lambda t: 2 * (t - 1), lambda t: 2)
    assert [resolve(k).growth for k in (LOG, duck, constant)] == pytest.approx([1, 1, 2], 1e-5)
    with pytest.raises(ipmpy.OptionError, match=r"not a kernel function: psi\(1\) = 0"):
        resolve((np.exp, np.exp, np.exp))
    with pytest.raises(ipmpy.InputError, match="dpsi of kernel custom returned shape"):
        resolve((LOG[0], lambda t: np.zeros(7), LOG[2]))
    with pytest.raises(ipmpy.OptionError, match="kernel must be a name"):
        resolve(3)


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_derivatives_of_psi_alone(name):
    exact = ipmpy.kernel(name)
    alone, with_slope = ipmpy.Kernel(exact.psi), ipmpy.Kernel(exact.psi, exact.dpsi)
    t = np.geomspace(0.2, 50, 40)
    assert_allclose(alone.dpsi(t), exact.dpsi(t), rtol=1e-7)
    assert_allclose(alone.d2psi(t), exact.d2psi(t), rtol=1e-5)
    assert_allclose(with_slope.d2psi(t), exact.d2psi(t), rtol=1e-7)
    assert exact.check() or not alone.check()
    assert alone.check() or exact.psi(0) == np.inf


@pytest.mark.parametrize(
    ("psi", "twin"),
    [
        (LOG[0], "log"),
        (lambda t: (t * t - 1) / 2 - log(t), "log"),
        (lambda t: 0 if t == 1 else (t * t - 1) / 2 + 1 / t - 1, "self_regular:q=2"),
        (lambda t: t * t - 1 - log(t) + exp(1 / t - 1) - 1, "log_exp:p=1"),
    ],
)
def test_psi_alone_takes_the_steps_of_its_compiled_twin(psi, twin):
    problem, start = ipmpy.examples.get("lp2")
    own, compiled = (
        ipmpy.solve(problem, start, method="path-following", kernel=kernel, eps=1e-6)
        for kernel in (psi, twin)
    )
    assert own.status == "optimal" and own.iterations == compiled.iterations
    assert ipmpy.solve(problem, kernel=psi).status == "optimal"


def test_a_scalar_function_overflows_as_a_vector_one_does():
    kernel = ipmpy.Kernel(lambda t: t * t - 1 - log(t) + exp(1 / t - 1) - 1)
    assert list(kernel.psi([0, 1e-9, 1])) == [np.inf, np.inf, 0]
    assert (kernel.dpsi(1e-9), kernel.d2psi(1e-9)) == (-np.inf, np.inf)
    assert kernel.check() == []


def test_a_curvature_below_rounding_is_no_reason_to_refuse_a_kernel():
    assert resolve(lambda t: t - 1 + (t**-4 - 1) / 4).growth == 0
