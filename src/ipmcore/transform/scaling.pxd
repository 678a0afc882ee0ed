cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.model.model cimport Model


@cython.final
@cython.no_gc
cdef class Scaling:
    cdef Arena arena
    cdef index_t m, n
    cdef double* row
    cdef double* col
    cdef readonly double objective

    cpdef Model apply(self, Model model, Model same_matrices=*)
    cdef Scaling with_objective(self, double objective)
    cdef double distance(self, Scaling other) noexcept


cdef Scaling new_scaling(index_t m, index_t n)
cdef double nearest_power_of_two(double value) noexcept nogil
