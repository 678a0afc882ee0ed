cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.check.smooth cimport SmoothCheck
from ipmcore.ipm.termination cimport Termination
from ipmcore.transform.function_units cimport FunctionUnits
from ipmcore.transform.scaling cimport Scaling

cdef extern from * nogil:
    # Idle iterations. Far from a solution the line search, not mu, makes the progress.
    const Py_ssize_t SMOOTH_PATIENCE "30"
    const double RUNAWAY "1e6"  # units of x, beyond which a failure suggests an unbounded problem


@cython.final
cdef class Origin:
    cdef Arena arena
    cdef SmoothCheck check
    cdef FunctionUnits units
    cdef double* x
    cdef bint is_kept
    cdef Scaling scale
    cdef double farthest  # the largest entry of any iterate, in units

    cdef bint find(self, Infeasibility infeasibility, const double* given) except -1
    cdef bint try_near(self, const double* x, double share) except -1
    cdef bint try_point(self, const double* x, double fill_value, double share) except -1
    cdef int settle(self, const double* x, bint keep) except -1


@cython.final
cdef class SmoothTermination(Termination):
    cdef Origin origin
    cdef Py_ssize_t sharpenings, descents
    cdef double least_value

    cdef bint unit_is_stale(self) except -1
