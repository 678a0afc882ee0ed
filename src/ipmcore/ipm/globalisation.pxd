from ipmcore.base.memory cimport Arena
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.line_search cimport LineSearch
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.orthant cimport Steps


cdef class Globalisation:
    cdef Arena arena
    cdef NewtonSystem system
    cdef LineSearch search
    cdef double* centring
    cdef bint recentring
    cdef int idle
    cdef double mu, ceiling, last_residual, regularisation_scale

    cdef void forgive_rounding(self, Iterate point) noexcept nogil
    cdef int advance(self, Iterate point, Point direction, Steps* steps) except -1 nogil
    cdef void hold(self, Iterate point) noexcept
    cdef bint is_idle(self, Iterate point) noexcept
    cdef bint corrected_step(self, Iterate point, Point direction, Steps* steps) except -1
    cdef bint barrier_step(self, Iterate point, Point direction, Steps* steps) except -1
    cdef void absorb_remainder(self, Iterate point, double alpha) noexcept
    cdef void adapt_regularisation(self, Iterate point, double alpha, double longest) noexcept
