"""An LP as an LCP.

Written as: minimise c'x with Ax >= b and x >= 0, an LP's optimality conditions are the LCP

    M = [[0, -A'], [A, 0]],    q = (c, -b).

Its Newton system is that of the LP with a slack and a multiplier for each row, so M is never
built. An equation becomes two inequalities: the map that the paper prints solves Ax <= b.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ipmcore.base.matrix import Csc
from ipmcore.model import Model, Vector


class Inequalities:
    """The stage of a Reduction that gives each finite side of each row a row Ax >= b."""

    def __init__(self, model: Model) -> None:
        m = model.A.n_rows
        sides = np.r_[model.row_lower, -model.row_upper]
        (kept,) = np.isfinite(sides).nonzero()
        signs, rows = np.where(kept < m, 1.0, -1.0), np.where(kept < m, kept, kept - m)
        self._selection = sp.csc_array((signs, (np.arange(len(kept)), rows)), shape=(len(kept), m))
        A = sp.csc_array((model.A.data, model.A.indices, model.A.indptr), (m, model.A.n_cols))
        self.model = replace(
            model,
            A=Csc.from_scipy(sp.csc_array(self._selection @ A).sorted_indices()),
            row_lower=sides[kept],
            row_upper=np.full(len(kept), np.inf),
        )

    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return x, self.restore_farkas(y)

    def restore_farkas(self, y: Vector) -> Vector:
        return self._selection.T @ y

    def restore_ray(self, x: Vector) -> Vector:
        return x
