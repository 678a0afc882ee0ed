"""One generated LP for each kind of model on which a plain interior-point method is slow."""

import numpy as np
import scipy.sparse as sp

import ipmpy

from .lp import _Solve


def scattered(rng, m, n, per_row, values):
    places = np.repeat(np.arange(m), per_row), rng.integers(n, size=per_row * m)
    return sp.csr_array((values, places), shape=(m, n))


def idle_rows(rng, m=15_000, n=6000):
    """One row in twenty can bind, and the random pattern fills the factor."""
    A = scattered(rng, m, n, 6, rng.uniform(-0.5, 1, 6 * m))
    slack = np.where(rng.random(m) < 0.05, 0, 4)
    return ipmpy.LP(rng.uniform(1, 2, n), A=A, row_lower=A @ rng.random(n) - slack)


def idle_columns(rng, m=150, n=30_000):
    """Crew pairing: each flight is in exactly one of many cheap or dear tours."""
    tours = scattered(rng, n, m, 5, np.ones(5 * n)).T.sign()
    costs = np.r_[np.exp(rng.normal(size=n)), np.full(m, 100)]
    return ipmpy.LP.standard(costs, sp.hstack([tours, sp.eye(m)]), np.ones(m))


def capacity_expansion(rng, periods=2000, buses=6):
    """Wind, gas, stores and a ring of lines, whose capacities bound them in every period."""
    size, eye = periods * buses, sp.eye(periods * buses)
    hours = np.arange(periods)[:, None]
    demand = 1 + 0.3 * np.sin(hours * np.pi / 12) + 0.1 * rng.random((periods, buses))
    weather = np.sin(hours / rng.uniform(5, 30, buses) + rng.uniform(0, 6, buses)) ** 2
    built = sp.kron(np.ones((periods, 1)), sp.eye(buses))
    earlier = sp.kron(sp.eye(periods, k=-1) + sp.eye(periods, k=periods - 1), sp.eye(buses))
    ring = sp.kron(sp.eye(periods), sp.eye(buses, k=1) + sp.eye(buses, k=1 - buses)) - eye
    # The columns are wind, gas, the levels of the stores and the flows, and then their capacities.
    balance = sp.hstack([eye, eye, 0.99 * earlier - eye, ring, sp.csr_array((size, 4 * buses))])
    limits = sp.block_diag([sp.diags(weather.ravel()) @ built, built, built, built])
    backwards = [sp.csr_array((size, 3 * size)), -eye, sp.csr_array((size, 3 * buses)), -built]
    A = sp.vstack([balance, sp.hstack([sp.eye(4 * size), -limits]), sp.hstack(backwards)])
    investment = np.repeat([12, 6, 0.5, 1], buses) * periods * rng.uniform(0.8, 1.2, 4 * buses)
    return ipmpy.LP(
        np.r_[np.repeat([0, 70, 0, 0], size), investment],
        A=A,
        row_lower=np.r_[demand.ravel(), np.full(5 * size, -np.inf)],
        row_upper=np.r_[demand.ravel(), np.zeros(5 * size)],
        lower=np.r_[np.repeat([0, 0, 0, -np.inf], size), np.zeros(4 * buses)],
    )


def large_penalties(rng, m=5000, n=6000):
    """Only misses of the rows have a cost, a large one, and the optimum has none.

    No number is rounded, so that holds exactly.
    """
    rows = np.repeat(np.arange(m), 4)
    places = rows, rows * (n - 50) // m + rng.integers(50, size=4 * m)
    entries = rng.integers(1, 8, 4 * m) * 2.0 ** rng.integers(-7, 5, 4 * m)
    A = sp.csr_array((entries, places), shape=(m, n))
    costs = np.r_[np.zeros(n), np.full(2 * m, 1e6)]
    return ipmpy.LP.standard(
        costs, sp.hstack([A, sp.eye(m), -sp.eye(m)]), A @ rng.integers(1000, size=n)
    )


def large_factor(rng, m=5000):
    A = scattered(rng, 2 * m, m, 5, rng.uniform(0.5, 1, 10 * m)).T
    return ipmpy.LP(-np.ones(2 * m), A=A, row_upper=1)


KINDS = {
    kind.__name__: kind
    for kind in (idle_rows, idle_columns, capacity_expansion, large_penalties, large_factor)
}


class Kinds(_Solve):
    """Symmetry has a suite of its own, in `lp.py`."""

    params = (list(KINDS), [1, 2])
    param_names = ("kind", "threads")

    def setup(self, kind, threads):
        self.problem, self.options = KINDS[kind](np.random.default_rng(0)), {"threads": threads}


class WithoutFactor(_Solve):
    def setup(self):
        self.problem = large_factor(np.random.default_rng(0))
        self.options = {"memory_limit": "20 MB", "tol": 1e-6}


class Chain:
    """Crossover on a chain of equations with one dense row, which must take linear time."""

    params = ([10_000, 100_000],)
    param_names = ("length",)

    def setup(self, n):
        A = sp.vstack([sp.eye(n - 1, n) - sp.eye(n - 1, n, k=1), np.ones((1, n))])
        self.problem = ipmpy.LP.standard(np.ones(n), A, np.r_[np.zeros(n - 1), n])

    def time_crossover(self, _):
        ipmpy.solve(self.problem, crossover=True, presolve=False)
