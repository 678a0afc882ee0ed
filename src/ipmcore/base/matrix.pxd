from ipmcore.base.types cimport index_t, offset_t


cdef class Csc:
    cdef readonly index_t n_rows, n_cols
    cdef readonly offset_t nnz
    cdef readonly object indptr, indices, data
    cdef offset_t* start
    cdef index_t* index
    cdef double* value

    cpdef Csc transpose(self)
    cdef void add_product(self, double factor, const double* x, double* out) noexcept nogil
    cdef void add_transposed_product(
        self, double factor, const double* y, double* out
    ) noexcept nogil


cdef Csc empty_csc(index_t n_rows, index_t n_cols, offset_t nnz)
