from ipmcore.base.budget cimport Budget
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.orthant cimport Steps


cdef class Termination:
    cdef Budget budget
    cdef object referee
    cdef public bint observed
    cdef public double tolerance
    cdef public Py_ssize_t max_iterations, patience
    cdef public Py_ssize_t iterations, outer_iterations
    cdef readonly str outcome, reason
    cdef readonly Point best
    cdef readonly double best_error
    cdef double primal_error, dual_error, gap
    cdef double least_primal, least_dual, least_complementarity
    cdef Py_ssize_t idle
    cdef double* table
    cdef Py_ssize_t rows, capacity

    cdef int finished(self, Iterate point, Steps steps) except -1 nogil
    cdef int stop(self, str outcome, str reason) except -1
    cdef int record(self, Iterate point, Steps steps) except -1 nogil
    cdef void expect_setback(self) noexcept nogil
    cdef bint stalled(self, Iterate point) noexcept nogil
    cdef int consult_referee(self, Iterate point) except -1 nogil
