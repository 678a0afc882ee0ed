cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.model.function cimport Function
from ipmcore.model.model cimport Model
from ipmcore.transform.scaling cimport Scaling


@cython.final
cdef class FunctionUnits:
    cdef Arena arena
    cdef Model model
    cdef Function function
    cdef Scaling scale  # of the constraints at first, and of f too after `measure`
    cdef double* base  # within the bounds, but perhaps on them
    cdef double* x  # `base`, pushed inside
    cdef char* is_singular  # the curvature depends on the distance to a bound
    # Where f was measured.
    cdef double* near
    cdef double* gradient
    cdef double value, variation

    cdef void set_base(self, const double* x, double fill_value) noexcept
    cdef bint push(self, double share, double singular_share) noexcept
    cdef bint rises_inwards(self, double share) except -1
    cdef bint measure(self, double singular_share) except -1
    cdef bint find_singular(self) except -1
    cdef int shrink_units(self) except -1
    cdef bint is_tame(self) except -1
