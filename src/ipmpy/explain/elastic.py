"""The elastic LP, whose optimum is the least weighted violation of a model's bounds.

The value v of each column, and the activity v of each row, is split as v = z - p + q. Here z keeps
the bounds, while p >= 0 and q >= 0 measure how far v is below and above them, and cost their
weights. Every vector here runs over the columns and then the rows.
"""

from __future__ import annotations

from math import inf

import numpy as np
import scipy.sparse as sp

from ipmcore.model import Vector
from ipmcore.transform.equilibration import equilibrate
from ipmpy.problems import LP
from ipmpy.result import Result

ZERO_PRICE = 1e-13  # of the largest multiplier of a row, in equilibrated units
ZERO_REDUCED_COST = 1e-9  # of its terms


class Elastic:
    """`below` and `above` are the weights. Of two bounds that cross, one must have a finite one."""

    def __init__(
        self, A: sp.csc_array, lower: Vector, upper: Vector, below: Vector, above: Vector
    ) -> None:
        m, self.n = A.shape
        # Between two bounds that cross, both are violated: so there z has a cost of its own.
        crossed = lower > upper
        self.low = np.where(crossed & (below < inf), upper, lower)
        self.high = np.where(crossed & (above < inf), lower, upper)
        between = crossed & (self.low < self.high)
        slope = np.subtract(above, below, out=np.zeros(len(lower)), where=between)

        self.falling = np.flatnonzero((below < inf) & (lower > -inf))
        self.rising = np.flatnonzero((above < inf) & (upper < inf))
        lines = sp.csc_array(sp.hstack([A, -sp.identity(m)]))
        matrix = sp.csc_array(sp.hstack([A, -lines[:, self.falling], lines[:, self.rising]]))
        c = np.concatenate([slope[: self.n], below[self.falling], above[self.rising]])
        self.lp = LP(
            c + matrix.T @ slope[self.n :],
            A=matrix,
            row_lower=self.low[self.n :],
            row_upper=self.high[self.n :],
            lower=np.append(self.low[: self.n], np.zeros(len(c) - self.n)),
            upper=np.append(self.high[: self.n], np.full(len(c) - self.n, inf)),
        )

    def point(self, solution: Result) -> Vector:
        """The model's x."""
        z, p, q = self._parts(solution.x)
        values = np.append(z, np.zeros(self.lp.n_rows))
        values[self.falling] -= p
        values[self.rising] += q
        return values[: self.n]

    def optimal_face(self, vertex: Result) -> tuple[Vector, Vector]:
        """Bounds on v that admit exactly the points of least violation.

        By complementary slackness, those are the points at which whatever has a nonzero reduced
        cost stays at its bound. A row that capped the violation would do too, but would be dense
        and leave no interior.
        """
        prices = np.abs(vertex.y) / equilibrate(self.lp.to_model()).row
        y = np.where(prices > ZERO_PRICE * prices.max(initial=0), vertex.y, 0)
        reduced = self.lp.c - self.lp.A.T @ y
        terms = np.abs(self.lp.c) + abs(self.lp.A).T @ np.abs(y)
        of_z, of_p, of_q = self._parts(reduced * (np.abs(reduced) > ZERO_REDUCED_COST * terms))
        of_z = np.append(of_z, y)
        low = np.where((of_z < 0) & (self.high < inf), self.high, self.low)
        high = np.where((of_z > 0) & (self.low > -inf), self.low, self.high)
        low[self.falling[of_p <= 0]] = -inf
        high[self.rising[of_q <= 0]] = inf
        return low, high

    def _parts(self, vector: Vector) -> list[Vector]:
        return np.split(vector, [self.n, self.n + len(self.falling)])
