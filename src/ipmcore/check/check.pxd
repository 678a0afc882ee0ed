from ipmcore.base.memory cimport Arena
from ipmcore.check.optimality cimport Measurement
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport Answer, Solution
from ipmcore.transform.scaling cimport Scaling


cdef class Check:
    cdef Arena arena
    cdef readonly Model model
    cdef readonly Context context
    cdef readonly Scaling scale
    cdef double tol
    cdef double* x
    cdef double* gradient
    cdef double* gradient_terms
    cdef double* work

    cdef int find_scale(self) except -1
    cdef Answer assess(self, const double* x, const double* y)
    cdef Answer measure(self, const double* x, const double* y, const double* s)
    cdef Measurement measurement(self, const double* x, const double* y, const double* s) noexcept
    cdef bint holds(self, Answer answer) noexcept
    cdef double objective(self, Answer answer) except? -1
    cdef bint is_doubtful(self, Answer answer) except -1
    cdef Solution review(self, Solution solution)
