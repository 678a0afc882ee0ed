"""Test the conditions of the theory on a grid.

The eligibility conditions that involve psi''' are tested in an equivalent monotone form, so two
derivatives suffice. Points where a value overflows are left out. `differenced` holds the orders of
the derivatives that are themselves differences, and so are less accurate.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipmcore.model import Vector

Derivatives = Callable[[int, Vector], Vector]  # (order, t) -> psi, psi' or psi''

GRID_END = 1e3  # the grid is geometric, from 1/GRID_END to GRID_END, and leaves out t = 1
GRID_POINTS = 600
ROUNDING = 1e-10  # a smaller relative violation is not reported
DIFFERENCE_ROUNDING = 1e-6  # the same, where the derivatives are differences
DIFFERENCE_STEP = 1e-6  # relative to t
DIFFERENCE_TOLERANCE = 1e-4


class Violation(NamedTuple):
    """A condition that fails, and the point nearest to 1 where it does."""

    condition: str
    t: float

    def __str__(self) -> str:
        return f"{self.condition} fails at t = {self.t:.4g}"


def definition_violations(psi: Derivatives, differenced: tuple[int, ...] = ()) -> list[Violation]:
    """Of the conditions without which a function is no kernel."""
    one, t = np.ones(1), _grid()
    with np.errstate(all="ignore"):
        allowed = _rounding(differenced) * max(1.0, abs(psi(2, one)[0]))
        return [
            *_failures("psi(1) = 0", one, ~(abs(psi(0, one)) <= allowed)),
            *_failures("psi'(1) = 0", one, ~(abs(psi(1, one)) <= allowed)),
            *_failures("psi'' > 0", t, psi(2, t) <= 0),
        ]


def all_violations(psi: Derivatives, differenced: tuple[int, ...] = ()) -> list[Violation]:
    """Of the definition, the derivatives, the barrier property and eligibility, in that order."""
    with np.errstate(all="ignore"):
        return [
            *definition_violations(psi, differenced),
            *(
                v
                for order in (1, 2)
                if order not in differenced
                for v in _wrong_derivative(psi, order)
            ),
            *([] if is_barrier(psi) else [Violation("psi -> infinity as t -> 0", 0.0)]),
            *_not_eligible(psi, _rounding(differenced)),
        ]


def is_barrier(psi: Derivatives) -> bool:
    with np.errstate(all="ignore"):
        nearer, near = psi(0, np.array([1e-100, 1e-50]))
        return not np.isfinite(nearer) or bool(nearer > near * 1.001)


def _rounding(differenced: tuple[int, ...]) -> float:
    return DIFFERENCE_ROUNDING if differenced else ROUNDING


def _grid() -> Vector:
    return np.geomspace(1 / GRID_END, GRID_END, GRID_POINTS)


def _failures(condition: str, t: Vector, bad: NDArray[np.bool_]) -> Iterator[Violation]:
    if bad.any():
        yield Violation(condition, float(t[bad][abs(np.log(t[bad])).argmin()]))


def _wrong_derivative(psi: Derivatives, order: int) -> Iterator[Violation]:
    """By the mean value theorem, a difference quotient lies between the end derivatives."""
    condition = ("dpsi is the derivative of psi", "d2psi is the derivative of dpsi")[order - 1]
    t = _grid()
    left, right = t * (1 - DIFFERENCE_STEP), t * (1 + DIFFERENCE_STEP)
    below, above = psi(order - 1, left), psi(order - 1, right)
    quotient, claimed = (above - below) / (right - left), psi(order, t)
    allowed = (
        DIFFERENCE_TOLERANCE * abs(claimed)
        + abs(psi(order, right) - psi(order, left))
        + 1e-14 * (1 + abs(above)) / (right - left)
    )
    yield from _failures(condition, t, np.isfinite(quotient) & (abs(quotient - claimed) > allowed))


def _not_eligible(psi: Derivatives, rounding: float) -> Iterator[Violation]:
    """The four conditions of Bai, El Ghami and Roos (2004)."""
    t = _grid()
    first, second = psi(1, t), psi(2, t)
    finite = np.isfinite(first) & np.isfinite(second)
    t, first, second = t[finite], first[finite], second[finite]
    left, right = t < 1, t > 1
    negative = t * second + first < -rounding * abs(first)
    yield from _failures("t psi'' + psi' > 0 for t < 1", t, left & negative)
    yield from _rises("psi''' < 0", t, second, rounding)
    # The derivative of psi''/psi'^2 is (psi' psi''' - 2 psi''^2)/psi'^3.
    yield from _rises(
        "2 psi''^2 > psi' psi''' for t < 1", t[left], -(second / first / first)[left], rounding
    )
    yield from _rises(
        "psi''(t) psi'(bt) > b psi'(t) psi''(bt) for t, b > 1",
        t[right],
        (t * second / first)[right],
        rounding,
    )


def _rises(condition: str, t: Vector, values: Vector, rounding: float) -> Iterator[Violation]:
    yield from _failures(condition, t[1:], np.diff(values) > rounding * abs(values[1:]))
