cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.model.function cimport Function
from ipmcore.model.objective cimport Objective
from ipmcore.transform.form cimport Variables


@cython.final
cdef class SmoothObjective(Objective):
    cdef Function function
    cdef Arena form_arena  # which holds `variables`
    cdef Variables variables
    cdef double* weight  # the user's x for a unit of each variable; 0 for a slack
    cdef double* point  # in the user's variables
    cdef double factor
    cdef double* proximal  # joins the diagonal of H
    cdef double memory  # the share of the last H that the next one keeps
    cdef double* curvature  # the diagonal of H without `proximal`

    cdef const double* user_point(self, const double* x) noexcept nogil
    cdef bint is_defined(self, const double* x) except -1
    cdef bint load_hessian(self) except -1
