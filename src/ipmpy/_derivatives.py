"""The option `check_derivatives`: compare `jac` and `hess` with central differences.

Each variable of a small problem is tested. A large one is tested along a few random directions,
and one that fails is halved until a single variable is left, so the cost grows like log n.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ipmcore.model import Vector
from ipmcore.model.function import Function
from ipmpy.errors import InputError

# Shares of a variable's room. Agreement at any one passes. Rounding excuses a difference at the
# first only: at a shorter step it would excuse too much.
STEPS = (1e-3, 1e-5, 1e-7)
TOLERANCE = 1e-4
GROUP_TOLERANCE = 1e-6  # in a sum over many variables, one error is diluted
DIFFERENCE_ROUNDING = 1e-13
ONE_BY_ONE = 50
GROUPS = 8

_Group = NDArray[np.intp]


class Variables(Protocol):
    """What is needed of the problem."""

    lower: Vector
    upper: Vector
    maximize: bool

    def col_name(self, j: int) -> str: ...


def check_derivatives(problem: Variables, function: Function, x: Vector, units: Vector) -> None:
    """Raise an InputError that names a wrong entry, at x or at a point near it."""
    random = np.random.default_rng(0)
    room = np.minimum(np.minimum(x - problem.lower, problem.upper - x), units + np.abs(x))
    room[np.nextafter(problem.lower, np.inf) >= problem.upper] = 0
    # At a start of zeros or ones, many a wrong formula gives the right value.
    nearby = x + room * random.uniform(0.1, 0.4, len(x)) * random.choice([-1, 1], len(x))
    check = _Differences(problem, function, nearby if function.exists_at(nearby) else x, room / 2)
    movable = np.flatnonzero(room > 0)
    groups = np.array_split(movable, max(len(movable), 1) if len(movable) <= ONE_BY_ONE else GROUPS)
    for fault in (check.gradient_fault, check.hessian_fault):
        for group in groups:
            message = _isolate(fault, group)
            if message:
                raise InputError(message)


def _isolate(fault: Callable[[_Group], str], group: _Group) -> str:
    message = fault(group) if len(group) else ""
    while message and len(group) > 1:
        left, right = np.array_split(group, 2)
        message = fault(left)
        group, message = (left, message) if message else (right, fault(right))
    return message


class _Differences:
    """Each test returns "", or a message that is right for a group of one variable."""

    def __init__(self, problem: Variables, function: Function, x: Vector, room: Vector) -> None:
        self.problem, self.function, self.x = problem, function, x
        self.longest = room * np.random.default_rng(1).uniform(0.5, 1, len(x))
        self.value, self.gradient = function.first_order(x)
        self.hessian = function.hessian(x).to_scipy()
        self.value_terms = abs(self.value) + np.abs(self.gradient * x).sum()
        self.gradient_terms = np.abs(self.gradient) + abs(self.hessian) @ np.abs(x)

    def gradient_fault(self, group: _Group) -> str:
        estimates, tolerance = [], TOLERANCE if len(group) == 1 else GROUP_TOLERANCE
        for share in STEPS:
            step, rise, _ = self._differences(group, share)
            terms = self.gradient * step
            noise = DIFFERENCE_ROUNDING * self.value_terms * (share == STEPS[0])
            if not abs(rise - terms.sum()) > tolerance * np.linalg.norm(terms) + noise:
                return ""
            estimates.append(rise / step[group[0]])
        return self._message("jac", "fun", [group[0]], self.gradient[group[0]], estimates[0])

    def hessian_fault(self, group: _Group) -> str:
        wrong, estimates = self.longest > 0, []
        for share in STEPS:
            step, _, turn = self._differences(group, share)
            relative = TOLERANCE * (abs(self.hessian) @ np.abs(step))
            noise = DIFFERENCE_ROUNDING * self.gradient_terms * (share == STEPS[0])
            wrong = wrong & (np.abs(turn - self.hessian @ step) > relative + noise)
            if not wrong.any():
                return ""
            estimates.append(turn / step[group[0]])
        i, j = int(wrong.argmax()), int(group[0])
        return self._message("hess", "jac", [i, j], self.hessian[i, j], estimates[0][i])

    def _differences(self, group: _Group, share: float) -> tuple[Vector, float, Vector]:
        """A step, and the changes of the value and of the gradient over it."""
        ahead, behind = self.x.copy(), self.x.copy()
        ahead[group] += share * self.longest[group]
        behind[group] -= share * self.longest[group]
        high, steep = self.function.first_order(ahead)
        low, flat = self.function.first_order(behind)
        return ahead - behind, high - low, steep - flat

    def _message(self, name: str, source: str, place: list[int], given: float, found: float) -> str:
        problem, sense = self.problem, -1 if self.problem.maximize else 1
        variables = " and ".join(repr(problem.col_name(int(j))) for j in dict.fromkeys(place))
        subject = "gradient" if name == "jac" else "Hessian"
        return (
            f"the {subject} is wrong for {variables}: {name}(x)[{', '.join(map(str, place))}] is "
            f"{sense * given + 0.0:.6g}, but differences of {source} give {sense * found + 0.0:.6g}"
        )
