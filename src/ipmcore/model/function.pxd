cimport cython

from ipmcore.base.matrix cimport Matrix
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t


@cython.final
cdef class Function:
    cdef Arena arena
    cdef object callables
    cdef index_t n
    cdef double sense
    cdef bint has_fixed, knows_gradient, knows_hessian
    cdef char* fixed
    cdef double* lowest
    cdef double* highest
    # At the point that was visited last.
    cdef double* x
    cdef double value
    cdef double* gradient
    cdef Matrix H, diagonal_pattern
    cdef double* diagonal  # of H
    cdef bint is_separable

    cdef void move_inside(self, double* x) noexcept nogil
    cdef void visit(self, const double* x) noexcept nogil
    cdef int find_gradient(self, const double* x) except -1
    cdef int evaluate(self, const double* x, double* value, double* gradient) except -1
    cdef int find_hessian(self, const double* x) except -1
    cdef str undefined_part(self, const double* x)
    cdef bint is_defined(self, const double* x) except -1
    cdef int take_diagonal(self, const double* values) except -1
    cdef Matrix without_fixed(self, Matrix H)
