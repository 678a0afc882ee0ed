from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.orthant cimport Steps


cdef Steps long_steps(Iterate point, Point direction, double beta, double* scratch) noexcept nogil
