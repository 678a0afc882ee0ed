"""Complete a user's kernel: call scalar functions on vectors, and find missing derivatives."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ipmcore.model import Vector

# For the first and the second derivative: a step relative to t that balances truncation against
# rounding, and the weights of the central difference on t - 2h, ..., t + 2h.
_STENCILS = {
    1: (2.0**-12, np.array([1, -8, 0, 8, -1]) / 12),
    2: (2.0**-9, np.array([-1, 16, -30, 16, -1]) / 12),
}
_EPSILON = np.finfo(float).eps


def takes_vectors(function: Callable[[Any], Any]) -> bool:
    """`math.log` refuses a vector with a TypeError, and `if t < 1` with a ValueError."""
    try:
        function(np.array([0.5, 2.0]))
    except (TypeError, ValueError):
        return False
    return True


def one_by_one(function: Callable[[Any], Any], t: Vector, order: int) -> list[Any]:
    """Where NumPy would overflow to infinity, `math` and Python's own floats raise."""

    def value(point: float) -> Any:
        try:
            return function(point)
        except (OverflowError, ZeroDivisionError):
            return float(_limit(order, point))
        except ValueError:
            if point > 0:
                raise
            return float(_limit(order, point))

    return [value(point) for point in t.tolist()]


def difference(function: Callable[[Vector], Vector], times: int, order: int, t: Vector) -> Vector:
    """The kernel's derivative of this order, by differentiating `function` once or twice."""
    share, weights = _STENCILS[times]
    h = share * t
    points = t + np.arange(-2, 3)[:, None] * h
    terms = weights[:, None] * function(points.ravel()).reshape(points.shape)
    values = terms.sum(axis=0) / h**times
    if order == 2:  # a curvature that is lost in rounding must not come out as negative
        noise = 4 * _EPSILON * abs(terms).sum(axis=0) / h**times
        values = np.where(abs(values) < noise, noise, values)
    return np.where(np.isfinite(values), values, _limit(order, t))


def _limit(order: int, t: Any) -> Vector:
    """The value of a kernel's derivative where it overflows."""
    return np.where((order == 1) & (t < 1), -np.inf, np.inf)
