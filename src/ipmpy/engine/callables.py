"""The user's objective: called inside the bounds, checked, and remembered at the last point."""

from __future__ import annotations

from math import inf, isfinite
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmcore.base.matrix import Csc
from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError
from ipmpy.problems import LCCO

ASYMMETRY = 1e-3  # of the largest entry: more than finite differences explain


class Callables:
    """The function to minimise. Derivatives by a fixed variable count as 0 where not finite."""

    def __init__(self, problem: LCCO) -> None:
        self.problem, self.n = problem, problem.n
        self.sense = -1.0 if problem.maximize else 1.0
        lower, upper = np.nextafter(problem.lower, inf), np.nextafter(problem.upper, -inf)
        self.fixed = lower > upper
        self._lower = np.where(self.fixed, problem.lower, lower)
        self._upper = np.where(self.fixed, problem.lower, upper)
        self.last_point = np.full(self.n, np.nan)
        self._first_order: tuple[float, Vector] | None = None
        self._hessian: tuple[Vector, Csc | None] | None = None

    def inside(self, x: Vector) -> Vector:
        """The nearest point that is strictly inside the bounds, apart from fixed variables."""
        return np.minimum(np.maximum(x, self._lower), self._upper)

    def first_order(self, x: Vector) -> tuple[float, Vector]:
        """The value and the gradient. Where the value is not finite, the gradient is NaN."""
        x = self._visit(x)
        if self._first_order is None:
            value = self._value(x) if np.isfinite(x).all() else np.nan
            gradient = self._gradient(x) if isfinite(value) else np.full(self.n, np.nan)
            self._first_order = value, gradient
        return self._first_order

    def hessian(self, x: Vector) -> tuple[Vector, Csc | None]:
        """The diagonal, and the symmetric rest if there is one. Fixed variables are left out."""
        x = self._visit(x)
        if self._hessian is None:
            diagonal, rest = self._split(self.problem.hess(x.copy()))
            self._hessian = np.where(self.fixed, 0, self.sense * diagonal), rest
        return self._hessian

    def whole_hessian(self, x: Vector) -> Csc:
        diagonal, rest = self.hessian(x)
        whole = Csc(self.n, self.n, np.arange(self.n + 1), np.arange(self.n), diagonal)
        return whole if rest is None else Csc.from_scipy(rest.to_scipy() + whole.to_scipy())

    def is_defined(self, x: Vector) -> bool:
        return not self.undefined_part(x)

    def undefined_part(self, x: Vector) -> str:
        """The name of the first callable that is not finite at x, or ""."""
        value, gradient = self.first_order(x)
        if not np.isfinite(gradient).all() or not isfinite(value):
            return "jac" if isfinite(value) else "fun"
        diagonal, rest = self.hessian(x)
        finite = np.isfinite(diagonal).all() and (rest is None or np.isfinite(rest.data).all())
        return "" if finite else "hess"

    def _visit(self, x: Vector) -> Vector:
        x = self.inside(x)
        if not np.array_equal(x, self.last_point):
            self.last_point, self._first_order, self._hessian = x, None, None
        return x

    def _value(self, x: Vector) -> float:
        value = _numbers(self.problem.fun(x.copy()), "fun")
        if value.size != 1:
            raise InputError(f"fun must return one number, not an array of shape {value.shape}")
        return self.sense * value.item()

    def _gradient(self, x: Vector) -> Vector:
        gradient = _numbers(self.problem.jac(x.copy()), "jac")
        if gradient.size != self.n or gradient.squeeze().ndim > 1:
            raise InputError(f"jac must return {self.n} numbers, not the shape {gradient.shape}")
        gradient = self.sense * gradient.reshape(-1)
        if self.fixed.any():
            gradient[self.fixed & ~np.isfinite(gradient)] = 0
        return gradient

    def _split(self, returned: Any) -> tuple[Vector, Csc | None]:
        n = self.n
        matrix = returned if sp.issparse(returned) else _numbers(returned, "hess")
        if matrix.shape == (n,) or (matrix.shape == () and n == 1):
            return _numbers(matrix, "hess").reshape(n), None
        if matrix.shape != (n, n):
            raise InputError(
                f"hess must return a matrix of shape ({n}, {n}), or a diagonal of shape ({n},), "
                f"not the shape {matrix.shape}"
            )
        diagonal = _numbers(matrix.diagonal(), "hess")
        rest = self._sparse_rest(matrix) if sp.issparse(matrix) else self._dense_rest(matrix)
        return diagonal, rest if rest.nnz else None

    def _dense_rest(self, matrix: Vector) -> Csc:
        if self.fixed.any():
            matrix = np.where(self.fixed | self.fixed[:, None], 0, matrix)
        rest = self._symmetric_part(matrix)
        np.fill_diagonal(rest, 0)
        present = rest != 0
        start = np.concatenate([[0], present.sum(axis=1).cumsum()])
        rows = np.broadcast_to(np.arange(self.n, dtype=np.int32), rest.shape)[present]
        return Csc(self.n, self.n, start, rows, rest[present])

    def _sparse_rest(self, matrix: Any) -> Csc:
        matrix = sp.csc_array(matrix, dtype=float, copy=True)
        if self.fixed.any():
            in_fixed_column = np.repeat(self.fixed, np.diff(matrix.indptr))
            matrix.data[self.fixed[matrix.indices] | in_fixed_column] = 0
        rest = self._symmetric_part(matrix)
        rest.data[rest.indices == np.repeat(np.arange(self.n), np.diff(rest.indptr))] = 0
        rest.eliminate_zeros()
        return Csc.from_scipy(rest)

    def _symmetric_part(self, matrix: Any) -> Any:
        """In the sense of a minimisation."""
        total = matrix + matrix.T
        if self.n and abs(2 * matrix - total).max() > ASYMMETRY * abs(total).max():
            rows, cols = matrix.nonzero()
            if (rows <= cols).all() or (rows >= cols).all():
                raise InputError("hess must return the whole symmetric matrix, not one triangle")
        return total * (self.sense / 2)


def _numbers(returned: Any, name: str) -> Vector:
    if returned is None:
        raise InputError(f"{name} returned None")
    return arrays.real_array(returned, f"the value of {name}", copy=False)
