cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t


cdef struct Column:
    const index_t* row
    double* value
    Py_ssize_t size


@cython.no_gc
cdef class Matrix:
    cdef readonly index_t n_rows, n_cols
    cdef readonly offset_t nnz  # the entries that are stored
    cdef readonly bint is_dense
    cdef Arena arena
    cdef object owner  # of arrays that are shared
    cdef offset_t* start  # of each column in `value`
    cdef offset_t* row_start  # of each column in `index`
    cdef index_t* index
    cdef double* value

    cdef Matrix like(self, index_t n_rows, index_t n_cols, offset_t nnz)
    cdef Matrix with_new_values(self)
    cpdef Matrix transpose(self)
    cpdef Csc compressed(self)
    cdef Matrix scaled(self, const double* row, const double* col, double factor)
    cdef bint has_pattern_of(self, Matrix other) noexcept nogil
    cdef double entry(self, index_t i, index_t j) noexcept nogil
    cdef void add_product(self, double factor, const double* x, double* out) noexcept nogil
    cdef void add_transposed_product(
        self, double factor, const double* y, double* out
    ) noexcept nogil
    cdef void multiply(self, const double* x, double* out, double* terms) noexcept nogil
    cdef void multiply_transposed(self, const double* y, double* out, double* terms) noexcept nogil


@cython.final
@cython.no_gc
cdef class Csc(Matrix):
    pass


cdef Csc empty_csc(index_t n_rows, index_t n_cols, offset_t nnz)
cdef bint same_pattern(Matrix first, Matrix second) noexcept nogil
cdef bint same_values(Matrix first, Matrix second) noexcept nogil


cdef inline Column column(Matrix A, Py_ssize_t j) noexcept nogil:
    """The stored entries of column j. Those of a Dense matrix may be zero."""
    return Column(A.index + A.row_start[j], A.value + A.start[j], A.start[j + 1] - A.start[j])


cdef inline Py_ssize_t column_length(Matrix A, Py_ssize_t j) noexcept nogil:
    return A.start[j + 1] - A.start[j]


cdef inline void append(Matrix A, Py_ssize_t j, index_t i, double value) noexcept nogil:
    """Add an entry to the column that is being built. A Dense column's rows are consecutive."""
    if not A.is_dense:
        A.index[A.nnz] = i
    elif A.nnz == A.start[j]:
        A.row_start[j] = i
    A.value[A.nnz] = value
    A.nnz += 1


cdef inline void end_column(Matrix A, Py_ssize_t j) noexcept nogil:
    A.start[j + 1] = A.nnz
