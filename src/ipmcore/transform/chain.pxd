cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.model.model cimport Model
from ipmcore.transform.scaling cimport Scaling


cdef enum PointKind:
    SOLUTION  # x and y
    FARKAS  # y alone
    DIRECTION  # x alone


cdef class Transform:
    cdef Arena arena
    cdef readonly Model model
    cdef readonly Transform previous
    cdef readonly double objective_factor  # this model's objective over the user's
    cdef double* x  # a point of `model`, on its way along the chain
    cdef double* y

    cdef int follow(self, Transform previous, Model model) except -1
    cdef int undo(self, PointKind kind) except -1
    cdef int redo(self) except -1
    cdef Transform restore(self, PointKind kind)
    cdef int forward(self, const double* x, const double* y) except -1


@cython.final
cdef class Scaled(Transform):
    cdef readonly Scaling scaling


@cython.final
cdef class Inequalities(Transform):
    cdef index_t* source  # for each row, the side that it stands for: lower i, or upper m + i
