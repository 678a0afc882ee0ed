"""Recovers a linear constraint that is given as a function, as in `lambda w: w.sum() - 1`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError
from ipmpy.interfaces.scipy.differences import EPSILON, Box, moved

LINEARITY = 1e-9  # of its terms, by which a value may differ from the linear map's
LONGER = 16  # a column is probed again if its step is this many times too short to be accurate
LONGEST = 1e12  # times the first step
CONFIRMING_SHARES = (1e-3, 0.1, 1, 1)  # of the steps, for the points that confirm the map


class LinearMap:
    """fun(x) = Ax + constant, found from a value for each variable and confirmed at further points.

    The function is called inside the bounds only, so abs(x).sum() is linear where x >= 0.
    """

    def __init__(self, fun: Callable[[Vector], Any], name: str, x0: Vector, box: Box) -> None:
        self.fun, self.name, self.box, self.base = fun, name, box, box.inside(x0)
        self.value = self._call(self.base)
        sizes = np.maximum(np.abs(self.base), 1)
        self._probe(sizes)
        # Beside a large constant, a short step leaves few correct digits in a coefficient.
        entries, needed = self.A.tocoo(), sizes.copy()
        np.maximum.at(needed, entries.col, np.abs(self.value[entries.row] / entries.data))
        if (needed > LONGER * sizes).any():
            self._probe(np.minimum(needed, LONGEST * sizes))

    def confirm(self, x: Vector, where: str, excess: Vector | float = 0) -> None:
        """Raise an InputError unless the map holds at x."""
        found, expected = self._call(x), self.A @ x + self.constant
        terms = abs(self.A) @ (np.abs(x) + np.abs(self.base)) + np.abs(self.constant)
        wrong = np.flatnonzero(np.abs(found - expected) > LINEARITY * terms + excess)
        if len(wrong):
            i = wrong[0]
            entry = f"entry {i} of its function" if len(found) > 1 else "its function"
            raise self._refusal(
                f"{where}, {entry} is {found[i]:.10g} where a linear one would be "
                f"{expected[i]:.10g}"
            )

    def _probe(self, sizes: Vector) -> None:
        base, box = self.base, self.box
        steps = box.towards_room(base, sizes)
        rows, values = [], []
        for j, step in enumerate(steps):
            change = self._call(moved(base, j, step)) - self.value
            rows.append(np.flatnonzero(change))
            values.append(change[rows[-1]] / step)
        parts = np.concatenate(values), np.concatenate(rows), np.cumsum([0, *map(len, rows)])
        self.A = sp.csc_array(parts, shape=(len(self.value), len(base)))
        self.constant = self.value - self.A @ base
        terms = abs(self.A) @ (np.abs(base) + np.abs(steps)) + np.abs(self.value)
        self.constant[np.abs(self.constant) <= 4 * EPSILON * terms] = 0
        below = np.clip(0.99 * (base - box.lower), 0, 3 * sizes)
        above = np.clip(0.99 * (box.upper - base), 0, 3 * sizes)
        random, rounding = np.random.default_rng(0), 16 * len(base) * EPSILON * terms
        for share in CONFIRMING_SHARES:
            move = share * random.uniform(-1, 1, len(base))
            for side in (move, -move):
                self.confirm(
                    base + side * np.where(side > 0, above, below), "at a test point", rounding
                )

    def _call(self, x: Vector) -> Vector:
        with np.errstate(all="ignore"):
            returned = self.fun(x.copy())
        if returned is None:
            raise InputError(f"the function of {self.name} returned None")
        value = arrays.real_array(returned, f"the value of {self.name}").reshape(-1)
        if value.shape != getattr(self, "value", value).shape:
            raise InputError(f"the function of {self.name} must always return as many numbers")
        if not np.isfinite(value).all():
            raise self._refusal("its function is not finite everywhere within the bounds")
        return value

    def _refusal(self, evidence: str) -> InputError:
        return InputError(
            f"{self.name} is not linear, and ipmpy has no nonlinear constraints: {evidence}"
        )
