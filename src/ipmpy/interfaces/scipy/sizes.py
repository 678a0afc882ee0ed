"""The size of each variable, for finite differences: the distance over which f is about quadratic.

It is 1e-5 for the coefficient of an income in dollars. With steps h along one variable, the second
difference over the third is about size / h.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ipmcore.model import Vector
from ipmpy.interfaces.scipy.differences import EPSILON, Box, moved

PROBE = 1e-2  # of the size, the step that tests it
QUADRATIC = 0.1  # the largest third difference, over the second, at which a step is short enough
NOISE = 1e3 * EPSILON  # of the value: a smaller difference says nothing
FAINT = 1e-5  # of the value: a step that changes f by less may be too short
FACTOR = 10  # between one trial and the next
MOST_TRIALS = 12


def measure_sizes(f: Callable[[Vector], float], x: Vector, box: Box) -> None:
    """Update `box.sizes`. A size stays as it is where f shows none, as at a kink."""
    here = f(x)
    if np.isfinite(here):
        for j in np.flatnonzero(box.lower < box.upper):
            box.sizes[j] = _size(f, x, here, int(j), box) or box.sizes[j]


def _size(f: Callable[[Vector], float], x: Vector, here: float, j: int, box: Box) -> float | None:
    below, above = x[j] - box.lower[j], box.upper[j] - x[j]
    longest, sign = max(below, above) / 4, 1 if above >= below else -1
    step = min(PROBE * max(box.sizes[j], abs(x[j])), longest)
    passed, has_shrunk = None, False
    for _ in range(MOST_TRIALS):
        values = [here, *(f(moved(x, j, sign * k * step)) for k in (1, 2, 3))]
        first, second, third = (abs(np.diff(values, order)[0]) for order in (1, 2, 3))
        noise = NOISE * abs(here) + NOISE * first
        if not third <= QUADRATIC * second + noise or not np.isfinite(values).all():
            if passed is not None:
                return passed
            step, has_shrunk = step / FACTOR, True
        elif has_shrunk:
            return _balanced(step, second, here) if QUADRATIC * second > noise else None
        elif first + second < FAINT * abs(here) and QUADRATIC * second <= noise:
            if FACTOR * step > longest:
                return None
            passed, step = step / PROBE, FACTOR * step
        else:
            return None if passed is None else step / PROBE
    return None


def _balanced(step: float, second: float, value: float) -> float:
    """Where f bends by little of its value, as x ln x does near 0, rounding needs longer steps."""
    size = step / PROBE
    return min(size * max(abs(value) * PROBE**2 / second, 1) ** (1 / 3), max(size, 1))
