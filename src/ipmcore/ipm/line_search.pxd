from ipmcore.base.memory cimport Arena
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.transform.smooth cimport SmoothObjective


cdef class LineSearch:
    cdef Arena arena
    cdef NewtonSystem system
    cdef SmoothObjective objective
    cdef Iterate point
    cdef Point direction
    cdef double* x  # the trial point
    cdef double value  # there
    cdef double* gradient
    cdef double* bend  # H dx
    cdef double decrement, barrier_curvature  # dx'(H + B)dx and dx'B dx
    cdef double mu
    cdef double excess, slope  # of phi at the trial point: see `overshoot`

    cdef void set_direction(self, Iterate point, Point direction, double mu) noexcept
    cdef double step_length(self, double longest, double shortest) except -1
    cdef double minimise(self, double longest, double shortest) except -1
    cdef double extend(self, double excess) except -1
    cdef double overshoot(self, double alpha) except -1
    cdef double barrier_rise(self, double alpha, double* slope) noexcept
