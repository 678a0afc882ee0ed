from ipmcore.base.matrix cimport Csc, Matrix
from ipmcore.base.types cimport index_t, offset_t


cpdef offset_t count_nonzeros(Matrix A) noexcept
cdef Matrix best_storage(Matrix A, offset_t nonzeros)
cpdef Csc zero_matrix(index_t n_rows, index_t n_cols)
cdef Csc diagonal_matrix(index_t n, const double* diagonal)
cdef void read_diagonal(Matrix A, double* out) noexcept nogil
cpdef Matrix stacked(Matrix top, Matrix bottom)
cdef Csc combination(double a, Matrix A, double b, Matrix B)
cpdef Matrix symmetric_part(Matrix A)
cpdef double asymmetry(Matrix A) except -1
