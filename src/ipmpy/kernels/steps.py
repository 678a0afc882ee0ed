"""A step rule of the user's own, for path-following."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol

import numpy as np

from ipmcore.model import Vector
from ipmpy.errors import OptionError


class KernelFunctions(Protocol):
    """What a rule can ask of the run's `Kernel`."""

    def psi(self, t: Any) -> Any: ...
    def dpsi(self, t: Any) -> Any: ...
    def d2psi(self, t: Any) -> Any: ...


@dataclass(frozen=True, eq=False)
class Step:
    """What a step rule is given. The rule returns the length alpha, below `alpha_max`.

    Attributes:
        x, s: The slacks of all the bounds and inequalities, and their multipliers.
        dx, ds: Their Newton directions.
        mu: The barrier parameter.
        Psi, delta: sum psi(v) and ||psi'(v)||/2, before the step.
        alpha_max: The step at which x or s reaches 0; infinite if nothing decreases.
        kernel: The run's kernel.
    """

    x: Vector
    s: Vector
    dx: Vector
    ds: Vector
    mu: float
    Psi: float
    delta: float
    alpha_max: float
    kernel: KernelFunctions

    @property
    def v(self) -> Vector:
        """sqrt(xs/mu)."""
        return np.sqrt(self.x * self.s / self.mu)

    def Psi_after(self, alpha: float) -> float:
        """Psi after a step of this length; infinite from `alpha_max` on."""
        if alpha >= self.alpha_max:
            return np.inf
        products = (self.x + alpha * self.dx) * (self.s + alpha * self.ds)
        return float(self.kernel.psi(np.sqrt(products / self.mu)).sum())


def checked_rule(rule: Callable[[Step], Any], kernel: KernelFunctions) -> Callable[..., float]:
    """The rule as the core calls it."""

    def length(*state: Any) -> float:
        fields: tuple[Any, ...] = (*state, kernel)
        step = Step(*fields)
        alpha = rule(step)
        if isinstance(alpha, bool) or not isinstance(alpha, Real):
            raise OptionError(f"the step rule must return a number, not {alpha!r}")
        if not 0 <= float(alpha) < step.alpha_max:
            raise OptionError(
                f"the step rule returned {float(alpha):g}, but x and s stay positive only "
                f"for steps from 0 to below alpha_max = {step.alpha_max:g}"
            )
        return float(alpha)

    return length
