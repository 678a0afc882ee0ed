cimport cython

from ipmcore.check.check cimport Check
from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.first_order.pdhg cimport Pdhg
from ipmcore.model.context cimport Context
from ipmcore.model.solution cimport Answer, Reason, Solution
from ipmcore.transform.chain cimport Transform


cdef class FirstOrderTermination:
    cdef Context context
    cdef Py_ssize_t steps, max_steps, next_look
    cdef double imbalance  # the primal error over the dual one, at the last look
    cdef Reason reason

    cdef int finished(self, Pdhg pdhg, Py_ssize_t steps, bint restarts, bint drifts) except -1 nogil
    cdef Reason look(self, Pdhg pdhg, bint drifts) except *


@cython.final
cdef class CheckedTermination(FirstOrderTermination):
    cdef Transform chain
    cdef Infeasibility infeasibility
    cdef Check check
    cdef Py_ssize_t next_record, recorded, last_progress, first_pass
    cdef double error_to_beat
    cdef Solution verdict
    cdef Answer answer  # of the last look

    cdef Answer assess(self, Pdhg pdhg)
    cdef bint has_stalled(self) noexcept
    cdef bint is_optimal(self) noexcept
    cdef bint finds_proof(self, Pdhg pdhg, const double* origin) except -1
    cdef bint record(self, Pdhg pdhg, Answer answer) except -1
    cdef Solution conclude(self)
