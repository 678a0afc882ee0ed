cimport cython

from ipmcore.base.matrix cimport Matrix
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t


@cython.final
@cython.no_gc
cdef class Model:
    cdef Arena arena
    cdef readonly index_t m, n
    cdef readonly Matrix A, H
    cdef readonly double offset, sense
    cdef double origin_value  # the part of the offset that a change of origin put there
    cdef readonly bint is_lcp
    cdef readonly object callables
    cdef double* c
    # The bounds of the n columns, and then those of the m rows.
    cdef double* lower
    cdef double* upper

    cdef int allocate(self, Matrix A, Matrix H) except -1
    cdef void negate(self) except *
    cdef Model view(self)
    cdef Model duplicate(self)
    cdef void gradient(self, const double* x, double* out) noexcept nogil
    cdef void reduced_costs(self, const double* x, const double* y, double* out) noexcept nogil
    cdef Py_ssize_t first_crossed(self) noexcept nogil


cdef Model blank_model(Matrix A, Matrix H)


cdef inline bint has_known_objective(Model model) noexcept nogil:
    """Whether this is an LP or a QP, whose c and H say all about the objective."""
    return not model.is_lcp and model.callables is None


cdef inline bint is_lp(Model model) noexcept nogil:
    return has_known_objective(model) and model.H is None
