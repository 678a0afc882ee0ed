from functools import partial
from itertools import pairwise
from math import ceil, log, sinh, sqrt, tanh

import numpy as np
import pytest
from scipy.optimize import brentq

import ipmpy
from ipmcore.ipm.papers import kernel_steps
from ipmpy import examples
from ipmpy.kernels import CATALOGUE, resolve

solve = partial(ipmpy.solve, method="path-following")
BARRIERS = [name for name in CATALOGUE if ipmpy.kernel(name).bound]


def proximity(kernel, iterate, mu):
    v = np.sqrt(iterate.t * iterate.z / mu)
    return kernel.psi(v).sum(), np.linalg.norm(kernel.dpsi(v)) / 2


def proved(kernel, n, theta, tau):
    """The bound on Psi after an update, the least decrease at Psi, and the most inner steps."""
    p, q, beta = (kernel.parameters.get(key) for key in ("p", "q", "beta"))
    if kernel.name == "exp_tan":
        growth = theta * (2 * tau + 2 * sqrt(2 * n * p * tau) + p * n) / (2 * (1 - theta))
        return tau + growth, lambda Psi: 0, np.inf
    L = min(
        theta * n + 2 * tau + 2 * sqrt(2 * tau * n),
        kernel.d2psi(1) * (theta * sqrt(n) + sqrt(2 * tau)) ** 2,
    ) / (2 * (1 - theta))
    if kernel.name == "log_power_mix":
        rate = (1 - beta) ** 2 / (36 * sqrt(2) * (q + 1))
        steps = 72 * sqrt(2) * q / (1 - beta) ** 2 * L ** ((q + 1) / (2 * q))
        return L, lambda Psi: rate * Psi ** ((q - 1) / (2 * q)), steps
    if p == 1:
        return L, lambda Psi: Psi**0.25 / 273, 364 * L**0.75
    rate = sqrt(2) / (72 * (1 + 2 * sinh(1) ** 2 / tanh(1) ** 5 * (p + 5)))
    steps = 72 * sqrt(2) * (4 * p + 5) * (p + 1) / (p + 2) * L ** ((p + 2) / (2 * p + 2))
    return L, lambda Psi: rate * Psi ** (p / (2 * p + 2)), steps


@pytest.mark.parametrize("update", ["large", "small"])
@pytest.mark.parametrize(
    ("example", "kernel", "step"),
    [
        ("lp2", "coth_log:p=1", "theoretical"),
        ("lp5", "coth_log:p=3", "theoretical"),
        ("lp8", "exp_tan:p=2", "theoretical"),
        ("lp1", "log_power_mix:beta=0.2,q=2", "closed_form"),
        ("alternating_lcp", "log_power_mix:beta=0.1,q=3", "closed_form"),
        ("alternating_lcp", "log_power_mix:beta=0.7,q=1.5", "theoretical"),
    ],
)
def test_the_proved_decrease_and_bounds(traced, example, kernel, step, update):
    (problem, start), kernel, eps = examples.get(example), ipmpy.kernel(kernel), 0.02
    n, mu0 = problem.n_cols, start.x @ start.s / problem.n_cols
    theta, tau = (0.7, n) if update == "large" else (0.5 / sqrt(n), 1)
    result, iterates = traced(
        problem, start, method="path-following", kernel=kernel, step=step, theta=theta, tau=tau,
        eps=eps,
    )  # fmt: skip
    largest_Psi, least_decrease, most_steps = proved(kernel, n, theta, tau)
    assert proximity(kernel, iterates[0], mu0)[0] <= tau and len(iterates) > 20
    for before, after in pairwise(iterates):
        mu = mu0 * (1 - theta) ** after.outer
        (Psi, delta), (new_Psi, _) = proximity(kernel, before, mu), proximity(kernel, after, mu)
        assert tau < Psi <= largest_Psi
        assert Psi - new_Psi >= max(after.alpha * delta**2, least_decrease(Psi))
    assert np.bincount([iterate.outer for iterate in iterates]).max() <= most_steps
    outer = result.outer_iterations
    assert n * mu0 * (1 - theta) ** outer < eps <= n * mu0 * (1 - theta) ** (outer - 1)
    assert outer <= ceil(log(n * mu0 / eps) / theta)
    assert proximity(kernel, iterates[-1], mu0 * (1 - theta) ** outer)[0] <= tau


@pytest.mark.parametrize("name", [*BARRIERS, "exp_tan:p=9", "exp_integral:p=6"])
def test_the_theoretical_step_solves_its_equation(name):
    kernel = ipmpy.kernel(name)
    for delta in (1e-9, 0.3, 5, 1e3, 1e12):
        root = brentq(lambda u, d=delta: max(kernel.dpsi(np.exp(u)), -1e300) + 4 * d, -60, 0)
        expected = 1 / kernel.d2psi(np.exp(root))
        assert kernel_steps.theoretical(resolve(name), delta) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("beta", "q"), [(1, 2), (0, 2), (0.5, 3.5), (0.9, 1.04)])
def test_the_closed_form_is_below_the_theoretical_step(beta, q):
    kernel = resolve(ipmpy.kernel("log_power_mix", beta=beta, q=q))
    for delta in np.geomspace(1e-3, 1e6, 30):
        closed_form = kernel_steps.closed_form(beta, q, delta)
        assert 0 < closed_form <= kernel_steps.theoretical(kernel, delta)


def test_the_ratio_step_is_capped_before_it_is_shortened(traced):
    _, iterates = traced(*examples.get("lp2"), method="path-following", step="ratio", theta=0.99)
    kinds = set()
    for before, after in pairwise(iterates):
        shrinkage = min((after.t / before.t).min(), (after.z / before.z).min())
        kinds.add(after.alpha == 0.9)
        assert after.alpha == 0.9 or (after.alpha < 0.9 and shrinkage == pytest.approx(0.1))
    assert kinds == {True, False}


def test_backtracking_lowers_Psi_enough(traced):
    kernel = ipmpy.kernel("sqrt_log")
    _, iterates = traced(
        *examples.get("lp7"), method="path-following", kernel=kernel, theta=0.9, mu0=1, eps=1e-8
    )
    for before, after in pairwise(iterates):
        (Psi, delta), (new_Psi, _) = (
            proximity(kernel, i, 0.1**after.outer) for i in (before, after)
        )
        assert new_Psi <= Psi - 0.2 * after.alpha * delta**2


@pytest.mark.parametrize("kernel", CATALOGUE)
def test_backtracking_converges_with_every_kernel(kernel):
    for name in examples.NAMES[:8]:
        for theta in (0.5, 0.99):
            result = solve(
                *examples.get(name, repaired=True), kernel=kernel, theta=theta, mu0=1, eps=1e-8
            )
            assert result.status == "optimal" and result.iterations <= 85
            assert result.objective == pytest.approx(examples.optimum(name), abs=1e-6)


@pytest.mark.parametrize("kernel", ["sqrt_log", "log_exp", "coth2_log", "exp_tan:p=2"])
@pytest.mark.parametrize("eps", [1e-8, None])
def test_a_cycle_ends_with_a_message(kernel, eps):
    result = solve(*examples.get("lp7"), kernel=kernel, step="ratio", theta=0.5, mu0=1, eps=eps)
    assert result.status == "inaccurate" and "cycles" in result.message
    assert result.iterations < 1000


def test_the_frozen_matrix_costs_steps():
    options = {"theta": 0.9, "mu0": 1, "eps": 1e-8}
    assert solve(*examples.get("lp5"), step="ratio_frozen", **options).iterations == 21
    assert solve(*examples.get("lp5"), step="ratio", **options).iterations == 12


def test_the_large_example_takes_fewer_steps_than_published():
    result = solve(*examples.get("lp5", n=15000), kernel="exp_tan", theta=0.99, tau=3, eps=1e-8)
    assert result.status == "optimal" and result.iterations < 279
    assert result.objective == pytest.approx(-15000, abs=1e-7)


def test_an_infeasible_printed_start_is_kept_and_reported():
    result = solve(*examples.get("lp4"), eps=1e-8)
    assert result.status == "inaccurate" and "start is infeasible" in result.message
    assert result.x[2] == pytest.approx(0.2664, abs=1e-4)
    assert solve(*examples.get("lp4")).objective == pytest.approx(-0.5)


def test_a_long_history_is_thinned():
    result = solve(*examples.get("lp5", n=50), step="theoretical", theta=0.95, tau=3, eps=1e-8)
    numbers = [row.iteration for row in result.history]
    assert result.status == "optimal" and result.iterations > 20000 >= len(numbers)
    assert numbers == sorted(set(numbers)) and (numbers[0], numbers[-1]) == (0, result.iterations)
