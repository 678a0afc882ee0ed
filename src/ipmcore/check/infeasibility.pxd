from ipmcore.check.certificates cimport Certificates, Proof
from ipmcore.check.check cimport Check
from ipmcore.model.solution cimport Answer, Solution


cdef class Infeasibility:
    cdef readonly Check check
    cdef Check constraints
    cdef Certificates certificates
    cdef bint sought_point, sought_ray
    cdef Solution proved_infeasible, proved_unbounded
    cdef Solution deepest  # of the proofs that `nearest_point` met
    cdef Answer feasible

    cdef int prepare(self) except -1
    cdef Solution from_farkas(self, const double* y)
    cdef Solution from_ray(self, const double* d)
    cpdef Solution infeasible(self)
    cpdef Solution unbounded(self)
    cdef Answer feasible_point(self)
    cdef Proof proof(self, Solution verdict) except *
    cdef Answer nearest_point(self)
    cdef object nearest_costs(self)
    cdef int seek_point(self) except -1
    cdef object seek_ray(self)
