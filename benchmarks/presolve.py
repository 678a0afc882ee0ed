"""Presolve and its undo, on the generated families and on shapes that tempt quadratic work."""

import numpy as np
import scipy.sparse as sp
from ipmcore.transform.chain import Transform
from ipmcore.transform.presolve.driver import Presolved

import ipmpy
from ipmcore.base.budget import Budget
from ipmcore.transform.equilibration import equilibrate

from .lp import FAMILIES


def cascade(scale):
    """Each column is fixed by the one before, and then raises the bound of one dense column."""
    n = 2000 * scale
    chain = sp.eye(n) - sp.eye(n, k=-1) - sp.eye(n, k=-2) + sp.eye(n, k=-3)
    x = np.arange(1.0, n + 1)
    A = sp.bmat([[chain, None], [-sp.eye(n), np.ones((n, 1))], [np.ones((1, n)), [[1]]]])
    lower, upper = np.r_[chain @ x, np.zeros(n + 1)], np.r_[chain @ x, np.full(n + 1, np.inf)]
    return ipmpy.LP(np.ones(n + 1), A=A, row_lower=lower, row_upper=upper)


def long_equation(scale):
    """Every column of one equation is free, and none can be substituted without fill."""
    n = 2000 * scale
    A = sp.vstack([np.ones((1, n)), sp.eye(n) + 2 * sp.eye(n, k=1) + 3 * sp.eye(n, k=2)])
    bounds = {"row_lower": np.r_[1, np.zeros(n)], "row_upper": np.ones(n + 1)}
    return ipmpy.LP(np.ones(n), A=A, lower=-np.inf, **bounds)


MODELS = {**FAMILIES, "cascade": cascade, "long_equation": long_equation}


def scaled_model(problem):
    """What presolve receives during a solve."""
    model = problem.to_model()
    return equilibrate(model).apply(model)


class Presolve:
    params = (list(MODELS), [1, 10, 100])
    param_names = ("family", "scale")
    repeat, rounds, warmup_time = (3, 15, 2.0), 1, 0.05

    def setup(self, family, scale):
        self.model = scaled_model(MODELS[family](scale))
        self.presolved = Presolved(Transform(self.model), Budget())

    def time_presolve(self, *_):
        Presolved(Transform(self.model), Budget())

    def peakmem_presolve(self, *_):
        Presolved(Transform(self.model), Budget())

    def time_restore(self, *_):
        A = self.presolved.model.A
        self.presolved.restored(np.ones(A.n_cols), np.ones(A.n_rows))

    def track_nonzeros_left(self, *_):
        return 100 * self.presolved.model.A.nnz / self.model.A.nnz

    track_nonzeros_left.unit = "percent"
