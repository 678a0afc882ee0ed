from ipmcore.base.matrix cimport Matrix
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t


cdef class Objective:
    cdef Arena arena
    cdef readonly index_t n
    cdef readonly bint is_linear, is_smooth  # the second if H changes with x
    cdef readonly double offset
    cdef double* c
    # The Jacobian H of F, as its diagonal and the whole of the rest (None if there is no rest).
    cdef double* diagonal
    cdef readonly Matrix off_diagonal

    cdef int evaluate(self, const double* x, double* value, double* gradient) except -1 nogil
    cdef int update_jacobian(self, const double* x) except -1 nogil
    cdef void add_jacobian_product(self, double factor, const double* v, double* out) noexcept nogil
