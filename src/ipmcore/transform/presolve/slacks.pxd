from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.presolver cimport Presolver


cdef struct Interval:
    double lower, upper


cdef int absorb_slack(Presolver work, index_t j) except -1 nogil
cdef Interval scaled(double lower, double upper, double factor) noexcept nogil
cdef double pick_end(Interval own, Interval allowed) noexcept nogil
