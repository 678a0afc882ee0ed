"""Psi and delta in the history, and step rules of the user's own."""

import pickle

import numpy as np
import pytest

import ipmpy
from ipmpy import examples, generators


@pytest.mark.parametrize(
    ("options", "kernel"),
    [
        ({"method": "path-following", "kernel": "exp_tan"}, "exp_tan"),
        ({"method": "path-following", "step": "ratio"}, "log"),
        ({"method": "algebraic", "r": 1}, "local_quadratic"),
        ({"method": "algebraic", "r": 2}, "log"),
    ],
)
def test_psi_and_delta_are_those_of_each_iterate(traced, options, kernel):
    problem, start = examples.get("qp")
    result, iterates = traced(problem, start, theta=0.4, mu0=1, eps=1e-5, **options)
    kernel = ipmpy.kernel(kernel)
    for line, point in zip(result.history, iterates, strict=True):
        v = np.sqrt(point.t * point.z / 0.6**point.outer)
        assert line.Psi == pytest.approx(kernel.psi(v).sum(), abs=1e-12)
        assert line.delta == pytest.approx(np.linalg.norm(kernel.dpsi(v)) / 2, abs=1e-12)


def test_full_newton_measures_a_step_against_the_mu_that_it_aims_at(traced):
    problem, _ = examples.get("triangular_lcp")
    result, iterates = traced(problem, method="full-newton", xi_p=1, xi_d=2, theta=0.01, eps=1e-2)
    for k, (line, point) in enumerate(zip(result.history, iterates, strict=True)):
        v = np.sqrt(point.t * point.z / (2 * 0.99**k))
        assert line.Psi == pytest.approx(ipmpy.kernel("cosh").psi(v).sum(), abs=1e-12)


def test_a_line_of_the_history_is_still_a_tuple_of_ten():
    problem, start = examples.get("lp2")
    seen = []
    result = ipmpy.solve(problem, start, method="path-following", callback=seen.append)
    line = pickle.loads(pickle.dumps(result)).history[2]
    assert len(line) == 10 and line == ipmpy.Iteration(*line) == seen[2]
    assert line.Psi == seen[2].Psi > 0 and f"delta={line.delta}" in repr(line)
    assert list(result._tables()["history"])[10:] == ["Psi", "delta"]
    default = ipmpy.solve(problem)
    assert np.isnan(default.history[-1].Psi) and len(default._tables()["history"]) == 10


def ratio(step):
    return 0.9 * min(1, step.alpha_max)


def backtrack(step):
    assert step.Psi_after(0) == pytest.approx(step.Psi)
    assert np.linalg.norm(step.kernel.dpsi(step.v)) / 2 == pytest.approx(step.delta)
    alpha = ratio(step)
    while step.Psi_after(alpha) > step.Psi - 0.2 * alpha * step.delta**2:
        alpha /= 2
    return alpha


@pytest.mark.parametrize(("rule", "kernel"), [(ratio, "log"), (backtrack, "sqrt_log")])
def test_a_rule_in_python_takes_the_steps_of_its_compiled_twin(rule, kernel):
    problem, start = examples.get("lp2")
    options = {"method": "path-following", "kernel": kernel, "eps": 1e-6}
    own, twin = (ipmpy.solve(problem, start, step=s, **options) for s in (rule, rule.__name__))
    assert own.status == "optimal"
    steps = [[line.primal_step for line in result.history] for result in (own, twin)]
    np.testing.assert_allclose(*steps, rtol=1e-6)


def test_a_rule_needs_no_start():
    problem = generators.transportation(6, 9)
    assert ipmpy.solve(problem, method="path-following", step=ratio).status == "optimal"


@pytest.mark.parametrize("alpha", [1e9, -1, np.nan, None, "0.5"])
def test_an_impossible_step_is_refused(alpha):
    with pytest.raises(ipmpy.OptionError, match="the step rule"):
        ipmpy.solve(*examples.get("lp2"), method="path-following", step=lambda step: alpha)


def test_a_rule_that_gives_up_ends_the_run():
    result = ipmpy.solve(*examples.get("lp2"), method="path-following", step=lambda step: 0)
    assert result.status == "inaccurate" and result.iterations == 0
