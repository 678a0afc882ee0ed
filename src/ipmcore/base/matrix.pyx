"""What every matrix of the core offers, and the sparse one."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcmp

import numpy as np

from ipmcore.base.memory cimport index_data, new_array, offset_data, real_data, shared_array
from ipmcore.base.vectors cimport fill


@cython.no_gc
cdef class Matrix:
    """Stored by columns, which `column` gives. Only the code that builds one writes to it.

    To build one, get it from `like`, and call `append` and `end_column` for each column in turn.
    """

    cdef Matrix like(self, index_t n_rows, index_t n_cols, offset_t nnz):
        """An empty matrix of the same storage, with room for this many entries."""
        raise NotImplementedError

    cdef Matrix with_new_values(self):
        """A matrix that shares this pattern, for the caller to fill."""
        cdef Matrix result = type(self).__new__(type(self))
        result.n_rows, result.n_cols, result.nnz = self.n_rows, self.n_cols, self.nnz
        result.start, result.row_start, result.index = self.start, self.row_start, self.index
        result.is_dense, result.owner, result.arena = self.is_dense, self, Arena()
        result.value = <double*>result.arena.unset(self.nnz, sizeof(double))
        return result

    cpdef Matrix transpose(self):
        """A new matrix, with sorted row numbers."""
        raise NotImplementedError

    cpdef Csc compressed(self):
        """The nonzero entries, which for a Csc is the matrix itself."""
        raise NotImplementedError

    cdef Matrix scaled(self, const double* row, const double* col, double factor):
        """factor diag(row) A diag(col)"""
        cdef Matrix result = self.with_new_values()
        cdef Column entries
        cdef double* out
        cdef double weight
        cdef Py_ssize_t j, p
        for j in range(self.n_cols):
            entries, out, weight = column(self, j), result.value + self.start[j], factor * col[j]
            if self.is_dense:
                for p in range(entries.size):
                    out[p] = entries.value[p] * row[self.row_start[j] + p] * weight
            else:
                for p in range(entries.size):
                    out[p] = entries.value[p] * row[entries.row[p]] * weight
        return result

    cdef bint has_pattern_of(self, Matrix other) noexcept nogil:
        cdef size_t columns = self.n_cols * sizeof(offset_t)
        if self.is_dense != other.is_dense or self.nnz != other.nnz:
            return False
        if self.n_rows != other.n_rows or self.n_cols != other.n_cols:
            return False
        if memcmp(self.start, other.start, columns):
            return False
        if self.is_dense:
            return not memcmp(self.row_start, other.row_start, columns)
        return not memcmp(self.index, other.index, self.nnz * sizeof(index_t))

    cdef double entry(self, index_t i, index_t j) noexcept nogil:
        cdef Column entries = column(self, j)
        cdef Py_ssize_t p
        if self.is_dense:
            p = i - self.row_start[j]
            return entries.value[p] if 0 <= p < entries.size else 0
        for p in range(entries.size):
            if entries.row[p] == i:
                return entries.value[p]
        return 0

    cdef void add_product(self, double factor, const double* x, double* out) noexcept nogil:
        """out += factor * A x"""

    cdef void add_transposed_product(
        self, double factor, const double* y, double* out
    ) noexcept nogil:
        """out += factor * A'y"""

    cdef void multiply(self, const double* x, double* out, double* terms) noexcept nogil:
        """out = A x and terms = |A| |x|"""

    cdef void multiply_transposed(self, const double* y, double* out, double* terms) noexcept nogil:
        """out = A'y and terms = |A'| |y|"""

    @property
    def indptr(self):
        """With `indices` and `data`, the compressed columns. Those of a Csc are not copied."""
        cdef Csc A = self.compressed()
        return shared_array(A, A.start, A.n_cols + 1, sizeof(offset_t), False)

    @property
    def indices(self):
        cdef Csc A = self.compressed()
        return shared_array(A, A.index, A.nnz, sizeof(index_t), False)

    @property
    def data(self):
        cdef Csc A = self.compressed()
        return shared_array(A, A.value, A.nnz, sizeof(double), True)

    def dot(self, x):
        """A x"""
        cdef double* out
        x, result = np.ascontiguousarray(x, np.float64), new_array(self.n_rows, &out)
        fill(self.n_rows, 0, out)
        self.add_product(1, real_data(x, self.n_cols), out)
        return result

    def transposed_dot(self, y):
        """A'y"""
        cdef double* out
        y, result = np.ascontiguousarray(y, np.float64), new_array(self.n_cols, &out)
        fill(self.n_cols, 0, out)
        self.add_transposed_product(1, real_data(y, self.n_rows), out)
        return result

    def to_scipy(self):
        """A copy, with 32-bit indices where they suffice."""
        from scipy.sparse import csc_array

        cdef Csc A = self.compressed()
        kind = np.int32 if A.nnz <= np.iinfo(np.int32).max else np.int64
        parts = A.data.copy(), A.indices.astype(kind), A.indptr.astype(kind)
        return csc_array(parts, (A.n_rows, A.n_cols))


@cython.final
@cython.no_gc
cdef class Csc(Matrix):
    """Compressed sparse columns: column j holds the rows index[start[j]:start[j + 1]], each once.

    The constructor shares NumPy arrays whose type fits.
    """

    def __init__(self, index_t n_rows, index_t n_cols, indptr, indices, data):
        self.n_rows, self.n_cols, self.nnz = n_rows, n_cols, len(data)
        self.owner = indptr, indices, data = (
            np.ascontiguousarray(indptr, np.int64),
            np.ascontiguousarray(indices, np.int32),
            np.ascontiguousarray(data, np.float64),
        )
        self.start = self.row_start = offset_data(indptr, <Py_ssize_t>n_cols + 1)
        self.index, self.value = index_data(indices, self.nnz), real_data(data, self.nnz)

    def __reduce__(self):
        return Csc, (self.n_rows, self.n_cols, self.indptr, self.indices, self.data)

    @staticmethod
    def from_scipy(matrix):
        """Wrap a SciPy CSC matrix that has no duplicate entries."""
        return Csc(*matrix.shape, matrix.indptr, matrix.indices, matrix.data)

    cdef Matrix like(self, index_t n_rows, index_t n_cols, offset_t nnz):
        return empty_csc(n_rows, n_cols, nnz)

    cpdef Csc compressed(self):
        return self

    cpdef Matrix transpose(self):
        cdef Csc result = empty_csc(self.n_cols, self.n_rows, self.nnz)
        cdef Arena scratch = Arena()
        cdef offset_t* position = scratch.offsets(self.n_rows)
        cdef offset_t p, q
        cdef index_t i, j
        result.nnz = self.nnz
        with nogil:
            for p in range(self.nnz):
                result.start[self.index[p] + 1] += 1
            for i in range(self.n_rows):
                position[i] = result.start[i]
                result.start[i + 1] += result.start[i]
            for j in range(self.n_cols):
                for p in range(self.start[j], self.start[j + 1]):
                    q = position[self.index[p]]
                    position[self.index[p]] = q + 1
                    result.index[q] = j
                    result.value[q] = self.value[p]
        return result

    cdef void add_product(self, double factor, const double* x, double* out) noexcept nogil:
        cdef const offset_t* start = self.start
        cdef const index_t* index = self.index
        cdef const double* value = self.value
        cdef Py_ssize_t j
        cdef offset_t p
        cdef double weight
        for j in range(self.n_cols):
            weight = factor * x[j]
            for p in range(start[j], start[j + 1]):
                out[index[p]] += value[p] * weight

    cdef void add_transposed_product(
        self, double factor, const double* y, double* out
    ) noexcept nogil:
        cdef const offset_t* start = self.start
        cdef const index_t* index = self.index
        cdef const double* value = self.value
        cdef Py_ssize_t j
        cdef offset_t p
        cdef double total
        for j in range(self.n_cols):
            total = 0
            for p in range(start[j], start[j + 1]):
                total += value[p] * y[index[p]]
            out[j] += factor * total

    cdef void multiply(self, const double* x, double* out, double* terms) noexcept nogil:
        cdef Py_ssize_t j
        cdef offset_t p
        cdef double term
        fill(self.n_rows, 0, out)
        fill(self.n_rows, 0, terms)
        for j in range(self.n_cols):
            for p in range(self.start[j], self.start[j + 1]):
                term = self.value[p] * x[j]
                out[self.index[p]] += term
                terms[self.index[p]] += fabs(term)

    cdef void multiply_transposed(self, const double* y, double* out, double* terms) noexcept nogil:
        cdef Py_ssize_t j
        cdef offset_t p
        cdef double term, total, size
        for j in range(self.n_cols):
            total = size = 0
            for p in range(self.start[j], self.start[j + 1]):
                term = self.value[p] * y[self.index[p]]
                total += term
                size += fabs(term)
            out[j], terms[j] = total, size


cdef Csc empty_csc(index_t n_rows, index_t n_cols, offset_t nnz):
    """Room for this many entries. Only `start` is zeroed, and `nnz` is 0 until they are added."""
    cdef Csc A = Csc.__new__(Csc)
    A.n_rows, A.n_cols, A.arena = n_rows, n_cols, Arena()
    A.start = A.row_start = A.arena.offsets(<Py_ssize_t>n_cols + 1)
    A.index = <index_t*>A.arena.unset(nnz, sizeof(index_t))
    A.value = <double*>A.arena.unset(nnz, sizeof(double))
    return A


cdef bint same_pattern(Matrix first, Matrix second) noexcept nogil:
    """Either may be None."""
    if first is second or first is None or second is None:
        return first is second
    return first.has_pattern_of(second)


cdef bint same_values(Matrix first, Matrix second) noexcept nogil:
    """Either may be None."""
    return first is second or (
        same_pattern(first, second)
        and not memcmp(first.value, second.value, first.nnz * sizeof(double))
    )
