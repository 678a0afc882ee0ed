from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.newton cimport NewtonSystem


cdef bint least_squares_start(NewtonSystem system, Iterate point) except -1
cdef bint warm_start(Iterate point) except -1
cdef void widen(Iterate point) noexcept nogil
