"""Proofs that a model has no feasible point, or no finite optimum.

A Farkas vector y, with s = -A'y, gives 0 = y'Ax + s'x >= the sum of each multiplier times the
bound that its sign points to. If that sum is positive, no x is feasible.

A ray d keeps every bound and row for ever, has Hd = 0, and has c'd < 0.

In floating point both leave a *leak*: a multiplier that points to no bound, or a row that the ray
leaves slowly. A leak of 1e-12 means that any solution lies 1e12 natural units away.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from ipmcore.base.matrix import Csc
from ipmcore.check.check import magnitude_product
from ipmcore.model import Model, Scaling, Vector

ROUNDING = 2e-15  # of a sum's terms: what evaluating it in doubles may leave
MARGIN = 1e-12  # of its terms, by which the proof's inequality must hold
UNIT_SHARE = 1e-2  # of a unit counts among those terms, so a rounded zero proves nothing
# A verdict needs a small leak that changing the entries of the matrix by a share BACKWARD_ERROR
# would close. However small, one that does not come from cancellation is a real coefficient.
SMALL_LEAK = 1e-7
BACKWARD_ERROR = 1e-11
# An iterate carries noise outside the proof's support. These are the shares of its largest
# entry below which entries are dropped, in turn.
NOISE_LEVELS = (1e-13, 1e-10, 1e-7, 1e-4)
HOPELESS_LEAK = 1e-2


class Proof(NamedTuple):
    """A candidate and its quality. `worst` is column j as j, and row i as n + i."""

    vector: Vector
    margin: float  # by which the inequality holds, over its terms
    leak: float
    backward_error: float
    worst: int

    @property
    def is_conclusive(self) -> bool:
        return self.leak <= SMALL_LEAK and self.backward_error <= BACKWARD_ERROR


class Prover:
    """Checks and cleans certificates of one model, whose Scaling is `units`."""

    def __init__(self, model: Model, units: Scaling) -> None:
        self.model, self.units = model, units
        A = model.A
        self._magnitudes = Csc(A.n_rows, A.n_cols, A.indptr, A.indices, np.abs(A.data))

    def farkas(self, y: Vector) -> Proof:
        """The quality of y as it stands."""
        model, units = self.model, self.units
        s, terms = -model.A.transposed_dot(y), self._magnitudes.transposed_dot(np.abs(y))
        s[np.abs(s) <= ROUNDING * terms] = 0
        multipliers, terms = np.concatenate([s, y]), np.concatenate([terms, np.abs(y)])
        lower = np.concatenate([model.lower, model.row_lower])
        upper = np.concatenate([model.upper, model.row_upper])
        nearest = np.clip(0, lower, upper)
        sides = np.where(multipliers > 0, lower, np.where(multipliers < 0, upper, nearest))
        missing = np.isinf(sides)
        sides[missing] = nearest[missing]
        return _proof(
            y,
            value=(multipliers * sides).sum(),
            size=(np.abs(multipliers * sides) + terms * np.abs(nearest)).sum()
            + UNIT_SHARE * (np.abs(y) / units.row).sum(),
            leaks=np.abs(multipliers) * missing,
            terms=terms,
            units=np.concatenate([units.col, 1 / units.row]),
        )

    def ray(self, d: Vector) -> Proof:
        """The quality of d as it stands."""
        model, units = self.model, self.units
        motion = np.concatenate([d, model.A.dot(d)])
        terms = np.concatenate([np.abs(d), self._magnitudes.dot(np.abs(d))])
        lower = np.concatenate([model.lower, model.row_lower])
        upper = np.concatenate([model.upper, model.row_upper])
        leaks = np.abs(motion) * np.isfinite(np.where(motion > 0, upper, lower))
        prices = np.concatenate([1 / units.col, units.row]) / units.objective
        if model.H is not None:
            leaks = np.concatenate([leaks, np.abs(model.H.dot(d))])
            terms = np.concatenate([terms, magnitude_product(model.H, d)])
            prices = np.concatenate([prices, units.col])
        leaks[leaks <= ROUNDING * terms] = 0
        gains = -model.c * d
        size = (np.abs(gains) + UNIT_SHARE * np.abs(d) * prices[: len(d)]).sum()
        proof = _proof(d, gains.sum(), size, leaks, terms, prices)
        return proof._replace(worst=proof.worst % max(len(motion), 1))

    def find_farkas(self, y: Vector) -> Vector | None:
        """A conclusive Farkas vector made from an approximate one."""
        side = np.where(y > 0, self.model.row_lower, self.model.row_upper)
        return _cleaned(np.where(np.isfinite(side), y, 0), self.units.row, self.farkas)

    def find_ray(self, d: Vector) -> Vector | None:
        """A conclusive ray made from an approximate one."""
        side = np.where(d > 0, self.model.upper, self.model.lower)
        return _cleaned(np.where(np.isinf(side), d, 0), self.units.col, self.ray)


def _proof(
    vector: Vector, value: float, size: float, leaks: Vector, terms: Vector, units: Vector
) -> Proof:
    weighted = leaks * units
    worst = int(weighted.argmax()) if len(weighted) else 0
    margin = float(value / size) if 0 < size < inf else 0.0
    if not margin > MARGIN:
        return Proof(vector, margin, inf, inf, worst)
    leaking = leaks > 0
    backward_error = (leaks[leaking] / terms[leaking]).max(initial=0)
    return Proof(vector, margin, float(weighted.sum() / value), float(backward_error), worst)


def _cleaned(vector: Vector, units: Vector, check: Callable[[Vector], Proof]) -> Vector | None:
    sizes = np.abs(vector) / units
    largest = sizes.max(initial=0)
    if not 0 < largest < inf:
        return None
    # A power of two brings the largest entry near 1 and keeps every cancellation exact.
    vector = np.ldexp(vector, 1 - np.frexp(np.abs(vector).max())[1])
    support = -1
    for level in NOISE_LEVELS:
        kept = sizes > level * largest
        if kept.sum() == support:
            continue
        support = kept.sum()
        proof = check(np.where(kept, vector, 0))
        if proof.is_conclusive:
            return proof.vector
        if proof.leak > HOPELESS_LEAK:
            break
    return None
