cimport cython

from ipmcore.check.check cimport Check
from ipmcore.model.function cimport Function


@cython.final
cdef class SmoothCheck(Check):
    cdef readonly Function function
    cdef double least_slope, first_value
    cdef tuple fault  # the negative curvature that was found, or None
    cdef double* c
    cdef double* slopes
    cdef double* lasting  # for each variable, the share of its curvature that lasts over a move
    cdef double* probe

    cdef int anchor(self, const double* x) except -1
    cdef double room(self, const double* x, Py_ssize_t j, double unit) noexcept
    cdef int probe_curvature(self, const double* x) except -1
    cdef Py_ssize_t find_slopes(
        self, const double* x, const double* units, bint while_linear
    ) except -1
    cdef double typical_slope(self, const double* x, bint while_linear) except -1
    cdef bint is_convex_at(self, const double* x) except -1
