from ipmcore.base.memory cimport Arena
from ipmcore.kkt.solver cimport KKTSolver


cdef class Refinement:
    cdef Arena arena
    cdef Py_ssize_t n, m
    cdef double* residual  # n + m values, set by the caller and consumed by `run`
    cdef double* correction  # (dx, dy), the outcome of `run`
    cdef double* unweighted
    cdef double* searches
    cdef double* images
    cdef readonly Py_ssize_t solves
    cdef readonly double error  # the largest residual left, over what was allowed
    cdef double first_dual_error, first_primal_error  # the same for each block, before any step

    cdef int run(
        self, KKTSolver kkt, const double* diagonal, double dual_allowed, double primal_allowed
    ) except -1 nogil
