"""The function of a `minimize` call, with whichever derivatives the user left out."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError
from ipmpy.interfaces.scipy.differences import CENTRAL_STEP, FORWARD_STEP, GRADIENTS, Box
from ipmpy.interfaces.scipy.hessians import ProbedHessian, QuasiNewton, second_differences
from ipmpy.interfaces.scipy.sizes import measure_sizes

# The gradient is exact, so its differences can afford to shrink far beside a bound.
LEAST_PRODUCT_SHRINK = 1e-4
# Second differences take n^2 / 2 values an iteration. BFGS takes 2n, but many more iterations.
MOST_FOR_SECOND_DIFFERENCES = 100
TOO_LONG = 50  # times the right step: the error of a central difference then shows in the answer

Hessian = Callable[[Vector], Any]


class Objective:
    """Counts the calls, and remembers the value and the gradient at the last point."""

    def __init__(
        self, fun: Callable[..., Any], args: tuple[Any, ...], jac: Any, box: Box, step: Any
    ) -> None:
        if not callable(fun):
            raise InputError("fun must be callable")
        if jac is None or jac is False:
            jac = "3-point"
        if not (callable(jac) or jac is True or (isinstance(jac, str) and jac in GRADIENTS)):
            raise InputError(f"jac must be callable, True, None or one of {list(GRADIENTS)}")
        self.fun, self.args, self.jac, self.box, self.step = fun, args, jac, box, step
        self.has_exact_gradient = not isinstance(jac, str) or jac == "cs"
        self.nfev = self.njev = self.nhev = self._differenced = 0
        self._x = np.empty(0)
        self._known: dict[str, Any] = {}

    def value(self, x: Vector) -> float:
        known = self._visit(x)
        if "value" not in known:
            known.update(self._evaluate(x))
        return known["value"]

    def gradient(self, x: Vector) -> Vector:
        known = self._visit(x)
        if "gradient" not in known:
            if self.njev == 0 and not self.has_exact_gradient:
                self.measure_sizes(x)
            known["gradient"] = self._fresh_gradient(x)
        return known["gradient"]

    def measure_sizes(self, x: Vector) -> None:
        """Fit the steps of the differences to f at x, unless the user chose them."""
        if self.step is None:
            with np.errstate(all="ignore"):
                measure_sizes(self._nearby_value, x, self.box)

    def refine_differences(self, x: Vector) -> bool:
        """At an answer, mend differences that may have misled the solve. Returns whether any did.

        Those are steps that were far too long, and forward differences, whose zero lies half a
        step from the minimum.
        """
        before = np.maximum(self.box.sizes, np.abs(x))
        self.measure_sizes(x)
        were_too_long = (TOO_LONG * np.maximum(self.box.sizes, np.abs(x)) < before).any()
        if not were_too_long and self.jac != "2-point":
            return False
        self.jac, self._known = "3-point", {}
        return True

    def hessians(self, hess: Any, hessp: Any) -> list[Hessian]:
        """The sources of second derivatives to try: a quasi-Newton update may stall."""
        from scipy.optimize import BFGS, HessianUpdateStrategy

        n, probed = len(self.box.lower), ProbedHessian()
        if isinstance(hess, HessianUpdateStrategy):
            return [QuasiNewton(hess, self.gradient, n), self._by_differences(probed)]
        if callable(hess):
            return [lambda x: _explicit(self._second_order(hess, x), probed)]
        if hess is not None and not (isinstance(hess, str) and hess in GRADIENTS):
            raise InputError(
                f"hess must be callable, a HessianUpdateStrategy, None or one of {list(GRADIENTS)}"
            )
        if callable(hessp):
            return [lambda x: probed(partial(self._product, hessp, x), np.ones(n))]
        if hessp is not None:
            raise InputError("hessp must be callable")
        if hess is None and not self.has_exact_gradient and n > MOST_FOR_SECOND_DIFFERENCES:
            return self.hessians(BFGS(exception_strategy="damp_update"), None)
        return [self._by_differences(probed)]

    def _by_differences(self, probed: ProbedHessian) -> Hessian:
        if self.has_exact_gradient:
            return partial(self._gradient_differences, probed=probed)
        return self._second_differences

    def _second_differences(self, x: Vector) -> Vector:
        self.measure_sizes(x)
        return second_differences(self._nearby_value, x, self.box)

    def _product(self, hessp: Callable[..., Any], x: Vector, p: Vector) -> Vector:
        return _vector(self._second_order(hessp, x, p), "hessp", len(x))

    def _gradient_differences(self, x: Vector, probed: ProbedHessian) -> Any:
        here = self.gradient(x)
        self._differenced += 1
        is_due = self._differenced & (self._differenced - 1) == 0  # at calls 1, 2, 4, 8...
        if is_due and len(x) <= MOST_FOR_SECOND_DIFFERENCES:
            self.measure_sizes(x)
        steps = self.box.steps(x, np.sqrt(FORWARD_STEP * CENTRAL_STEP), LEAST_PRODUCT_SHRINK)
        return probed(lambda p: np.where(steps, self._fresh_gradient(x + p) - here, 0), steps)

    def _second_order(self, function: Callable[..., Any], x: Vector, *more: Vector) -> Any:
        self.nhev += 1
        return function(x.copy(), *more, *self.args)

    def _visit(self, x: Vector) -> dict[str, Any]:
        if not np.array_equal(x, self._x):
            self._x, self._known = x.copy(), {}
        return self._known

    def _nearby_value(self, x: Any) -> Any:
        """The value, at a point that is not worth remembering."""
        if x.dtype == float and np.array_equal(x, self._x):
            return self.value(x)
        return self._evaluate(x)["value"]

    def _evaluate(self, x: Any) -> dict[str, Any]:
        self.nfev += 1
        value, found = self.fun(x.copy(), *self.args), {}
        if self.jac is True:
            if not isinstance(value, tuple | list) or len(value) != 2:
                raise InputError("with jac=True, fun must return the value and the gradient")
            self.njev += 1
            value, found = value[0], {"gradient": _vector(value[1], "the gradient", len(x))}
        if value is None or np.size(value) != 1:
            raise InputError("fun must return one number")
        return {"value": np.asarray(value).item(), **found}

    def _fresh_gradient(self, x: Vector) -> Vector:
        if self.jac is True:
            return self._evaluate(x)["gradient"]
        self.njev += 1
        if callable(self.jac):
            return _vector(self.jac(x.copy(), *self.args), "jac", len(x))
        return GRADIENTS[self.jac](self._nearby_value, x, self.box, self.step)


def _explicit(H: Any, probed: ProbedHessian) -> Any:
    """A LinearOperator's entries; any other kind of matrix as it is."""
    if not hasattr(H, "matvec"):
        return H
    return probed(lambda p: np.ravel(H.matvec(p)), np.ones(H.shape[1]))


def _vector(returned: Any, name: str, n: int) -> Vector:
    """A copy, since the user may fill the same array again. NaN says that x is out of reach."""
    vector = arrays.real_array(returned, f"the value of {name}").reshape(-1)
    if returned is None or len(vector) != n:
        raise InputError(f"{name} must give {n} numbers, not the shape {np.shape(returned)}")
    return vector
