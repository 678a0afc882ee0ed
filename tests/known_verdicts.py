"""Random degenerate, badly scaled LPs and QPs whose verdict is known by construction."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from oracle import refutation

import ipmpy

KINDS = ("optimal", "infeasible", "unbounded", "both")


class Known(NamedTuple):
    problem: ipmpy.Problem
    status: str
    objective: float  # of an optimal model
    size: float  # of the terms of that objective
    units: tuple = (1.0, 1.0)  # of the rows and of x
    options: Mapping = MappingProxyType({})  # that the verdict assumes


def known_model(seed, kind, *, quadratic=False, spread=0.0, largest=25, big_m=True):
    """Small integers first, so that the verdict is exact; then units from 10^-spread up."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, largest, 2)
    A = rng.integers(-5, 6, (m, n)) * (rng.random((m, n)) < rng.uniform(0.1, 0.8))
    for _ in range(rng.integers(3)):
        A[rng.integers(m)] = rng.integers(-2, 3, 2) @ A[rng.integers(m, size=2)]
        A[:, rng.integers(n)] = rng.integers(-2, 3) * A[:, rng.integers(n)]
    B = rng.integers(-2, 3, (rng.integers(1, n + 1), n)) * (rng.random(n) < 0.6) * quadratic
    ray = np.zeros(n, int)
    if kind in ("unbounded", "both"):
        ray = rng.integers(-2, 3, n) * (rng.random(n) < 0.4)
        ray[0] = 1
        B[:, 0] -= B @ ray
        A[:, 0] -= (A @ ray) * (rng.random(m) < 0.5)
    x = rng.integers(-5, 6, n) * (rng.random(n) < 0.7)
    lower, upper, s = _bounds_about(rng, x, ray, big_m)
    row_lower, row_upper, y = _bounds_about(rng, A @ x, A @ ray, big_m)
    Q = B.T @ B
    c = A.T @ y + s - Q @ x
    if ray.any():
        c[0] -= c @ ray + rng.integers(1, 4)
    if kind in ("infeasible", "both"):
        # The planted multipliers bound this row from below; it is asked to be less.
        row = A.T @ y + s
        A = np.vstack([A, row])
        row_lower = np.append(row_lower, -np.inf)
        row_upper = np.append(row_upper, row @ x - rng.integers(1, 4))

    rows, cols, (weight,) = (10 ** rng.uniform(-spread, spread, k) for k in (len(A), n, 1))
    sense = rng.choice([-1, 1])
    data = {
        "A": rows[:, None] * A * cols,
        "row_lower": rows * row_lower,
        "row_upper": rows * row_upper,
        "lower": lower / cols,
        "upper": upper / cols,
        "maximize": bool(sense < 0),
    }
    costs, curvature = sense * weight * cols * c, sense * weight * np.outer(cols, cols) * Q
    problem = ipmpy.QP(curvature, costs, **data) if quadratic else ipmpy.LP(costs, **data)
    size = weight * (1 + abs(c) @ (1 + abs(x)) + x @ Q @ x)
    status = "infeasible" if kind == "both" else kind
    return Known(problem, status, sense * weight * (c @ x + x @ Q @ x / 2), size, (rows, 1 / cols))


def _bounds_about(rng, values, motion, big_m):
    """Bounds that hold at `values` and along `motion`, and complementary multipliers."""
    size = len(values)
    below, above = rng.choice([0, 0, 0, 1, 7, 1e3, np.inf, np.inf], (2, size))
    if rng.random() < 0.2 and big_m:
        below, above = (np.where(v == 1e3, 10.0 ** rng.integers(6, 13), v) for v in (below, above))
    below, above = np.where(motion < 0, np.inf, below), np.where(motion > 0, np.inf, above)
    pulls = rng.integers(0, 4, (2, size)) * (motion == 0)
    return values - below, values + above, pulls[0] * (below == 0) - pulls[1] * (above == 0)


def fault(known, result):
    """What is wrong with the result, or nothing. WRONG marks a false claim."""
    if result.status not in ("optimal", "infeasible", "unbounded"):
        return str(result.status)
    if result.status != known.status:
        return f"WRONG: {result.status} for {known.status}"
    if known.status == "optimal" and abs(result.objective - known.objective) > 1e-6 * known.size:
        return f"WRONG objective: {result.objective} for {known.objective}"
    if flaw := refutation(known.problem, result, *known.units):
        return f"WRONG proof: {flaw}"
    check = ipmpy.verify(known.problem, result, max(1e-6, known.options.get("tol", 0)))
    return "" if check else f"verify objects: {check}"


def numbered_model(number):
    spread = (0, 2, 4, 6)[number // 4 % 4]
    return known_model(number, KINDS[number % 4], quadratic=number % 3 == 0, spread=spread)
