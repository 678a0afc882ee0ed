"""Whole LP solves on the generated families."""

import numpy as np
import scipy.sparse as sp

import ipmpy
from ipmcore.linalg.factory import cholmod_available
from ipmpy import generators

# Each family at `scale` times its base size, measured in nonzeros.
FAMILIES = {
    "dispatch": lambda scale: generators.dispatch(24 * scale),
    "multicommodity": lambda scale: generators.multicommodity(40 * scale, 5),
    "transportation": lambda scale: generators.transportation(30, 50 * scale),
    "regression": lambda scale: generators.regression(300 * scale, 15),
}


class _Solve:
    """Time, peak memory and iterations of solving `self.problem` with `self.options`."""

    number, repeat, rounds, warmup_time = 1, (3, 15, 3.0), 1, 0.05

    def solve(self):
        result = ipmpy.solve(self.problem, **self.options)
        if result.status != "optimal":  # a quick failure must not pass for a gain
            raise RuntimeError(result.message)
        return result

    def time_solve(self, *_):
        self.solve()

    def peakmem_solve(self, *_):
        self.solve()

    def track_iterations(self, *_):
        return self.solve().iterations

    track_iterations.unit = "iterations"


class Families(_Solve):
    params = (list(FAMILIES), [1, 10, 100])
    param_names = ("family", "scale")

    def setup(self, family, scale):
        self.problem, self.options = FAMILIES[family](scale), {}


class Factorisers(_Solve):
    params = (["dispatch", "multicommodity", "transportation"], ["builtin", "cholmod"], [1, 2])
    param_names = ("family", "linear_solver", "threads")

    def setup(self, family, linear_solver, threads):
        if linear_solver == "cholmod" and not cholmod_available():
            raise NotImplementedError  # how a benchmark is skipped
        self.problem = FAMILIES[family](20)
        self.options = {"linear_solver": linear_solver, "threads": threads}


class Symmetric(_Solve):
    """Cover the nodes of a torus by their neighbours, at costs that repeat in tiles."""

    params = ([1, 2, 4],)
    param_names = ("tiles",)

    def setup(self, tiles):
        side = 120
        step = sp.eye(side, k=1) + sp.eye(side, k=1 - side)
        A = sp.kronsum(step + step.T, step + step.T) + sp.eye(side * side)
        tile = np.random.default_rng(0).uniform(1, 2, (side // tiles, side // tiles))
        self.problem = ipmpy.LP(np.tile(tile, (tiles, tiles)).ravel(), A=A, row_lower=1)
        self.options = {}


class Overhead:
    """What the Python layer and the set-up cost on a model of 30 rows."""

    def setup(self):
        self.problem = generators.transportation(5, 25)

    def time_construct(self):
        ipmpy.LP(**vars(self.problem))

    def time_solve(self):
        ipmpy.solve(self.problem)

    def timeraw_import(self):
        return "import ipmpy"
