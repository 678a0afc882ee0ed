cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.check.check cimport Check
from ipmcore.check.collinearity cimport Orthogonalisation
from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport Answer


@cython.final
cdef class OrthogonalEquations:
    cdef Arena arena
    cdef Model original
    cdef readonly Model model
    cdef index_t count
    cdef index_t* rows
    cdef Orthogonalisation change  # of the multipliers of those rows

    cdef Model dual(self)
    cdef bint may_be_redundant(self, Py_ssize_t k) except -1
    cdef bint keep_real_differences(self) except -1
    cdef Model without_redundant(self)
    cdef int restate(self) except -1
    cdef object converted(self, const double* y, bint to_user)
    cdef Answer measure(self, Check check, const double* x, const double* y, const double* s)


cdef OrthogonalEquations orthogonalise_equations(Check check, bint has_failed)
