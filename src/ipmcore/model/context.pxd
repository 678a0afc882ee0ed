cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.model.settings cimport Settings
from ipmcore.model.solution cimport Reason
from ipmcore.model.stats cimport Stats


@cython.final
cdef class Context:
    cdef readonly Settings settings
    cdef readonly Budget budget
    cdef Stats stats
    cdef object observer
    cdef bint avoids_factors  # the first-order method was asked for, or a factor did not fit
    cdef tuple changes  # of variables: the functions that lead from a model's x to the user's

    cdef int note(self, tuple news) except -1
    cdef Reason stop_reason(self, object error) noexcept
