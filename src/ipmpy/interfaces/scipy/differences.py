"""Finite differences that stay strictly inside the bounds, where alone f need be defined."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ipmcore.model import Vector

EPSILON = float(np.finfo(float).eps)
# The steps that balance truncation against rounding, relative to max(|x|, its size).
FORWARD_STEP, CENTRAL_STEP, COMPLEX_STEP = EPSILON ** (1 / 2), EPSILON ** (1 / 3), 1e-30
# Functions such as x log x bend on the scale of the distance to their bound. So the step is at
# most this share of that distance, until it has shrunk so far that rounding would take over.
DISTANCE_SHARE, LEAST_SHRINK = 1e-3, 1e-2


class Box:
    """The bounds, the size of each variable, and the steps that these allow."""

    def __init__(self, lower: Vector, upper: Vector) -> None:
        self.lower, self.upper, self.sizes = lower, upper, np.ones(len(lower))

    def inside(self, x: Vector) -> Vector:
        """A point near x that is well inside the bounds, apart from fixed variables."""
        margin = np.minimum(np.maximum(np.abs(x.clip(self.lower, self.upper)), 1), self.width) / 8
        return x.clip(self.lower + margin, self.upper - margin)

    @property
    def width(self) -> Vector:
        return np.maximum(self.upper - self.lower, 0)

    def steps(self, x: Vector, relative: Any, least_shrink: float = LEAST_SHRINK) -> Vector:
        """Steps towards the farther bound that can be taken twice; 0 for a fixed variable."""
        below, above = x - self.lower, self.upper - x
        usual = relative * np.maximum(np.abs(x), self.sizes)
        length = np.clip(DISTANCE_SHARE * np.minimum(below, above), least_shrink * usual, usual)
        return self.towards_room(x, np.maximum(length, 64 * EPSILON * np.abs(x)))

    def towards_room(self, x: Vector, length: Vector) -> Vector:
        """Steps of this length, or of a quarter of the way to the farther bound."""
        below, above = x - self.lower, self.upper - x
        length = np.minimum(length, np.maximum(below, above).clip(0) / 4)
        return (x + np.where(above >= below, length, -length)) - x  # exactly representable

    def allows_both_ways(self, x: Vector, steps: Vector) -> Any:
        return 2 * np.abs(steps) < np.minimum(x - self.lower, self.upper - x)


def forward_gradient(f: Callable[[Any], Any], x: Vector, box: Box, relative: Any) -> Vector:
    steps = box.steps(x, FORWARD_STEP if relative is None else relative, least_shrink=1)
    here, gradient = f(x), np.zeros(len(x))
    for j in np.flatnonzero(steps):
        gradient[j] = (f(moved(x, j, steps[j])) - here) / steps[j]
    return gradient


def central_gradient(f: Callable[[Any], Any], x: Vector, box: Box, relative: Any) -> Vector:
    """Of second order: (f(h) - f(-h)) / 2h, or (4 f(h) - f(2h) - 3 f(0)) / 2h beside a bound."""
    steps = box.steps(x, CENTRAL_STEP if relative is None else relative)
    central = box.allows_both_ways(x, steps)
    here, gradient = f(x), np.zeros(len(x))
    for j in np.flatnonzero(steps):
        h = steps[j]
        ahead = f(moved(x, j, h))
        if central[j]:
            gradient[j] = (ahead - f(moved(x, j, -h))) / (2 * h)
        else:
            gradient[j] = (4 * (ahead - here) - (f(moved(x, j, 2 * h)) - here)) / (2 * h)
    return gradient


def complex_gradient(f: Callable[[Any], Any], x: Vector, box: Box, relative: Any) -> Vector:
    """Im f(x + ih) / h, for an analytic f. The real part does not move."""
    z = x.astype(complex)
    return np.imag([f(moved(z, j, COMPLEX_STEP * 1j)) for j in range(len(x))]) / COMPLEX_STEP


GRADIENTS = {"2-point": forward_gradient, "3-point": central_gradient, "cs": complex_gradient}


def moved(x: Any, j: Any, step: Any) -> Any:
    result = x.copy()
    result[j] += step
    return result
