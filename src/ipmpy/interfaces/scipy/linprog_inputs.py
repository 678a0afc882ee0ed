"""The arrays of a `linprog` call, checked as strictly as SciPy checks them."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError
from ipmpy.interfaces.assembly import Rows


class NotNumericError(InputError, TypeError):
    """SciPy raises TypeError for an array that does not hold numbers."""


def costs(c: Any) -> Vector:
    if c is None:
        raise NotNumericError("c must be a vector of costs, not None")
    c = arrays.finite_vector(_numeric(c, "c"), "c")
    if not len(c):
        raise InputError("c is empty")
    return c


def rows(A: Any, b: Any, kind: str, n: int) -> Rows:
    """The inequalities if `kind` is "ub", the equations if it is "eq"."""
    A_name, b_name = f"A_{kind}", f"b_{kind}"
    A = np.empty((0, n)) if A is None else _matrix(A, A_name, n)
    b = arrays.vector(_numeric(() if b is None else b, b_name), b_name)  # which does not broadcast
    if len(b) != A.shape[0]:
        raise InputError(f"{b_name} has {len(b)} entries, but {A_name} has {A.shape[0]} rows")
    if kind == "eq":
        return Rows.equal(A, arrays.finite_vector(b, b_name))
    return Rows.at_most(A, arrays.bound_vector(b, b_name, len(b), np.inf))


def limits(bounds: Any, n: int) -> tuple[Vector, Vector]:
    """One (min, max) pair for all or a pair for each variable, with None or NaN for no bound."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    table = arrays.real_array(() if bounds is None else bounds, "bounds")
    if not table.size:
        table = np.array([0.0, np.inf])
    if table.shape in ((2,), (1, 2), (2, 1)):
        table = np.tile(table.reshape(2), (n, 1))
    if table.shape != (n, 2):
        raise InputError(
            f"bounds must be one (min, max) pair, or a pair for each of the {n} variables, "
            f"but has shape {table.shape}"
        )
    lower, upper = np.where(np.isnan(table), (-np.inf, np.inf), table).T
    return lower, upper


def has_integers(integrality: Any) -> bool:
    return integrality is not None and bool(arrays.vector(integrality, "integrality").any())


def _matrix(A: Any, name: str, n: int) -> sp.csc_array | Vector:
    """A sound dense matrix stays dense: converting each block costs as much as a small solve."""
    if not sp.issparse(A) and not hasattr(A, "sparse"):
        A = _numeric(A, name)
        if A.shape[1:] == (n,) and np.isfinite(A).all():
            return A
    if A.ndim != 2 and A.size:
        raise InputError(f"{name} must have two dimensions, but has shape {A.shape}")
    return arrays.matrix(A, name, n)


def _numeric(values: Any, name: str) -> Vector:
    try:
        return arrays.real_array(values, name, copy=False)
    except InputError as error:
        raise NotNumericError(str(error)) from None
