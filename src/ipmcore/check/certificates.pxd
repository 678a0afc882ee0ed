cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.model.model cimport Model
from ipmcore.transform.scaling cimport Scaling


cdef struct Proof:
    double value  # by which the inequality holds
    double margin  # the value over all its terms
    double spread  # the value over the bounds or costs that make it up
    double depth  # the relative error that every point, or every set of multipliers, must have
    double violation, backward_error
    Py_ssize_t worst  # column j as j, and row i as n + i


@cython.final
cdef class Certificates:
    cdef Arena arena
    cdef Model model
    cdef Scaling scale
    cdef double* values
    cdef double* terms

    cdef Proof farkas(self, const double* y) noexcept
    cdef Proof ray(self, const double* d) noexcept
    cdef object conclusive(self, const double* approximate, bint is_ray)
