cimport cython

from ipmcore.base.matrix cimport Matrix
from ipmcore.base.types cimport index_t, offset_t


cdef enum:
    # The factorisation's kernels read, but never write, up to this many numbers past a column.
    OVERREAD = 16


@cython.final
@cython.no_gc
cdef class Dense(Matrix):
    pass


cdef Dense empty_dense(index_t n_rows, index_t n_cols, offset_t nnz)
cdef Dense full_dense(index_t n_rows, index_t n_cols)
cdef void copy_strided(
    const char* source, Py_ssize_t row_stride, Py_ssize_t column_stride, Dense out
) noexcept nogil
