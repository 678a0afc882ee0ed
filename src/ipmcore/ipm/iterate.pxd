from ipmcore.base.memory cimport Arena
from ipmcore.transform.chain cimport PointKind, Transform
from ipmcore.transform.form cimport StandardForm


cdef class Point:
    cdef Arena arena
    cdef readonly StandardForm form
    cdef double* x  # n variables
    cdef double* y  # m multipliers of Ax = b
    cdef double* t  # n_pairs slacks of the bounds
    cdef double* z  # n_pairs multipliers of the bounds

    cdef void copy_from(self, Point other) noexcept nogil
    cdef void move(self, Point direction, double primal_step, double dual_step) noexcept nogil
    cdef Transform restore(self)
    cdef Transform restore_raw(self, PointKind kind)


cdef class Iterate(Point):
    cdef double* gradient  # F(x)
    cdef double* primal_residual  # b - Ax
    cdef double* bound_residual  # x - l - t, then u - x - t
    cdef double* dual_residual  # F(x) - A'y - z_lower + z_upper
    cdef readonly double primal_objective, dual_objective  # both without the offset
    cdef readonly double complementarity, mu  # t'z, and its mean
    # Infinity norms. The primal infeasibility covers rows and bounds.
    cdef readonly double primal_infeasibility, dual_infeasibility, x_norm, y_norm, gradient_norm

    cdef void load(self, const double* x, const double* y, const double* s) noexcept nogil
    cdef int evaluate(self) except -1 nogil
    cdef void evaluate_primal(self) noexcept nogil
    cdef void evaluate_dual(self) noexcept nogil
    cdef void set_slacks_from_x(self) noexcept nogil
