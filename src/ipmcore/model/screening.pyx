"""One-pass tests that input is already clean, so that a small solve skips the slow checks.

False only means that the caller must look closer.
"""

from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport int32_t, int64_t

import numpy as np

from ipmcore.base.memory cimport array_data, real_data

ctypedef fused integer:
    int32_t
    int64_t

cdef object FLOAT64 = np.dtype(np.float64), INT32 = np.dtype(np.int32), INT64 = np.dtype(np.int64)
cdef object ndarray = np.ndarray


cdef bint is_plain(object array, object dtype, Py_ssize_t length) except -1:
    """A contiguous, aligned vector of this type and length; a negative length is any."""
    if type(array) is not ndarray or array.dtype != dtype or array.ndim != 1:
        return False
    flags = array.flags
    return (length < 0 or len(array) == length) and flags.c_contiguous and flags.aligned


def is_finite_vector(array, Py_ssize_t length):
    if not is_plain(array, FLOAT64, length):
        return False
    cdef Py_ssize_t k, size = len(array)
    cdef const double* values = real_data(array, size)
    cdef bint clean = True
    for k in range(size):
        clean &= fabs(values[k]) < INFINITY
    return clean


def are_bounds(lower, upper, Py_ssize_t length, double huge):
    """Whether each bound is smaller than `huge`, or is the infinity that means no bound."""
    if not is_plain(lower, FLOAT64, length) or not is_plain(upper, FLOAT64, length):
        return False
    cdef const double* low = real_data(lower, length)
    cdef const double* high = real_data(upper, length)
    cdef Py_ssize_t k
    cdef bint clean = True
    for k in range(length):
        clean &= (fabs(low[k]) < huge) | (low[k] == -INFINITY)
        clean &= (fabs(high[k]) < huge) | (high[k] == INFINITY)
    return clean


def is_canonical_csc(indptr, indices, data, Py_ssize_t n_rows, Py_ssize_t n_cols):
    """Whether the columns hold finite, nonzero values in strictly rising, valid rows."""
    if not is_plain(data, FLOAT64, -1):
        return False
    cdef Py_ssize_t p, nnz = len(data)
    cdef const double* value = real_data(data, nnz)
    for p in range(nnz):
        if value[p] == 0 or not isfinite(value[p]):
            return False
    if is_plain(indptr, INT32, n_cols + 1) and is_plain(indices, INT32, nnz):
        return is_ordered(
            <int32_t*>array_data(indptr, n_cols + 1, 4, False),
            <int32_t*>array_data(indices, nnz, 4, False), n_rows, n_cols, nnz,
        )
    if is_plain(indptr, INT64, n_cols + 1) and is_plain(indices, INT64, nnz):
        return is_ordered(
            <int64_t*>array_data(indptr, n_cols + 1, 8, False),
            <int64_t*>array_data(indices, nnz, 8, False), n_rows, n_cols, nnz,
        )
    return False


cdef bint is_ordered(
    integer* start, integer* index, Py_ssize_t n_rows, Py_ssize_t n_cols, Py_ssize_t nnz
) noexcept:
    cdef Py_ssize_t j, p, previous
    if start[0] != 0 or start[n_cols] != nnz:
        return False
    for j in range(n_cols):
        if not start[j] <= start[j + 1] <= nnz:
            return False
        previous = -1
        for p in range(start[j], start[j + 1]):
            if not previous < index[p] < n_rows:
                return False
            previous = index[p]
    return True
