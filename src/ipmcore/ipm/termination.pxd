cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.check.check cimport Check
from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.orthant cimport Steps
from ipmcore.model.context cimport Context
from ipmcore.model.solution cimport Answer, Reason, Solution
from ipmcore.model.stats cimport Record, Stats


cdef struct Limits:
    double tolerance  # on the errors of the standard form, from which the user's data are checked
    Py_ssize_t max_iterations
    Py_ssize_t patience  # idle iterations in a row
    Py_ssize_t extra_iterations  # within the tolerance, that do little for the strict error


cdef class Termination:
    cdef NewtonSystem system
    cdef Infeasibility infeasibility
    cdef Check check
    cdef Context context
    cdef Budget budget
    cdef Stats stats
    cdef Limits limits
    cdef bint is_observed, has_started
    cdef Py_ssize_t iterations, outer_iterations
    cdef Reason reason
    cdef Solution verdict
    cdef Answer answer  # the best on the user's data
    cdef Point best  # the iterate with the least error
    cdef double best_error
    cdef double primal_error, dual_error, gap
    cdef double least_primal, least_dual, least_complementarity
    cdef Py_ssize_t idle, slow_passes, dual_suspicions, primal_suspicions

    cdef int finished(self, Iterate point, Steps steps) except -1 nogil
    cdef int stop(self, Reason reason) noexcept nogil
    cdef void expect_setback(self) noexcept nogil
    cdef Solution conclude(self)
    cdef Record* record(self, Iterate point, Steps steps) except NULL nogil
    cdef int judge(self, Iterate point, const Record* record) except -1 nogil
    cdef bint stalled(self, Iterate point) noexcept nogil
    cdef Reason observe(self, Iterate point, const Record* record) except *
    cdef bint is_optimal(self, Iterate point) except -1
    cdef bint is_infeasible(self, Iterate point) except -1
    cdef bint is_unbounded(self, Iterate point) except -1
    cdef Answer measure(self, Point point)
    cdef Answer consider(self, Point point)


@cython.final
cdef class IterateView:
    cdef tuple changes
    cdef Iterate point
    cdef readonly Py_ssize_t outer_iterations

    cdef Iterate current(self)
