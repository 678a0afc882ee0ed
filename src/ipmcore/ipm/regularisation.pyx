"""The terms rho and delta that keep the Newton matrix quasi-definite.

A free variable gets the curvature of a barrier some way beyond its own size. So it weighs in the
normal equations like a large basic variable, and the term fades with mu. The multiplier of an
equation is a free variable of the dual, and delta is its curvature.

Under both lies a floor, the *minimum*. It grows when a solve breaks down, and then relaxes.
Where the floor under rho is what holds the dual residual up, it is *softened*.
"""

cimport cython
from libc.math cimport fabs

from ipmcore.base.vectors cimport dot, fill

cdef double FREE_REACH = 10  # times its size away is the barrier of a free variable
cdef double MULTIPLIER_REACH = 100
cdef double LARGEST_RHO = 1e-6
cdef double LARGEST_DELTA = 1e-8

cdef double NORMAL_STIFFNESS = 1e-14  # the least, for each shape of the system
cdef double AUGMENTED_STIFFNESS = 1e-11
cdef double FREE_STIFFNESS = 1e-12
cdef double LARGEST_STIFFNESS = 1e-6
cdef double STIFFENING = 100
cdef double RELAXATION = 0.5

cdef double DRAG_SHARE = 0.5  # of the dual residual that the floor must explain
cdef double GAP_SHARE = 0.1  # of t'z that the dual residual must be worth
cdef double SOFTENING = 0.03
cdef double MOST_SOFTENING = 1e-8


@cython.final
cdef class Regularisation:
    def __init__(self):
        self.softening = 1

    cdef bint can_recover(self) noexcept nogil:
        """Whether a solve broke down, and factoring again would regularise more."""
        return self.broke_down and self.minimum < LARGEST_STIFFNESS

    cdef void adapt(self, Iterate point, bint is_normal, double regularisation_scale) noexcept nogil:
        cdef double least = regularisation_scale * (NORMAL_STIFFNESS if is_normal else AUGMENTED_STIFFNESS)
        if self.broke_down:
            self.minimum *= STIFFENING
            self.softening = min(self.softening * STIFFENING, 1)
        else:
            if (
                self.free_floor() * self.longest_move > DRAG_SHARE * point.dual_infeasibility
                and fabs(dot(point.form.n, point.x, point.dual_residual))
                > GAP_SHARE * point.complementarity
            ):
                self.softening = max(self.softening * SOFTENING, MOST_SOFTENING)
            self.minimum *= RELAXATION
        self.minimum = min(max(self.minimum, least), LARGEST_STIFFNESS)
        self.broke_down = False

    cdef double free_floor(self) noexcept nogil:
        return self.softening * max(self.minimum, FREE_STIFFNESS)

    cdef void set_terms(
        self, Iterate point, bint is_normal, double* rho, double* delta
    ) noexcept nogil:
        cdef Py_ssize_t k
        cdef double floor = self.free_floor()
        fill(point.form.n_lower, self.softening * self.minimum, rho)
        for k in range(point.form.n_lower, point.form.n):
            rho[k] = max(min(curvature(point.mu, FREE_REACH, point.x[k]), LARGEST_RHO), floor)
        if is_normal:
            fill(point.form.m, 0, delta)
            return
        for k in range(point.form.m):
            delta[k] = max(
                min(curvature(point.mu, MULTIPLIER_REACH, point.y[k]), LARGEST_DELTA),
                self.minimum,
            )


cdef inline double curvature(double mu, double reach, double value) noexcept nogil:
    cdef double distance = reach * (1 + fabs(value))
    return mu / (distance * distance)
