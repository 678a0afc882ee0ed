"""Ordering, factorisation and substitution on their own.

`python -m benchmarks.linalg [MODEL ...]` compares the factorisers on one thread, on the matrices
below and on A A' + I of each model file.
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from ipmcore.linalg.ldl.supernodal import SupernodalLDL
from ipmcore.linalg.ordering.analysis import analyse, improve

import ipmpy
from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.base.threads import library_threads
from ipmcore.linalg.factory import cholmod_available, make_factoriser
from ipmpy import generators


def _normal(problem):
    A = sp.csr_array(problem.A, copy=True)
    A.data = np.random.default_rng(0).uniform(0.5, 1, A.nnz)
    return A @ A.T + sp.eye(A.shape[0])


def _grid(*sides):
    matrix = sp.eye(1)
    for side in sides:
        matrix = sp.kronsum(matrix, sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side)))
    return matrix


def _long_rows(n, rows, per_column):
    """An augmented system whose rows are long, but too short to be set aside as dense."""
    chosen = np.random.default_rng(0).integers(rows, size=n * per_column)
    A = sp.csc_array((np.ones(len(chosen)), (chosen, np.arange(len(chosen)) // per_column)))
    return sp.bmat([[n * sp.eye(n), None], [A, n * sp.eye(rows)]])


MATRICES = {
    "small dispatch": lambda: _normal(generators.dispatch(4)),
    "dispatch": lambda: _normal(generators.dispatch(500)),
    "multicommodity": lambda: _normal(generators.multicommodity(800, 10)),
    "long rows": lambda: _long_rows(200_000, 300, 3),
    "plane grid": lambda: _grid(300, 300),
    "solid grid": lambda: _grid(32, 32, 32),
    "dense": lambda: sp.csc_array(np.eye(3000) + 0.01),
}


def _lower(matrix):
    lower = sp.csc_array(sp.tril(matrix))
    lower.sort_indices()
    return Csc.from_scipy(lower)


def _best_analysis(lower):
    return improve(lower, analyse(lower, Budget()), Budget())


class Ordering:
    params, param_names = list(MATRICES), ("matrix",)
    number, repeat, rounds = 1, (2, 10, 2.0), 1

    def setup(self, matrix):
        self.lower = _lower(MATRICES[matrix]())

    def time_analyse(self, _):
        analyse(self.lower, Budget())

    def time_analyse_and_improve(self, _):
        _best_analysis(self.lower)

    def track_flops(self, _):
        return _best_analysis(self.lower).flops

    track_flops.unit = "flops"


class Factorisation:
    params = (list(MATRICES), ["builtin", "cholmod"], [1, 2])
    param_names = ("matrix", "factoriser", "threads")
    repeat, rounds, warmup_time = (3, 10, 1.0), 1, 0.02

    def setup(self, matrix, factoriser, threads):
        if factoriser == "cholmod" and not cholmod_available():
            raise NotImplementedError  # how a benchmark is skipped
        lower = _lower(MATRICES[matrix]())
        budget = Budget(threads=threads)
        self.factoriser = make_factoriser(lower, _best_analysis(lower), 0, factoriser, budget)
        self.factoriser.refactor()
        self.sides = np.ones((4, lower.n_cols))

    def time_factor(self, *_):
        self.factoriser.refactor()

    def peakmem_factor(self, *_):
        self.factoriser.refactor()

    def time_solve(self, *_):
        self.factoriser.solution(self.sides[0])

    def time_solve_four(self, *_):
        self.factoriser.solution(self.sides)


def _least_seconds(calls, rounds=5):
    """The CPU time of each call, taken in turns so that all meet the same disturbances."""
    seconds = np.empty((rounds, len(calls)))
    for turn, k in np.ndindex(seconds.shape):
        started = time.thread_time()
        calls[k]()
        seconds[turn, k] = time.thread_time() - started
    return seconds.min(axis=0)


def _compare(name, matrix):
    lower = _lower(matrix)
    analysis, side = _best_analysis(lower), np.ones(lower.n_cols)
    own, blas = (SupernodalLDL(lower, analysis.blocks, 0, Budget(), use) for use in (False, True))
    cholmod = make_factoriser(lower, analysis, 0, "cholmod", Budget())
    square = np.ones((1200, 1200))
    calls = [partial(np.matmul, square, square), own.refactor, blas.refactor, cholmod.refactor]
    with library_threads(1):
        dgemm, ours, with_blas, theirs = _least_seconds(calls)
        solves = _least_seconds([partial(f.solution, side) for f in (own, cholmod)], rounds=15)
    share = analysis.flops / ours / (2 * len(square) ** 3 / dgemm)
    print(
        f"| {name} | {lower.n_cols:,} | {analysis.flops:.0e} | {theirs / ours:.2f} "
        f"| {solves[1] / solves[0]:.2f} | {with_blas / ours:.2f} | {share:.0%} |",
        flush=True,
    )


def main(paths):
    if not cholmod_available():
        sys.exit("this comparison needs CHOLMOD: pip install 'ipmpy[cholmod]'")
    print("| Matrix | Rows | Flops | CHOLMOD factor | CHOLMOD solve | With BLAS | Of dgemm |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, build in MATRICES.items():
        _compare(name, build())
    for path in map(Path, paths):
        _compare(path.name.split(".")[0], _normal(ipmpy.read(path, relax=True)))


if __name__ == "__main__":
    main(sys.argv[1:])
