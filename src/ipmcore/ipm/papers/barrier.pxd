from ipmcore.base.memory cimport Arena
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.line_search cimport LineSearch
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.papers.kernels cimport Proximity
from ipmcore.ipm.termination cimport Termination
from ipmcore.model.solution cimport Reason


# What a step does with the residuals.
cdef enum Residuals:
    FOLLOW  # keeps them in proportion to mu
    REMOVE  # aims at zero
    IGNORE  # leaves them out of the Newton system, as a feasible method does


cdef class BarrierMethod:
    cdef Arena arena
    cdef NewtonSystem system
    cdef Termination termination
    cdef LineSearch search  # None unless the objective is a callable
    cdef Iterate point
    cdef Point direction
    cdef Py_ssize_t n  # the number of pairs
    cdef double* products
    cdef double* centring
    cdef readonly double mu
    cdef double theta, eps
    cdef double primal_per_mu, dual_per_mu
    cdef Proximity proximity  # as `measure` last found it
    cdef bint removes_drift  # from a feasible start, the residuals that inexact steps bring in
    cdef bint ended

    cdef int run(self) except -1
    cdef int loop(self) except -1 nogil
    cdef int measure(self, double alpha, double mu) except -1 nogil
    cdef bint lower_mu(self, double theta) except -1 nogil
    cdef bint factor(self) except -1 nogil
    cdef int solve(self, Iterate factored, double mu) except -1 nogil
    cdef const double* products_after(self, double alpha) noexcept nogil
    cdef bint full_step_is_positive(self) noexcept nogil
    cdef double guarded(self, double alpha) except -1 nogil
    cdef int advance(self, double alpha) except -1 nogil
    cdef int report(self, double alpha) except -1 nogil
    cdef bint matters(self, double error) noexcept nogil
    cdef bint primal_lags(self) noexcept nogil
    cdef bint dual_lags(self) noexcept nogil
    cdef double residual_norm(self) noexcept nogil
    cdef int stop(self, Reason reason) noexcept nogil
