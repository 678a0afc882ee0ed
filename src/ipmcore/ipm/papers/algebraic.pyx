"""The full-Newton method of Kraria, Merikhi and Benterki, for a convex objective.

It applies Newton's method to the centring equation in the form w^r = 1, where w = sqrt(t z/mu).
With p(w) = 2 (1 - w^r)/(r w^(r-1)) and the proximity Gamma = ||p(w)||/2:

    while t'z > eps:
        mu = (1 - theta) mu
        full step   z dt + t dz = mu w p(w),  removing the dual residual

The paper leaves the dual residual out, which is right for a quadratic objective only.
"""

cimport cython
from libc.math cimport expm1, log, sqrt

from ipmcore.ipm.line_search cimport LineSearch
from ipmcore.ipm.orthant cimport Steps, ratio_test
from ipmcore.ipm.papers.barrier cimport BarrierMethod
from ipmcore.model.solution cimport ALGEBRAIC_STEP_NOT_POSITIVE, NO_ACCEPTABLE_STEP

# An adaptive run takes the first theta whose full step ends with Gamma <= NEIGHBOURHOOD/r.
cdef double NEIGHBOURHOOD = 1
cdef double THETA_CUT = 0.5
cdef double THETA_GROWTH = 1.25
cdef double LEAST_THETA = 1e-3  # below it, a damped step at the same mu restores centrality
cdef double DAMPING = 0.5  # of the way to the boundary
cdef double SHORTEST_SHARE = 1e-20  # of a step, that the line search may leave


@cython.final
cdef class Algebraic(BarrierMethod):
    """If `adaptive`, theta is the most that an iteration takes."""

    cdef double r
    cdef bint adaptive
    cdef LineSearch search  # guards the adaptive steps if the objective is not quadratic

    def __init__(self, *shared, double r, bint adaptive):
        super().__init__(*shared)
        self.r, self.adaptive = r, adaptive
        if adaptive and self.point.form.objective.is_smooth:
            self.search = LineSearch(self.system)

    cdef int loop(self) except -1 nogil:
        cdef double theta = self.theta
        while not (self.ended or self.accurate()) and self.factor():
            if self.adaptive:
                theta = self.adaptive_iteration(theta)
            elif not self.aim_at((1 - theta) * self.mu):
                self.stop(ALGEBRAIC_STEP_NOT_POSITIVE)
            elif self.lower_mu(theta):
                self.advance(1)
        return 0

    cdef bint accurate(self) noexcept nogil:
        return self.eps > 0 and self.point.complementarity <= self.eps and (
            not self.adaptive or self.residual_norm() <= self.eps
        )

    cdef bint aim_at(self, double mu) except -1 nogil:
        """Find the direction. False if the full step would leave the positive orthant."""
        self.proximity(0, mu)
        self.solve(self.point, mu)
        return self.full_step_is_positive()

    cdef double adaptive_iteration(self, double theta) except -1 nogil:
        """Returns the next theta."""
        cdef double mu, least = LEAST_THETA * min(self.theta, 1 / self.r)
        while theta >= least:
            mu = (1 - theta) * self.mu
            if self.aim_at(mu) and self.proximity(1, mu) <= NEIGHBOURHOOD / self.r:
                if self.guarded_step(1) < 1:
                    return max(THETA_CUT * theta, least)
                self.lower_mu(theta)
                return min(THETA_GROWTH * theta, self.theta)
            theta *= THETA_CUT
        self.aim_at(self.mu)
        cdef Steps damped = ratio_test(self.point, self.direction, DAMPING, 1 / DAMPING)
        self.guarded_step(min(damped.primal, damped.dual))
        return least

    cdef double guarded_step(self, double alpha) except -1 nogil:
        """Step by alpha, or by less where Newton's model of the objective is poor."""
        if self.search is not None:
            with gil:
                self.search.set_direction(self.point, self.direction, 0)
                alpha = min(self.search.step_length(alpha, SHORTEST_SHARE * alpha), alpha)
        if alpha > 0:
            self.advance(alpha)
        else:
            self.stop(NO_ACCEPTABLE_STEP)
        return alpha

    cdef double proximity(self, double alpha, double mu) noexcept nogil:
        """Gamma after a step alpha. Leaves the right-hand side mu w p(w) of that point."""
        cdef const double* products = self.products_after(alpha)
        cdef double w, p, total = 0
        cdef Py_ssize_t k
        for k in range(self.n):
            w = sqrt(products[k] / mu)
            p = 2 * w * expm1(-self.r * log(w)) / self.r
            self.centring[k] = mu * w * p
            total += p * p
        return sqrt(total) / 2
