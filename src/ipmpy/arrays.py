"""Turn whatever the user passed into checked float64 vectors and matrices."""

from __future__ import annotations

from collections.abc import Iterable
from math import isfinite
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmcore.base.matrix import Matrix
from ipmcore.model import Vector
from ipmcore.model.conversion import (
    INFINITE_BOUND,
    bounds_copy,
    finite_copy,
    matrix_of_array,
    matrix_of_csc,
)
from ipmpy.errors import InputError, LimitError, out_of_memory

MAX_DIMENSION = 500_000_000  # rows plus twice the columns must fit a 32-bit index


def real_array(values: Any, name: str, copy: bool = True) -> Vector:
    """A float64 array of any shape."""
    if sp.issparse(values):
        values = values.toarray()
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmMUSV":
            raise TypeError(f"it holds {'text' if array.dtype.kind in 'US' else array.dtype}")
        if array.dtype.kind == "O" and any(isinstance(item, str | bytes) for item in array.flat):
            raise TypeError("it holds text")
        return array.astype(np.float64, order="C", copy=copy)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None


def vector(values: Any, name: str, length: int | None = None, copy: bool = True) -> Vector:
    """A vector without NaN. A scalar is repeated, and a single row or column is flattened."""
    array = real_array(values, name, copy)
    if array.ndim == 0:
        array = np.full(1 if length is None else length, array)
    elif array.ndim > 1:
        if sum(extent != 1 for extent in array.shape) > 1:
            raise InputError(f"{name} must be a vector, but has shape {array.shape}")
        array = array.reshape(-1)
    if length is not None and len(array) != length:
        raise InputError(f"{name} has {len(array)} entries, but {length} are needed")
    _refuse(np.isnan(array), name, "is NaN")
    return array


def finite_vector(values: Any, name: str, length: int | None = None, copy: bool = True) -> Vector:
    if (clean := finite_copy(values, -1 if length is None else length)) is not None:
        return clean if copy else values
    array = vector(values, name, length, copy)
    _refuse(np.isinf(array), name, "is infinite")
    return array


def bound_vector(values: Any, name: str, length: int, absent: float) -> Vector:
    """Lower bounds if `absent` is -inf, upper bounds if it is inf. None is no bound."""
    if values is None:
        values = absent
    elif isinstance(values, list | tuple) or _is_object_vector(values):
        values = [absent if value is None else value for value in values]
    array = vector(values, name, length)
    _refuse(array == -absent, name, f"is {-absent}, which nothing can satisfy")
    return array


def bounds(
    lower: Any, upper: Any, length: int, names: tuple[str, str] = ("lower", "upper")
) -> tuple[Vector, Vector]:
    """New vectors of lower and upper bounds, in which the huge ones have become infinite."""
    if (clean := bounds_copy(lower, upper, length)) is not None:
        return clean
    low = bound_vector(lower, names[0], length, -np.inf)
    high = bound_vector(upper, names[1], length, np.inf)
    # Two huge bounds of one sign are meant: dropping one would turn an equation into an inequality.
    low[(low <= -INFINITE_BOUND) & (high > -INFINITE_BOUND)] = -np.inf
    high[(high >= INFINITE_BOUND) & (low < INFINITE_BOUND)] = np.inf
    return low, high


def finite_scalar(value: Any, name: str) -> float:
    if type(value) is float and isfinite(value):
        return value
    return float(finite_vector(value, name, 1)[0])


def compiled(values: Any, name: str, n_cols: int | None = None) -> Matrix:
    """The core's own copy of a matrix. Dense input reaches it without passing through SciPy."""
    try:
        result = values if isinstance(values, Matrix) else matrix_of_array(values)
        if result is None and (sp.issparse(values) or _is_sparse_frame(values)):
            result = _compiled_csc(values)
        elif result is None:
            result = matrix_of_array(_dense_matrix(values, name, n_cols))
        if result is None:
            result = _compiled_csc(matrix(values, name, n_cols))
            assert result is not None
    except MemoryError as error:
        raise out_of_memory(error) from None
    if n_cols is not None and result.n_cols != n_cols:
        raise InputError(f"{name} has {result.n_cols} columns, but there are {n_cols} variables")
    return result


def matrix(values: Any, name: str, n_cols: int | None = None) -> sp.csc_array:
    """A CSC matrix with finite values, sorted rows, and no duplicate or zero entries."""
    if _is_sparse_frame(values):
        values = values.sparse.to_coo()
    if not sp.issparse(values):
        values = _dense_matrix(values, name, n_cols)
    elif values.ndim == 1:
        values = values.reshape(1, -1)
    if values.ndim != 2:
        raise InputError(f"{name} must be a matrix, but has shape {values.shape}")
    if max(values.shape) > MAX_DIMENSION:
        raise LimitError(f"{name} has shape {values.shape}; the limit is {MAX_DIMENSION:,} a side")
    if n_cols is not None and values.shape[1] != n_cols:
        raise InputError(f"{name} has {values.shape[1]} columns, but there are {n_cols} variables")
    result = canonical(values, name)
    bad = ~np.isfinite(result.data)
    if bad.any():
        position = int(bad.argmax())
        row, column = result.indices[position], result.indptr.searchsorted(position, "right") - 1
        cause = "NaN" if np.isnan(result.data[position]) else "infinite"
        raise InputError(f"{name}[{row}, {column}] is {cause}")
    return result


def names(values: Iterable[Any] | None, name: str, length: int) -> list[str] | None:
    if values is None:
        return None
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a sequence of strings")
    result = list(map(str, values))
    if len(result) != length:
        raise InputError(f"{name} has {len(result)} entries, but {length} are needed")
    return result


def _dense_matrix(values: Any, name: str, n_cols: int | None) -> Vector:
    array = real_array(values, name, copy=False)
    if array.size == 0 and array.ndim < 2:
        return array.reshape(0, n_cols or 0)
    return np.atleast_2d(array)


def _is_object_vector(values: Any) -> bool:
    return getattr(values, "ndim", 0) == 1 and np.asarray(values).dtype.kind == "O"


def _is_sparse_frame(values: Any) -> bool:
    """Whether this is a pandas table of sparse columns whose absent entries are zeros."""
    if not hasattr(values, "columns") or not hasattr(values, "sparse"):
        return False
    return len(values.columns) > 0 and all(dtype.fill_value == 0 for dtype in values.dtypes)


def canonical(values: Any, name: str) -> sp.csc_array:
    """SciPy's own `astype` is avoided: it sums duplicates in the user's matrix, in its own type."""
    layout = getattr(values, "format", "dense")
    if values.dtype.kind == "c":
        raise InputError(f"{name} must be a matrix of real numbers: it holds {values.dtype}")
    if layout == "dense":
        return sp.csc_array(values)
    if layout in ("csc", "csr"):
        _check_compressed(values, name)
        count = values.indptr[-1]
        data = values.data[:count].astype(np.float64)
        parts = (data, values.indices[:count].copy(), values.indptr.copy())
        result = (sp.csc_array if layout == "csc" else sp.csr_array)(parts, values.shape).tocsc()
    else:
        try:
            entries = values.tocoo()
            triplets = (entries.data.astype(np.float64), (entries.row, entries.col))
            result = sp.coo_array(triplets, values.shape).tocsc()  # which checks the indices
        except ValueError as error:
            raise InputError(f"{name} is a damaged sparse matrix: {error}") from None
    result.sum_duplicates()
    if not result.data.all():
        result.eliminate_zeros()
    return result


def _compiled_csc(values: Any) -> Matrix | None:
    """SciPy's `has_canonical_format` is cached, so it would miss an edit of the indices."""
    if type(values) not in (sp.csc_array, sp.csc_matrix) or max(values.shape) > MAX_DIMENSION:
        return None
    return matrix_of_csc(values.indptr, values.indices, values.data, *values.shape)


def _check_compressed(values: Any, name: str) -> None:
    """SciPy does not check indices on construction, and a bad one would corrupt memory."""
    extent, lines = values.shape if values.format == "csc" else values.shape[::-1]
    indptr, indices = values.indptr, values.indices
    if (
        len(indptr) != lines + 1
        or indptr[0] != 0
        or indptr[-1] > min(len(indices), len(values.data))
        or (indptr[1:] < indptr[:-1]).any()
    ):
        raise InputError(f"{name} is a damaged sparse matrix: its indptr is not valid")
    used = indices[: indptr[-1]]
    if len(used) and (used.min() < 0 or used.max() >= extent):
        raise InputError(f"{name} is a damaged sparse matrix: an index is out of range")


def _refuse(bad: Any, name: str, cause: str) -> None:
    if np.count_nonzero(bad):  # quicker than any() on a short vector
        raise InputError(f"{name}[{int(bad.argmax())}] {cause}")
