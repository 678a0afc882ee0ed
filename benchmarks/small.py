"""Small, repeated and dense problems, from NumPy arrays to the answer.

`python -m benchmarks.small` prints what a warm start saves on an American put.
"""

from time import process_time

import numpy as np
import scipy.sparse as sp

import ipmpy

SIZES = [5, 10, 20, 50, 100, 200]


def optimal(result):
    if result.status != "optimal":  # a quick failure must not pass for a gain
        raise RuntimeError(result.message)
    return result


def random_qp(n):
    """P, q, G and h of a strictly convex QP with n variables and n inequalities."""
    rng = np.random.default_rng([n, 0])
    B, G = rng.normal(size=(2, n, n))
    return B @ B.T / n + 0.1 * np.eye(n), rng.normal(size=n), G, rng.random(n)


class Cold:
    """One solve of a small QP."""

    params, param_names = SIZES, ("n",)

    def setup(self, n):
        self.arrays = random_qp(n)

    def time_solve(self, n):
        optimal(ipmpy.solve_qp(*self.arrays))


class Again:
    """Fifty solves of a small QP in a row, while q and h drift by 1%."""

    params, param_names = SIZES, ("n",)

    def setup(self, n):
        P, q, G, h = random_qp(n)
        drift = np.cumprod(1 + 0.01 * np.random.default_rng(0).normal(size=(50, 2, n)), axis=0)
        self.steps = drift * [q, h]
        self.problem = ipmpy.QP(P, q, A=G, row_upper=h, lower=-np.inf)
        self.solver = ipmpy.LCCOSolver()
        self.first = self.solver.solve(self.problem)

    def time_solves(self, n):
        result = self.first
        for q, h in self.steps:
            result = optimal(self.solver.solve(self.problem.replace(c=q, row_upper=h), result))


def portfolio(rng, assets=1500):
    returns = 0.01 * (rng.normal(size=(2 * assets, 1)) + rng.normal(size=(2 * assets, assets)))
    budget = {"A": np.ones((1, assets)), "b": np.ones(1)}
    return {"P": 252 * np.cov(returns.T), "q": -rng.uniform(0, 0.02, assets), **budget}


def nonnegative_fit(rng, features=1000):
    X = rng.normal(size=(3 * features, features))
    return {"P": X.T @ X, "q": -X.T @ rng.normal(size=len(X))}


def basis_pursuit(rng, n=800):
    A, signal = rng.normal(size=(n // 2, n)), rng.normal(size=n) * (rng.random(n) < 0.1)
    return {"P": np.zeros((2 * n, 2 * n)), "q": np.ones(2 * n), "A": np.c_[A, -A], "b": A @ signal}


DENSE = {make.__name__: make for make in (portfolio, nonnegative_fit, basis_pursuit)}


class Dense:
    """Large dense models from finance and statistics, with x >= 0."""

    params, param_names = list(DENSE), ("model",)
    number, repeat, rounds = 1, (3, 10, 5.0), 1

    def setup(self, model):
        self.arrays = DENSE[model](np.random.default_rng(0))
        self.arrays["lb"] = np.zeros(len(self.arrays["q"]))

    def time_solve(self, model):
        optimal(ipmpy.solve_qp(**self.arrays))

    def peakmem_solve(self, model):
        self.time_solve(model)


class AmericanPut:
    """A year in 100 implicit Euler steps of the Black-Scholes equation, on 1,000 prices."""

    params, param_names = ["cold", "warm"], ("start",)
    NODES, STEPS, STRIKE, RATE, VOLATILITY = 1000, 100, 100, 0.05, 0.3

    def setup(self, start):
        node = np.arange(self.NODES)
        diffusion, drift = (self.VOLATILITY * node) ** 2 / 2, self.RATE * node / 2
        bands = (drift - diffusion)[1:], 2 * diffusion + self.RATE, (-drift - diffusion)[:-1]
        M = sp.identity(self.NODES) + sp.diags(bands, [-1, 0, 1]) / self.STEPS
        self.payoff = self.STRIKE * np.maximum(1 - 4 * node / self.NODES, 0)
        self.problem = ipmpy.LCP(M, -self.payoff, lower=self.payoff)

    def time_steps(self, start):
        solver, result, self.value = ipmpy.LCPSolver(threads=1), None, self.payoff
        for _ in range(self.STEPS):
            problem = self.problem.replace(q=-self.value)
            result = optimal(solver.solve(problem, result if start == "warm" else None))
            self.value = result.x


def main():
    seconds, values, put = {}, {}, AmericanPut()
    for start in 3 * put.params:
        put.setup(start)
        began = process_time()
        put.time_steps(start)
        seconds[start] = min(seconds.get(start, np.inf), process_time() - began)
        values[start] = put.value
    np.testing.assert_allclose(values["warm"], values["cold"], atol=1e-6)
    cold, warm = seconds["cold"], seconds["warm"]
    print(f"American put: cold {cold:.3f} s, warm {warm:.3f} s, warm over cold {warm / cold:.2f}")


if __name__ == "__main__":
    main()
