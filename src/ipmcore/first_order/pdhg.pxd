cimport cython

from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.pool cimport Pool
from ipmcore.base.types cimport index_t
from ipmcore.first_order.preconditioner cimport Preconditioner
from ipmcore.model.model cimport Model


# The squared lengths of a vector's parts, each in the metric of the preconditioner.
cdef struct Lengths:
    double x, y  # by the bounds on A
    double curved_x, w  # by the bound on H, and by H


@cython.final
cdef class Pdhg:
    cdef Arena arena
    cdef Model model
    cdef Pool pool
    cdef Preconditioner bounds
    cdef Csc A
    cdef Csc H  # the columns that are coupled to others, or None
    cdef double* diagonal  # of the other columns of the Hessian, or NULL
    cdef Py_ssize_t m, n, size
    # Each holds x, then y, and then w if there is an H.
    cdef double* point
    cdef double* anchor
    cdef double* image
    cdef double* extrapolated  # 2 x+ - x, if there is an H
    cdef double* activity  # A (2 x+ - x), as one term for each thread
    cdef double weight, curvature_weight, step_share  # omega, kappa and eta
    cdef index_t* awake  # the columns that a step visits
    cdef Py_ssize_t n_awake
    # The pass that is under way.
    cdef bint is_step
    cdef double pull
    cdef int parts

    cdef int split_hessian(self) except -1
    cdef void start_at(self, const double* x, const double* y) noexcept nogil
    cdef void drop_anchor(self) noexcept nogil
    cdef int step(self, double pull) except -1 nogil
    cdef int find_image(self) except -1 nogil
    cdef int sweep(self, Py_ssize_t columns) except -1 nogil
    cdef void update_columns(self, Py_ssize_t part) noexcept nogil
    cdef void update_multipliers(self, Py_ssize_t part) noexcept nogil
    cdef void choose_awake(self) noexcept nogil
    cdef Lengths distance_from(self, const double* z) noexcept nogil
    cdef double squared_error(self) noexcept nogil
