"""The terms rho and delta that keep the Newton matrix quasi-definite.

A free variable gets the curvature of a barrier some way beyond its own size. So it weighs in the
normal equations like a large basic variable, and the term fades with mu. The multiplier of an
equation is a free variable of the dual, and delta is its curvature.

Under both lies a floor, the *minimum*. It jumps when a solve breaks down, rises while rounding
strains the refinement, and otherwise relaxes. So it settles where refinement is cheapest.
Where the floor under rho is what holds the dual residual up, it is *softened*.
"""

cimport cython
from libc.math cimport fabs

from ipmcore.base.vectors cimport dot, fill
from ipmcore.ipm.parameters cimport (
    AUGMENTED_MINIMUM,
    DRAG_SHARE,
    FREE_DISTANCE,
    FREE_MINIMUM,
    GAP_SHARE,
    LARGEST_DELTA,
    LARGEST_MINIMUM,
    LARGEST_NORMAL_MINIMUM,
    LARGEST_RHO,
    MINIMUM_DECAY,
    MINIMUM_GROWTH,
    MOST_SOFTENING,
    MULTIPLIER_DISTANCE,
    NORMAL_MINIMUM,
    SOFTENING,
)


@cython.final
cdef class Regularisation:
    def __init__(self):
        self.softening, self.largest = 1, LARGEST_MINIMUM

    cdef bint can_recover(self) noexcept nogil:
        """Whether a solve broke down, and factoring again would regularise more."""
        return self.broke_down and self.minimum < self.largest

    cdef void adapt(self, Iterate point, bint is_normal, double scale) noexcept nogil:
        cdef double least = scale * (NORMAL_MINIMUM if is_normal else AUGMENTED_MINIMUM)
        if self.broke_down:
            self.minimum *= MINIMUM_GROWTH
            self.softening = min(self.softening * MINIMUM_GROWTH, 1)
        else:
            if (
                self.free_floor() * self.longest_move > DRAG_SHARE * point.dual_infeasibility
                and fabs(dot(point.form.n, point.x, point.dual_residual))
                > GAP_SHARE * point.complementarity
            ):
                self.softening = max(self.softening * SOFTENING, MOST_SOFTENING)
            self.minimum *= 1 / MINIMUM_DECAY if self.is_strained else MINIMUM_DECAY
        self.largest = LARGEST_NORMAL_MINIMUM if is_normal else LARGEST_MINIMUM
        self.minimum = min(max(self.minimum, least), self.largest)
        self.broke_down = self.is_strained = False

    cdef double free_floor(self) noexcept nogil:
        return self.softening * max(self.minimum, FREE_MINIMUM)

    cdef void set_terms(
        self, Iterate point, bint is_normal, double* rho, double* delta
    ) noexcept nogil:
        cdef Py_ssize_t k
        cdef double floor = self.free_floor()
        fill(point.form.n_lower, self.softening * self.minimum, rho)
        for k in range(point.form.n_lower, point.form.n):
            rho[k] = max(min(curvature(point.mu, FREE_DISTANCE, point.x[k]), LARGEST_RHO), floor)
        if is_normal:
            fill(point.form.m, 0, delta)
            return
        for k in range(point.form.m):
            delta[k] = max(
                min(curvature(point.mu, MULTIPLIER_DISTANCE, point.y[k]), LARGEST_DELTA),
                self.minimum,
            )


cdef inline double curvature(double mu, double sizes_away, double value) noexcept nogil:
    cdef double distance = sizes_away * (1 + fabs(value))
    return mu / (distance * distance)
