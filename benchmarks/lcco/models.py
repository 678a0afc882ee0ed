"""Textbook applications of LCCO, generated from seeds. Each has a solution."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy import inf
from numpy.typing import NDArray
from scipy.special import expit, logsumexp, softmax

from ipmpy import LCCO

Array = NDArray[np.float64]
Conic = Callable[[Any, Any], Any]


class Case(NamedTuple):
    """A problem, the guess that a user would give, and its objective as `conic(cvxpy, x)`."""

    problem: LCCO
    guess: Array
    conic: Conic


class Loss(NamedTuple):
    """The terms of a regression, their two derivatives, and their sum as `conic(cvxpy, z)`."""

    terms: Callable[[Array], Array]
    slopes: Callable[[Array], Array]
    curvatures: Callable[[Array], Array]
    conic: Conic


def _equal(A: object, b: object) -> dict[str, object]:
    return {"A": A, "row_lower": b, "row_upper": b}


def _simplex(n: int) -> dict[str, object]:
    return _equal(np.ones((1, n)), 1.0)


def _gram(X: Array, weights: Array) -> Array:
    return X.T @ (weights[:, None] * X)


def _band(n: int, below: object, on: object, above: object) -> sp.csr_array:
    """Row i has below[i], on[i] and above[i]."""
    below, on, above = (np.broadcast_to(np.asarray(v, float), n) for v in (below, on, above))
    return sp.diags_array([below[1:], on, above[:-1]], offsets=[-1, 0, 1], format="csr")


# Networks and markets


def road_grid(side: int, seed: int = 0) -> tuple[NDArray[np.intp], NDArray[np.intp], Array, Array]:
    """Tails, heads, free-flow minutes and hourly capacities of a grid of two-way streets."""
    rng, node = np.random.default_rng(seed), np.arange(side**2).reshape(side, side)
    a = np.r_[node[:, :-1].ravel(), node[:-1].ravel()]
    b = np.r_[node[:, 1:].ravel(), node[1:].ravel()]
    minutes, capacity = rng.uniform(1, 6, len(a)), rng.choice([1800.0, 5400.0, 9000.0], len(a))
    return np.r_[a, b], np.r_[b, a], np.tile(minutes, 2), np.tile(capacity, 2)


def traffic(side: int, zones: int, trips: float, power: float = 4, seed: int = 0) -> Case:
    """Beckmann's user equilibrium with BPR costs. x is the link totals, then each origin's flow."""
    tail, head, minutes, capacity = road_grid(side, seed)
    rng, m, nodes = np.random.default_rng(seed + 1), len(tail), side**2
    leaves = sp.csr_array((np.ones(m), (tail, np.arange(m))), (nodes, m))
    incidence = leaves - sp.csr_array((np.ones(m), (head, np.arange(m))), (nodes, m))
    places, supply = rng.choice(nodes, zones, replace=False), np.zeros((zones, nodes))
    supply[:, places] = -trips * rng.lognormal(0, 1, (zones, zones))
    supply[np.arange(zones), places] -= supply.sum(axis=1)
    totals = [-sp.eye_array(m), sp.hstack([sp.eye_array(m)] * zones)]
    A = sp.block_array([totals, [None, sp.block_diag([incidence] * zones)]])
    rest, k = np.zeros(zones * m), 0.15 * minutes / capacity**power
    problem = LCCO(
        lambda x: minutes @ x[:m] + k @ x[:m] ** (power + 1) / (power + 1),
        lambda x: np.r_[minutes + k * x[:m] ** power, rest],
        lambda x: np.r_[power * k * x[:m] ** (power - 1), rest],
        **_equal(A, np.r_[np.zeros(m), supply.ravel()]),
    )
    weights = 0.15 * minutes * capacity / (power + 1)
    return Case(
        problem,
        np.ones(problem.n),
        lambda cp, x: minutes @ x[:m] + weights @ cp.power(x[:m] / capacity, power + 1),
    )


def fisher_market(buyers: int, goods: int, spread: float = 1, seed: int = 0) -> Case:
    """The Eisenberg-Gale program: maximise the budget-weighted log of linear utilities."""
    rng = np.random.default_rng(seed)
    budget, value = rng.lognormal(0, spread, buyers), rng.uniform(0, 1, (buyers, goods))
    U = sp.csr_array(sp.block_diag(list(value[:, None, :])))
    problem = LCCO(
        lambda x: -budget @ np.log(U @ x),
        lambda x: -U.T @ (budget / (U @ x)),
        lambda x: U.T @ sp.diags_array(budget / (U @ x) ** 2) @ U,
        A=sp.hstack([sp.eye_array(goods)] * buyers),
        row_upper=1,
    )
    return Case(problem, np.full(problem.n, 1 / buyers), lambda cp, x: -budget @ cp.log(U @ x))


def network_utility(flows: int, alpha: float, rate: float = 1, seed: int = 0) -> Case:
    """Alpha-fair rates of flows over 4 links each. `rate` is the unit of capacity."""
    rng, links = np.random.default_rng(seed), flows // 3
    used = (rng.integers(links, size=(flows, 1)) + rng.integers(20, size=(flows, 4))) % links
    routes = sp.csr_array((np.ones(4 * flows), (used.ravel(), np.repeat(np.arange(flows), 4))))
    capacity = rate * rng.choice([1.0, 10.0, 100.0], routes.shape[0])
    problem = LCCO(
        lambda x: -np.log(x).sum() if alpha == 1 else (x ** (1 - alpha)).sum() / (alpha - 1),
        lambda x: -(x**-alpha),
        lambda x: alpha * x ** (-alpha - 1),
        A=routes,
        row_upper=capacity,
    )
    return Case(
        problem,
        np.full(flows, 0.01 * rate),
        lambda cp, x: cp.sum(-cp.log(x) if alpha == 1 else cp.power(x, 1 - alpha) / (alpha - 1)),
    )


def entropic_transport(n: int, epsilon: float, seed: int = 0) -> Case:
    """Transport between two clouds in the unit square, with an entropy term."""
    rng = np.random.default_rng(seed)
    here, there = rng.random((2, n, 2))
    cost, masses = ((here[:, None] - there) ** 2).sum(axis=2).ravel(), rng.dirichlet([2] * n, 2)
    eye, ones = sp.eye_array(n), np.ones((1, n))
    problem = LCCO(
        lambda x: cost @ x + epsilon * x @ np.log(x),
        lambda x: cost + epsilon * (np.log(x) + 1),
        lambda x: epsilon / x,
        **_equal(sp.vstack([sp.kron(eye, ones), sp.kron(ones, eye)]), masses.ravel()),
    )
    return Case(
        problem, np.outer(*masses).ravel(), lambda cp, x: cost @ x - epsilon * cp.sum(cp.entr(x))
    )


def water_filling(channels: int, noise: float = 1, seed: int = 0) -> Case:
    """Share a power budget among Gaussian channels. `noise` is the unit of power."""
    floor = noise / np.random.default_rng(seed).exponential(1, channels)
    problem = LCCO(
        lambda x: -np.log1p(x / floor).sum(),
        lambda x: -1 / (x + floor),
        lambda x: 1 / (x + floor) ** 2,
        **_equal(np.ones((1, channels)), noise * channels),
    )
    return Case(problem, np.full(channels, noise), lambda cp, x: -cp.sum(cp.log1p(x / floor)))


# Statistics


def table(rows: int, columns: int, spread: float = 0, seed: int = 0) -> tuple[Array, Array]:
    """Correlated features with an intercept, in units up to 10**spread apart, and a signal."""
    rng = np.random.default_rng(seed)
    Z = rng.normal(size=(rows, columns)) + rng.normal(size=(rows, 1))
    signal = Z @ (rng.normal(size=columns) * (rng.random(columns) < 0.4)) / np.sqrt(columns)
    units = 10 ** (spread * rng.uniform(-0.5, 0.5, columns))
    return np.c_[np.ones(rows), (Z + 3 * (spread > 0)) * units], signal


def regression(X: Array, loss: Loss, l1: float, low: float) -> Case:
    """Minimise loss(Xw) + l1 |w| with w >= low."""
    D = np.c_[X, -X] if l1 else X
    problem = LCCO(
        lambda w: loss.terms(D @ w).sum() + l1 * w.sum(),
        lambda w: D.T @ loss.slopes(D @ w) + l1,
        lambda w: _gram(D, loss.curvatures(D @ w)),
        n=D.shape[1],
        lower=0 if l1 else np.r_[-inf, np.full(D.shape[1] - 1, low)],
    )
    return Case(problem, np.zeros(problem.n), lambda cp, x: loss.conic(cp, D @ x) + l1 * cp.sum(x))


def logistic_loss(y: Array) -> Loss:
    return Loss(
        lambda z: np.logaddexp(0, z) - y * z,
        lambda z: expit(z) - y,
        lambda z: expit(z) * expit(-z),
        lambda cp, z: cp.sum(cp.logistic(z)) - y @ z,
    )


def poisson_loss(y: Array) -> Loss:
    return Loss(
        lambda z: np.exp(z) - y * z,
        lambda z: np.exp(z) - y,
        np.exp,
        lambda cp, z: cp.sum(cp.exp(z)) - y @ z,
    )


def power_loss(y: Array, p: float) -> Loss:
    return Loss(
        lambda z: np.abs(z - y) ** p,
        lambda z: p * np.sign(z - y) * np.abs(z - y) ** (p - 1),
        lambda z: p * (p - 1) * np.maximum(np.abs(z - y), 1e-12) ** (p - 2),
        lambda cp, z: cp.sum(cp.power(cp.abs(z - y), p)),
    )


def huber_loss(y: Array) -> Loss:
    return Loss(
        lambda z: np.where(np.abs(z - y) < 1, (z - y) ** 2 / 2, np.abs(z - y) - 0.5),
        lambda z: np.clip(z - y, -1, 1),
        lambda z: 1.0 * (np.abs(z - y) < 1),
        lambda cp, z: cp.sum(cp.huber(z - y)) / 2,
    )


def logistic(rows: int, columns: int, spread: float = 0, l1: float = 1, seed: int = 0) -> Case:
    X, signal = table(rows, columns, spread, seed)
    y = 1.0 * (np.random.default_rng(seed + 1).random(rows) < expit(4 * signal))
    return regression(X, logistic_loss(y), l1, 0)


def poisson(rows: int, columns: int, spread: float = 0, l1: float = 1, seed: int = 0) -> Case:
    X, signal = table(rows, columns, spread, seed)
    y = 1.0 * np.random.default_rng(seed + 1).poisson(np.exp(2 + signal))
    return regression(X, poisson_loss(y), l1, 0)


def norm_fit(rows: int, columns: int, p: float, spread: float = 0, seed: int = 0) -> Case:
    """A fit in the p-norm, with nonnegative slopes."""
    X, signal = table(rows, columns, spread, seed)
    y = 10 * signal + np.random.default_rng(seed + 1).standard_t(3, rows)
    return regression(X, power_loss(y, p), 0, 0)


def robust_fit(rows: int, columns: int, size: float, seed: int = 0) -> Case:
    """Huber's regression with a threshold of 1, on responses of the given size."""
    X, signal = table(rows, columns, 0, seed)
    y = size * (signal + np.random.default_rng(seed + 1).standard_t(3, rows))
    return regression(X, huber_loss(y), 0, -inf)


def insurance_claims(rows: int, low: float, seed: int = 0) -> Case:
    """A Poisson regression on raw age, income and a flag, with slopes of at least `low`."""
    rng = np.random.default_rng(seed)
    age, income = rng.uniform(18, 80, rows), rng.lognormal(10.5, 0.5, rows)
    X = np.c_[np.ones(rows), age, income, rng.integers(0, 2, rows)]
    counts = 1.0 * rng.poisson(np.exp(X @ [-1.5, 0.02, 1e-5, 0.4]))
    return regression(X, poisson_loss(counts), 0, low)


def log_likelihood(L: Array) -> Case:
    """Maximise the mean of log(Lx) over the simplex."""
    m, n = L.shape
    problem = LCCO(
        lambda x: -np.log(L @ x).mean(),
        lambda x: -L.T @ (1 / (L @ x)) / m,
        lambda x: _gram(L, (L @ x) ** -2) / m,
        **_simplex(n),
    )
    return Case(problem, np.full(n, 1 / n), lambda cp, x: -cp.sum(cp.log(L @ x)) / m)


def mixture_weights(samples: int, atoms: int, seed: int = 0) -> Case:
    """The Kiefer-Wolfowitz estimate of a Gaussian location mixture, on a grid."""
    rng = np.random.default_rng(seed)
    data = rng.choice([0.0, 3.0, -5.0], samples, p=[0.8, 0.15, 0.05]) + rng.normal(size=samples)
    grid = np.linspace(data.min(), data.max(), atoms)
    return log_likelihood(np.exp(-((data[:, None] - grid) ** 2) / 2))


def optimal_design(points: int, degree: int, criterion: str = "D") -> Case:
    """The D- or A-optimal design for a polynomial on [-1, 1]."""
    V = np.vander(np.linspace(-1, 1, points), degree + 1)

    def kernel(x: Array, power: int = 1) -> Array:
        return V @ np.linalg.matrix_power(_gram(V, x), -power) @ V.T

    if criterion == "D":
        parts = (
            lambda x: -np.linalg.slogdet(_gram(V, x))[1],
            lambda x: -kernel(x).diagonal(),
            lambda x: kernel(x) ** 2,
        )
    else:
        parts = (
            lambda x: np.trace(np.linalg.inv(_gram(V, x))),
            lambda x: -kernel(x, 2).diagonal(),
            lambda x: 2 * kernel(x) * kernel(x, 2),
        )

    def conic(cp: Any, x: Any) -> Any:
        outer_products = (V[:, :, None] * V[:, None, :]).reshape(points, -1).T
        information = cp.reshape(outer_products @ x, (degree + 1, degree + 1), order="C")
        if criterion == "D":
            return -cp.log_det(information)
        return cp.matrix_frac(np.eye(degree + 1), information)

    return Case(LCCO(*parts, **_simplex(points)), np.full(points, 1 / points), conic)


def emission_tomography(pixels: int, brightness: float, seed: int = 0) -> Case:
    """Poisson deblurring of point sources on a dark background."""
    rng, at = np.random.default_rng(seed), np.arange(pixels)
    blur = np.exp(-((at[:, None] - at) ** 2) / 18.0)
    K = sp.csr_array(blur * (blur > 1e-4))
    counts = rng.poisson(K @ (brightness * rng.random(pixels) * (rng.random(pixels) < 0.05)) + 0.1)
    problem = LCCO(
        lambda x: (K @ x).sum() - counts @ np.log(K @ x + 0.1),
        lambda x: K.T @ (1 - counts / (K @ x + 0.1)),
        lambda x: K.T @ sp.diags_array(counts / (K @ x + 0.1) ** 2) @ K,
        n=pixels,
    )
    return Case(
        problem, np.ones(pixels), lambda cp, x: cp.sum(K @ x) - counts @ cp.log(K @ x + 0.1)
    )


# Finance


def _returns(days: int, assets: int, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    market = rng.standard_t(4, (days, 3)) @ rng.uniform(0, 0.006, (3, assets))
    return 4e-4 + market + rng.standard_t(4, (days, assets)) * rng.uniform(0.003, 0.02, assets)


def kelly(days: int, assets: int, seed: int = 0) -> Case:
    """The long-only portfolio of the greatest mean log growth."""
    return log_likelihood(np.exp(_returns(days, assets, seed)))


def risk_parity(assets: int, seed: int = 0) -> Case:
    """Spinu's convex form, on a covariance of daily returns."""
    S = np.cov(_returns(2 * assets, assets, seed).T)
    problem = LCCO(
        lambda x: x @ S @ x / 2 - np.log(x).mean(),
        lambda x: S @ x - 1 / (assets * x),
        lambda x: S + np.diag(1 / (assets * x**2)),
        n=assets,
    )
    return Case(
        problem,
        np.full(assets, 1 / assets),
        lambda cp, x: cp.quad_form(x, cp.psd_wrap(S)) / 2 - cp.sum(cp.log(x)) / assets,
    )


# Science and engineering


def geometric_program(terms: int, n: int, sharpness: float = 1, seed: int = 0) -> Case:
    """A posynomial under monomial constraints, in logarithms."""
    rng = np.random.default_rng(seed)
    E = sharpness * rng.integers(-2, 3, (terms, n)) * (rng.random((terms, n)) < 0.3)
    b = sharpness * rng.normal(0, 3, terms)
    G = rng.integers(-2, 3, (n, n)) * (rng.random((n, n)) < 0.2)

    def hess(x: Array) -> Array:
        share = softmax(E @ x + b)
        return _gram(E - share @ E, share)

    problem = LCCO(
        lambda x: logsumexp(E @ x + b),
        lambda x: softmax(E @ x + b) @ E,
        hess,
        A=G,
        row_upper=G @ rng.normal(size=n) + 1,
        lower=-10,
        upper=10,
    )
    return Case(problem, np.zeros(n), lambda cp, x: cp.log_sum_exp(E @ x + b))


def chemical_equilibrium(species: int, energy: float, trace: float = 1, seed: int = 0) -> Case:
    """The least Gibbs energy of an ideal gas of 6 elements. The last is `trace` times as rare."""
    rng = np.random.default_rng(seed)
    formula = rng.integers(1, 4, (6, species)) * (rng.random((6, species)) < 0.35)
    formula[:, :6] = np.eye(6)
    formula[0, formula.sum(axis=0) == 0] = 2
    g = -energy * rng.random(species) * (formula.sum(axis=0) - 1) / 4
    problem = LCCO(
        lambda x: x @ (g + np.log(x / x.sum())),
        lambda x: g + np.log(x / x.sum()),
        lambda x: np.diag(1 / x) - 1 / x.sum(),
        **_equal(formula, rng.uniform(1, 4, 6) * [1, 1, 1, 1, 1, trace]),
    )
    return Case(
        problem, np.full(species, 0.1), lambda cp, x: g @ x + cp.sum(cp.rel_entr(x, cp.sum(x)))
    )


def total_variation(n: int, smoothing: float, seed: int = 0) -> Case:
    """Denoise a step signal in [0, 1], with the penalty sqrt(jump**2 + smoothing**2)."""
    rng = np.random.default_rng(seed)
    noisy = np.repeat(rng.random(n // 50), 50) + rng.normal(0, 0.1, n)
    D = _band(n, 0, -1, 1)[:-1]

    def length(x: Array) -> Array:
        return np.hypot(D @ x, smoothing)

    problem = LCCO(
        lambda x: ((x - noisy) ** 2).sum() / 2 + length(x).sum() / 2,
        lambda x: x - noisy + D.T @ (D @ x / length(x)) / 2,
        lambda x: sp.eye_array(n) + D.T @ sp.diags_array(smoothing**2 / length(x) ** 3 / 2) @ D,
        n=n,
        upper=1,
    )

    def conic(cp: Any, x: Any) -> Any:
        lengths = cp.norm(cp.vstack([D @ x, np.full(n - 1, smoothing)]), axis=0)
        return (cp.sum_squares(x - noisy) + cp.sum(lengths)) / 2

    return Case(problem, noisy.clip(0.01, 0.99), conic)


def analytic_centre(rows: int, n: int, seed: int = 0) -> Case:
    """The centre of a polytope that excludes 0. f is finite only where the rows hold."""
    rng = np.random.default_rng(seed)
    G, inside = rng.normal(size=(rows, n)), rng.normal(0, 10, n)
    h = G @ inside + rng.lognormal(0, 1, rows)
    problem = LCCO(
        lambda x: -np.log(h - G @ x).sum() if (G @ x < h).all() else inf,
        lambda x: G.T @ (1 / (h - G @ x)),
        lambda x: _gram(G, (h - G @ x) ** -2),
        A=G,
        row_upper=h,
        lower=-inf,
    )
    return Case(problem, inside, lambda cp, x: -cp.sum(cp.log(h - G @ x)))


# A function and its arguments.
CASES: list[tuple[Any, ...]] = [
    (traffic, 6, 10, 100), (traffic, 6, 10, 2000), (traffic, 12, 20, 100), (traffic, 8, 10, 500, 8),
    (fisher_market, 10, 10), (fisher_market, 60, 60), (fisher_market, 30, 30, 4),
    (network_utility, 3000, 1), (network_utility, 300, 2), (network_utility, 300, 4),
    (network_utility, 300, 8), (network_utility, 300, 1, 1e6), (network_utility, 300, 2, 1e6),
    (entropic_transport, 50, 0.1), (entropic_transport, 50, 0.01), (entropic_transport, 50, 0.001),
    (entropic_transport, 200, 0.01),
    (water_filling, 1000), (water_filling, 1000, 1e-9),
    (logistic, 1000, 50), (logistic, 1000, 50, 6), (logistic, 100, 200), (logistic, 1000, 50, 6, 0),
    (poisson, 1000, 30), (poisson, 1000, 30, 4), (poisson, 1000, 30, 4, 0),
    (norm_fit, 500, 20, 1.1), (norm_fit, 500, 20, 1.5), (norm_fit, 500, 20, 3),
    (norm_fit, 500, 20, 8), (norm_fit, 500, 20, 8, 4), (norm_fit, 500, 20, 20),
    (mixture_weights, 500, 50), (mixture_weights, 2000, 300),
    (optimal_design, 101, 3), (optimal_design, 401, 8), (optimal_design, 101, 5, "A"),
    (emission_tomography, 1000, 100), (emission_tomography, 1000, 1e6),
    (kelly, 1000, 20), (kelly, 1000, 300), (risk_parity, 20), (risk_parity, 500),
    (geometric_program, 100, 20), (geometric_program, 500, 100), (geometric_program, 100, 20, 10),
    (geometric_program, 100, 20, 100), (geometric_program, 30, 50),
    (chemical_equilibrium, 30, 20), (chemical_equilibrium, 100, 100),
    (chemical_equilibrium, 100, 500), (chemical_equilibrium, 50, 50, 1e-8),
    (total_variation, 2000, 1e-2), (total_variation, 2000, 1e-4),
    (analytic_centre, 200, 30), (robust_fit, 200, 8, 100), (robust_fit, 200, 8, 1e4),
    (insurance_claims, 300, -inf), (insurance_claims, 300, 0), (poisson, 200, 10, 5, 1, 1),
    (logistic, 200, 15, 10), (geometric_program, 60, 10, 10),
]  # fmt: skip
