cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena


@cython.final
cdef class Preconditioner:
    cdef Arena arena
    cdef double* row
    cdef double* col
    cdef double* curvature  # NULL without an H

    cdef int bound_constraints(self, Csc A, Budget budget) except -1
    cdef int bound_curvature(self, Csc H, Budget budget) except -1
