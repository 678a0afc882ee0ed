"""One-pass conversion of input that is already clean, so that a small solve skips slow checks.

None or False only means that the caller must look closer.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport int32_t, int64_t

from ipmcore.base.algebra cimport best_storage
from ipmcore.base.dense cimport Dense, copy_strided, full_dense
from ipmcore.base.matrix cimport Csc, append, empty_csc, end_column
from ipmcore.base.memory cimport new_array
from ipmcore.base.vectors cimport all_finite, fill

cnp.import_array()

ctypedef fused integer:
    int32_t
    int64_t

# Bounds of this size mean "none", as in other solvers and in MPS files.
INFINITE_BOUND = 1e20
cdef double HUGE_BOUND = INFINITE_BOUND


cdef inline bint is_plain(object array, int number_type, int dimensions) noexcept:
    return (
        cnp.PyArray_CheckExact(array)
        and cnp.PyArray_TYPE(<cnp.ndarray>array) == number_type
        and cnp.PyArray_NDIM(<cnp.ndarray>array) == dimensions
        and cnp.PyArray_ISBEHAVED_RO(<cnp.ndarray>array)
    )


cdef inline Py_ssize_t extent(object array, int axis) noexcept:
    return cnp.PyArray_DIM(<cnp.ndarray>array, axis)


cdef inline bint is_packed(object array, int number_type, Py_ssize_t length) noexcept:
    return (
        is_plain(array, number_type, 1)
        and extent(array, 0) == length
        and cnp.PyArray_IS_C_CONTIGUOUS(<cnp.ndarray>array)
    )


cdef inline void* data_of(object array) noexcept:
    return cnp.PyArray_DATA(<cnp.ndarray>array)


cdef bint read_vector(object values, Py_ssize_t length, double* out) except -1:
    """Copy a float64 vector of this length."""
    if not is_plain(values, cnp.NPY_FLOAT64, 1) or extent(values, 0) != length:
        return False
    cdef Py_ssize_t k, stride = cnp.PyArray_STRIDE(<cnp.ndarray>values, 0)
    cdef const char* source = <char*>data_of(values)
    for k in range(length):
        out[k] = (<double*>(source + k * stride))[0]
    return True


cdef bint are_clean_bounds(Py_ssize_t n, const double* lower, const double* upper) noexcept nogil:
    """Whether each bound is of ordinary size, or is the infinity that means no bound."""
    cdef Py_ssize_t k
    cdef bint clean = True
    for k in range(n):
        clean &= (fabs(lower[k]) < HUGE_BOUND) | (lower[k] == -INFINITY)
        clean &= (fabs(upper[k]) < HUGE_BOUND) | (upper[k] == INFINITY)
    return clean


def finite_copy(values, Py_ssize_t length):
    """A copy of a finite float64 vector. A negative length is any."""
    cdef double* out
    if not is_plain(values, cnp.NPY_FLOAT64, 1):
        return None
    length = extent(values, 0) if length < 0 else length
    result = new_array(length, &out)
    return result if read_vector(values, length, out) and all_finite(length, out) else None


def bounds_copy(lower, upper, Py_ssize_t length):
    """Two new vectors, where each side is None, a float or a float64 vector."""
    cdef double* low
    cdef double* high
    result = new_array(length, &low), new_array(length, &high)
    if read_side(lower, length, -INFINITY, low) and read_side(upper, length, INFINITY, high):
        return result if are_clean_bounds(length, low, high) else None
    return None


cdef bint read_side(object values, Py_ssize_t length, double absent, double* out) except -1:
    if values is None or type(values) is float:
        fill(length, absent if values is None else <double>values, out)
        return True
    return read_vector(values, length, out)


cpdef Matrix matrix_of_array(object array, bint must_be_finite=True):
    """A copy of a float64 array of two dimensions."""
    if not is_plain(array, cnp.NPY_FLOAT64, 2) or max(extent(array, 0), extent(array, 1)) >> 28:
        return None
    cdef Py_ssize_t count, m = extent(array, 0), n = extent(array, 1)
    cdef Py_ssize_t down = cnp.PyArray_STRIDE(<cnp.ndarray>array, 0)
    cdef Py_ssize_t across = cnp.PyArray_STRIDE(<cnp.ndarray>array, 1)
    cdef const char* source = <char*>data_of(array)
    cdef Dense full
    if abs(down) < abs(across):
        count = count_nonzeros(source, n, across, m, down)
    else:
        count = count_nonzeros(source, m, down, n, across)
    if count == 0:
        return empty_csc(m, n, 0)
    full = full_dense(m, n)
    copy_strided(source, down, across, full)
    if must_be_finite and not all_finite(full.nnz, full.value):
        return None
    return best_storage(full, count)


cdef Py_ssize_t count_nonzeros(
    const char* source, Py_ssize_t lines, Py_ssize_t apart, Py_ssize_t length, Py_ssize_t stride
) noexcept:
    cdef Py_ssize_t line, k, count = 0
    for line in range(lines):
        for k in range(length):
            count += (<double*>(source + line * apart + k * stride))[0] != 0
    return count


def matrix_of_csc(indptr, indices, data, Py_ssize_t n_rows, Py_ssize_t n_cols):
    """A copy of columns that hold finite, nonzero values in strictly rising, valid rows."""
    if not is_plain(data, cnp.NPY_FLOAT64, 1):
        return None
    cdef Py_ssize_t nnz = extent(data, 0)
    cdef const double* value = <double*>data_of(data)
    cdef bint clean = False
    if not is_packed(data, cnp.NPY_FLOAT64, nnz):
        return None
    cdef Csc A = empty_csc(n_rows, n_cols, nnz)
    if is_packed(indptr, cnp.NPY_INT32, n_cols + 1) and is_packed(indices, cnp.NPY_INT32, nnz):
        clean = read_columns(<int32_t*>data_of(indptr), <int32_t*>data_of(indices), value, nnz, A)
    elif is_packed(indptr, cnp.NPY_INT64, n_cols + 1) and is_packed(indices, cnp.NPY_INT64, nnz):
        clean = read_columns(<int64_t*>data_of(indptr), <int64_t*>data_of(indices), value, nnz, A)
    return best_storage(A, nnz) if clean else None


cdef bint read_columns(
    integer* start, integer* index, const double* value, Py_ssize_t nnz, Csc A
) noexcept:
    cdef Py_ssize_t j, p, previous
    if start[0] != 0 or start[A.n_cols] != nnz:
        return False
    for j in range(A.n_cols):
        if not start[j] <= start[j + 1] <= nnz:
            return False
        previous = -1
        for p in range(start[j], start[j + 1]):
            if not previous < index[p] < A.n_rows or value[p] == 0 or not isfinite(value[p]):
                return False
            previous = index[p]
            append(A, j, previous, value[p])
        end_column(A, j)
    return True
