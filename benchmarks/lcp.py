"""LCPs: small dense ones beside quantecon's Lemke, and the steps of two American puts.

    python -m benchmarks.lcp small put heston

It prints the least CPU time of several runs, on one thread. `heston` uses the public interface
alone, so running it with another release on PYTHONPATH compares the two.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

import ipmpy

SMALL_ORDERS = (2, 5, 10, 20, 50, 100, 200)
PUT_NODES, PUT_STEPS = 1000, 100
HESTON_PRICES, HESTON_VARIANCES = 448, 224


def dense_data(n: int) -> tuple[np.ndarray, np.ndarray]:
    """A definite, unsymmetric M, and a q for which x = 0 is no solution."""
    rng = np.random.default_rng(n)
    B, C = rng.normal(size=(2, n, n)) / np.sqrt(n)
    return B @ B.T + C - C.T + 0.1 * np.eye(n), np.r_[-1, rng.normal(size=n - 1)]


def differences(n: int) -> tuple[sp.spmatrix, sp.spmatrix, sp.spmatrix]:
    """The forward, backward and second differences on a grid of unit spacing."""
    forward, backward = sp.eye(n, k=1) - sp.eye(n), sp.eye(n) - sp.eye(n, k=-1)
    return forward, backward, forward - backward


def black_scholes_put() -> ipmpy.LCP:
    """One implicit step of a year's put: strike 100, rate 5%, volatility 0.3."""
    forward, backward, second = differences(PUT_NODES)
    price = sp.diags(np.arange(PUT_NODES, dtype=float))
    generator = 0.045 * price @ price @ second + 0.025 * price @ (forward + backward)
    M = sp.eye(PUT_NODES) * (1 + 0.05 / PUT_STEPS) - generator / PUT_STEPS
    payoff = np.maximum(100 - 400 * price.diagonal() / PUT_NODES, 0)
    return ipmpy.LCP(M, -payoff, lower=payoff)


def heston_put() -> ipmpy.LCP:
    """One step of 1/80 year for a put with strike 10, whose variance reverts to 0.16."""
    m, n = HESTON_PRICES, HESTON_VARIANCES
    (right, left, across), (up, down, _) = differences(m), differences(n)
    price, v = sp.diags(np.arange(m, dtype=float)), np.arange(n) / n
    inner = np.arange(n) < n - 1  # the value is flat in the variance at the top
    drift, diffusion = 5 * (0.16 - v) * n, 0.405 * v * n**2
    variance = sp.diags(inner * (diffusion + drift.clip(0))) @ up
    variance -= sp.diags(diffusion - drift.clip(max=0)) @ down
    generator = (
        sp.kron(sp.diags(v / 2), price @ price @ across)
        + sp.kron(sp.eye(n), 0.1 * price @ right - 0.1 * sp.eye(m))
        + sp.kron(variance, sp.eye(m))
        + 0.09 / 4 * sp.kron(sp.diags(inner * v * n) @ (up + down), price @ (right + left))
    )
    payoff = np.tile(np.maximum(10 - 20 * price.diagonal() / m, 0), n)
    return ipmpy.LCP(sp.eye(m * n) - generator / 80, -payoff, lower=payoff)


def step_put(problem: ipmpy.LCP, warm: bool) -> None:
    solver, result = ipmpy.LCPSolver(threads=1), None
    for _ in range(PUT_STEPS):
        result = solver.solve(problem, start=result if warm else None)
        assert result.status == "optimal"
        problem = problem.replace(q=-result.x)


class SmallDense:
    params = (SMALL_ORDERS,)
    param_names = ("order",)

    def setup(self, n):
        self.M, self.q = dense_data(n)

    def time_build_and_solve(self, n):
        ipmpy.solve(ipmpy.LCP(self.M, self.q))


class AmericanPut:
    params = ([False, True],)
    param_names = ("warm",)

    def setup(self, warm):
        self.problem = black_scholes_put()

    def time_steps(self, warm):
        step_put(self.problem, warm)


class Heston:
    def setup(self):
        self.problem = heston_put()

    def time_step(self):
        ipmpy.solve(self.problem)


def seconds(function: Callable[[], object], calls: int = 1, runs: int = 7) -> float:
    times = []
    for _ in range(runs):
        started = time.process_time()
        for _ in range(calls):
            function()
        times.append((time.process_time() - started) / calls)
    return min(times)


def compare_small(n: int) -> str:
    from quantecon.optimize import lcp_lemke

    M, q = dense_data(n)
    problem, calls = ipmpy.LCP(M, q), 1 + 20_000 // (20 + n * n // 10)
    assert np.allclose(ipmpy.solve(problem).x, lcp_lemke(M, q).z)
    peer = seconds(lambda: lcp_lemke(M, q), calls)
    alone = seconds(lambda: ipmpy.solve(problem), calls)
    whole = seconds(lambda: ipmpy.solve(ipmpy.LCP(M, q)), calls)
    return f"{n:5} {peer * 1e6:12.1f} {alone / peer:12.2f} {whole / peer:20.2f}"


def small() -> None:
    print("order quantecon us  ipmpy.solve  with the constructor  (as multiples of quantecon)")
    for n in SMALL_ORDERS:
        print(compare_small(n))


def put() -> None:
    problem = black_scholes_put()
    cold, warm = seconds(lambda: step_put(problem, False)), seconds(lambda: step_put(problem, True))
    print(f"{PUT_STEPS} steps: cold {cold:.4f} s, warm {warm:.4f} s, share {warm / cold:.2f}")


def heston() -> None:
    problem = heston_put()

    def solve() -> None:
        assert ipmpy.solve(problem, threads=1).status == "optimal"

    print(f"{problem}: {seconds(solve, runs=2):.2f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (small, put, heston)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="+", choices=parts)
    for name in parser.parse_args().parts:
        parts[name]()
