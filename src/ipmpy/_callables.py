"""Calls the functions of an LCCO, and checks the type and shape of what they return."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp

from ipmcore.base.matrix import Csc, Matrix
from ipmcore.model import Vector
from ipmcore.model.conversion import matrix_of_array
from ipmcore.model.function import Function, Symmetric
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
        self.layout: _Layout | None = None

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

    def hessian(self, x: Vector) -> Vector | Matrix | Symmetric | None:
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
            return self._sparse_hessian(matrix)
        return matrix_of_array(matrix, False)

    def _sparse_hessian(self, matrix: Any) -> Matrix | Symmetric:
        layout = self.layout
        if matrix.format in ("csr", "csc") and matrix.dtype == np.float64:
            if layout is None or not layout.fits(matrix):
                self.layout = _Layout(matrix)
            elif (symmetric := layout.symmetric_part(matrix)) is not None:
                return Symmetric(symmetric)
        return Csc.from_scipy(arrays.canonical(matrix, "the value of hess"))

    def check_derivatives(self, function: Function, x: Vector, units: Vector) -> None:
        check_derivatives(self.problem, function, x, np.minimum(units, 1))


class _Layout:
    """The arrays of a compressed Hessian. While they recur, its entries need no sorting again."""

    def __init__(self, matrix: Any) -> None:
        self.indptr, self.indices = matrix.indptr.copy(), matrix.indices.copy()

    def fits(self, matrix: Any) -> bool:
        return (
            len(matrix.data) == len(self.indices)
            and np.array_equal(matrix.indptr, self.indptr)
            and np.array_equal(matrix.indices, self.indices)
        )

    def symmetric_part(self, matrix: Any) -> Csc | None:
        if self.places is None:
            return None
        indptr, indices, here, mirrored = self.places
        values = matrix.data.take(here)
        values += matrix.data.take(mirrored)
        values *= 0.5
        return Csc(matrix.shape[0], matrix.shape[1], indptr, indices, values)

    @cached_property
    def places(self) -> tuple[Any, Any, Any, Any] | None:
        """The sorted pattern, and where each entry and its mirror image are stored.

        None if an entry is stored twice, or has no mirror image.
        """
        n, count = len(self.indptr) - 1, len(self.indices)
        numbered = sp.csr_array((np.arange(1, count + 1), self.indices, self.indptr), (n, n))
        here = numbered.tocsc()
        here.sum_duplicates()
        mirrored = here.tocsr()
        if here.nnz < count or not (
            np.array_equal(here.indptr, mirrored.indptr)
            and np.array_equal(here.indices, mirrored.indices)
        ):
            return None
        pattern = here.indptr.astype(np.int64), here.indices.astype(np.int32)
        return *pattern, here.data - 1, mirrored.data - 1


def _numbers(returned: Any, name: str) -> Vector:
    if type(returned) is np.ndarray and returned.dtype == np.float64 and returned.flags.carray:
        return returned
    if returned is None:
        raise InputError(f"{name} returned None")
    return arrays.real_array(returned, f"the value of {name}")
