from ipmcore.base.memory cimport Arena
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.orthant cimport Steps
from ipmcore.ipm.papers.kernels cimport Kernel


cdef class KernelTerms:
    cdef Arena arena
    cdef Kernel kernel
    cdef double weight
    cdef double* v
    cdef double* shortfall

    cdef int second_order(
        self, Iterate point, Point predictor, double target, double* out
    ) except -1 nogil
    cdef int centrality(
        self, Point point, Point direction, Steps trial, double target, double* out
    ) except -1 nogil
