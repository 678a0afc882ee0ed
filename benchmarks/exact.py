"""Crossover, sensitivity ranges and conflicts on the generated families."""

import numpy as np
import scipy.sparse as sp

import ipmpy
from ipmcore.base.budget import Budget
from ipmcore.simplex.crossover import TOLERANCE, crossover
from ipmcore.simplex.methods import Simplex
from ipmcore.transform.equilibration import equilibrate

from .lp import FAMILIES


class _OnFamilies:
    params = (list(FAMILIES), [1, 10])
    param_names = ("family", "scale")
    number, repeat, rounds, warmup_time = 1, (3, 15, 2.0), 1, 0.05


class Crossover(_OnFamilies):
    """From the interior solution to the optimal basis, without the solve."""

    params = (list(FAMILIES), [1, 10, 100])

    def setup(self, family, scale):
        problem = FAMILIES[family](scale)
        result, model = ipmpy.solve(problem), problem.to_model()
        units = equilibrate(model)
        self.start = (units.apply(model), *units.scale(result.x, result.y))

    def track_pivots(self, *_):
        tableau = crossover(*self.start, Budget())
        if not Simplex(tableau, TOLERANCE).optimise():
            raise RuntimeError("no optimal basis")
        return tableau.pivots

    track_pivots.unit = "pivots"

    def time_crossover(self, *_):
        self.track_pivots()

    def peakmem_crossover(self, *_):
        self.track_pivots()


class Ranges(_OnFamilies):
    def setup(self, family, scale):
        self.problem = FAMILIES[family](scale)
        self.result = ipmpy.solve(self.problem, crossover=True)

    def time_sensitivity(self, *_):
        ipmpy.sensitivity(self.problem, self.result)


class Conflicts(_OnFamilies):
    """A budget of half the least cost, which draws much of the model into the conflict."""

    def setup(self, family, scale):
        problem = FAMILIES[family](scale)
        self.problem = ipmpy.LP(
            problem.c,
            A=sp.vstack([problem.A, sp.csr_array([problem.c])]),
            row_lower=np.append(problem.row_lower, -np.inf),
            row_upper=np.append(problem.row_upper, problem.c @ ipmpy.solve(problem).x / 2),
            lower=problem.lower,
            upper=problem.upper,
        )
        self.result = ipmpy.solve(self.problem)

    def track_members(self, *_):
        found = ipmpy.conflict(self.problem, self.result)
        if not found.irreducible:
            raise RuntimeError("not proved minimal")
        return len(found.rows) + len(found.bounds)

    track_members.unit = "members"

    def time_conflict(self, *_):
        self.track_members()

    def time_repair(self, *_):
        ipmpy.repair(self.problem)
