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

from ipmcore.ipm.orthant cimport Steps, ratio_test
from ipmcore.ipm.papers.barrier cimport BarrierMethod
from ipmcore.ipm.papers.kernels cimport Proximity
from ipmcore.model.solution cimport ALGEBRAIC_STEP_NOT_POSITIVE, NO_ACCEPTABLE_STEP

# An adaptive run takes the first theta whose full step ends with Gamma <= NEIGHBOURHOOD/r.
cdef double NEIGHBOURHOOD = 1
cdef double THETA_CUT = 0.5
cdef double THETA_GROWTH = 1.25
cdef double LEAST_THETA = 1e-3  # below it, a damped step at the same mu restores centrality
cdef double DAMPING = 0.5  # of the way to the boundary


@cython.final
cdef class Algebraic(BarrierMethod):
    """If `adaptive`, theta is the most that an iteration takes."""

    cdef double r
    cdef bint adaptive

    def __init__(self, *shared, double r, bint adaptive):
        super().__init__(*shared)
        self.r, self.adaptive = r, adaptive

    cdef int loop(self) except -1 nogil:
        cdef double theta = self.theta
        while not (self.ended or self.accurate()) and self.factor():
            if self.adaptive:
                theta = self.adaptive_iteration(theta)
            elif not self.aim_at((1 - theta) * self.mu):
                self.stop(ALGEBRAIC_STEP_NOT_POSITIVE)
            elif self.lower_mu(theta):
                self.take_step(1, self.mu)
        return 0

    cdef bint accurate(self) noexcept nogil:
        return self.eps > 0 and self.point.complementarity <= self.eps and (
            not self.adaptive or self.residual_norm() <= self.eps
        )

    cdef bint aim_at(self, double mu) except -1 nogil:
        """Find the direction. False if the full step would leave the positive orthant."""
        self.measure(0, mu)
        self.solve(self.point, mu)
        return self.full_step_is_positive()

    cdef double adaptive_iteration(self, double theta) except -1 nogil:
        """Returns the next theta."""
        cdef double mu, least = LEAST_THETA * min(self.theta, 1 / self.r)
        while theta >= least:
            mu = (1 - theta) * self.mu
            if self.aim_at(mu) and self.gamma_after(1, mu) <= NEIGHBOURHOOD / self.r:
                if self.take_step(1, mu) < 1:
                    return max(THETA_CUT * theta, least)
                self.lower_mu(theta)
                return min(THETA_GROWTH * theta, self.theta)
            theta *= THETA_CUT
        self.aim_at(self.mu)
        cdef Steps damped = ratio_test(self.point, self.direction, DAMPING, 1 / DAMPING)
        self.take_step(min(damped.primal, damped.dual), self.mu)
        return least

    cdef double take_step(self, double alpha, double mu) except -1 nogil:
        """Returns the step, which the line search of an adaptive run may have shortened."""
        if self.adaptive:
            alpha = self.guarded(alpha)
        if alpha > 0:
            self.measure(alpha, mu)
            self.advance(alpha)
        else:
            self.stop(NO_ACCEPTABLE_STEP)
        return alpha

    cdef int measure(self, double alpha, double mu) except -1 nogil:
        """The kernel is that with psi' = -p, so delta is Gamma."""
        cdef const double* products = self.products_after(alpha)
        cdef double w, log_w, p, barrier, total = 0, squares = 0, r = self.r
        cdef Py_ssize_t k
        for k in range(self.n):
            w = sqrt(products[k] / mu)
            log_w = log(w)
            p = 2 * w * expm1(-r * log_w) / r
            barrier = log_w if r == 2 else expm1((2 - r) * log_w) / (2 - r)
            self.centring[k] = mu * w * p
            total += ((w - 1) * (w + 1) - 2 * barrier) / r
            squares += p * p
        self.proximity = Proximity(total, sqrt(squares) / 2)
        return 0

    cdef double gamma_after(self, double alpha, double mu) except -1 nogil:
        self.measure(alpha, mu)
        return self.proximity.delta
