"""Calls the functions of an LCCO, and checks the type and shape of what they return."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp

from ipmcore.base.matrix import Csc, Matrix
from ipmcore.model import Vector
from ipmcore.model.conversion import matrix_of_array
from ipmcore.model.function import Function
from ipmpy import arrays
from ipmpy._derivatives import Variables, check_derivatives
from ipmpy.errors import InputError


class Smooth(Variables, Protocol):
    """What is needed of an LCCO."""

    fun: Any
    jac: Any
    hess: Any
    n: int


class Callables:
    def __init__(self, problem: Smooth) -> None:
        self.problem, self.n = problem, problem.n

    def value(self, x: Vector) -> float:
        returned = self.problem.fun(x)
        if isinstance(returned, float):
            return returned
        value = _numbers(returned, "fun")
        if value.size != 1:
            raise InputError(f"fun must return one number, not an array of shape {value.shape}")
        return value.item()

    def gradient(self, x: Vector) -> Vector:
        gradient = _numbers(self.problem.jac(x), "jac")
        if gradient.size != self.n or (gradient.ndim > 1 and gradient.squeeze().ndim > 1):
            raise InputError(f"jac must return {self.n} numbers, not the shape {gradient.shape}")
        return gradient

    def hessian(self, x: Vector) -> Vector | Matrix | None:
        n, returned = self.n, self.problem.hess(x)
        is_sparse = type(returned) is not np.ndarray and sp.issparse(returned)
        matrix = returned if is_sparse else _numbers(returned, "hess")
        if matrix.shape == (n,) or (matrix.shape == () and n == 1):
            return _numbers(matrix, "hess")
        if matrix.shape != (n, n):
            raise InputError(
                f"hess must return a matrix of shape ({n}, {n}), or a diagonal of shape ({n},), "
                f"not the shape {matrix.shape}"
            )
        if is_sparse:
            return Csc.from_scipy(arrays.canonical(matrix, "the value of hess"))
        return matrix_of_array(matrix, False)

    def check_derivatives(self, function: Function, x: Vector, units: Vector) -> None:
        check_derivatives(self.problem, function, x, np.minimum(units, 1))


def _numbers(returned: Any, name: str) -> Vector:
    if type(returned) is np.ndarray and returned.dtype == np.float64 and returned.flags.carray:
        return returned
    if returned is None:
        raise InputError(f"{name} returned None")
    return arrays.real_array(returned, f"the value of {name}")
