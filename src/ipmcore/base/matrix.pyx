"""The one sparse matrix type of the core."""

cimport cython

import numpy as np

from ipmcore.base.memory cimport Arena, index_data, offset_data, real_data


@cython.final
cdef class Csc:
    """Compressed sparse columns over NumPy arrays, which are shared where their type fits.

    Column j holds the rows index[start[j]:start[j + 1]], each at most once.
    """

    def __init__(self, index_t n_rows, index_t n_cols, indptr, indices, data):
        self.n_rows, self.n_cols, self.nnz = n_rows, n_cols, len(data)
        self.indptr = np.ascontiguousarray(indptr, np.int64)
        self.indices = np.ascontiguousarray(indices, np.int32)
        self.data = np.ascontiguousarray(data, np.float64)
        self.start = offset_data(self.indptr, <Py_ssize_t>n_cols + 1)
        self.index = index_data(self.indices, self.nnz)
        self.value = real_data(self.data, self.nnz)

    def __reduce__(self):
        return Csc, (self.n_rows, self.n_cols, self.indptr, self.indices, self.data)

    @staticmethod
    def from_scipy(matrix):
        """Wrap a SciPy CSC matrix that has no duplicate entries."""
        return Csc(*matrix.shape, matrix.indptr, matrix.indices, matrix.data)

    def to_scipy(self):
        from scipy.sparse import csc_array

        return csc_array((self.data, self.indices, self.indptr), (self.n_rows, self.n_cols))

    cpdef Csc transpose(self):
        """A new matrix, with sorted row numbers."""
        cdef Csc result = empty_csc(self.n_cols, self.n_rows, self.nnz)
        cdef Arena arena = Arena()
        cdef offset_t* position = arena.offsets(self.n_rows)
        cdef offset_t p, q
        cdef index_t i, j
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
        """out += factor * A x"""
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
        """out += factor * A'y"""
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

    def scaled(self, row_factors, col_factors):
        """diag(row_factors) A diag(col_factors), which shares this pattern."""
        cdef const double* row = real_data(row_factors, self.n_rows)
        cdef const double* col = real_data(col_factors, self.n_cols)
        cdef Csc result = Csc(
            self.n_rows, self.n_cols, self.indptr, self.indices, np.empty(self.nnz)
        )
        cdef index_t j
        cdef offset_t p
        for j in range(self.n_cols):
            for p in range(self.start[j], self.start[j + 1]):
                result.value[p] = self.value[p] * row[self.index[p]] * col[j]
        return result

    def dot(self, x):
        """A x"""
        x, out = np.ascontiguousarray(x, np.float64), np.zeros(self.n_rows)
        self.add_product(1, real_data(x, self.n_cols), real_data(out, self.n_rows))
        return out

    def transposed_dot(self, y):
        """A'y"""
        y, out = np.ascontiguousarray(y, np.float64), np.zeros(self.n_cols)
        self.add_transposed_product(1, real_data(y, self.n_rows), real_data(out, self.n_cols))
        return out


cdef Csc empty_csc(index_t n_rows, index_t n_cols, offset_t nnz):
    """A matrix for the caller to fill; only `start` is zeroed."""
    indptr = np.zeros(<Py_ssize_t>n_cols + 1, np.int64)
    return Csc(n_rows, n_cols, indptr, np.empty(nnz, np.int32), np.empty(nnz))
