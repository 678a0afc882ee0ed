cimport cython

from ipmcore.check.check cimport Check
from ipmcore.model.function cimport Function


@cython.final
cdef class SmoothCheck(Check):
    cdef readonly Function function
    cdef double least_slope
    cdef tuple fault  # the negative curvature that was found, or None
    cdef double* c
    cdef double* slopes

    cdef int anchor(self, const double* x) except -1
    cdef Py_ssize_t find_slopes(self, const double* x, bint while_linear) except -1
    cdef double typical_slope(self, const double* x, bint while_linear) except -1
    cdef bint is_convex_at(self, const double* x) except -1
