"""The infeasible full-Newton method of Guerdouh, Chikouche and Kheirfam, for monotone LCP.

With v = sqrt(t z/mu) and the proximity d = ||1/v - v||/sqrt(2):

    while max(t'z, ||residual||) >= eps:
        full step   z dt + t dz = -mu v psi'(v),  removing the share theta of the residual
        mu = (1 - theta) mu
        while d > tau:
            full step   z dt + t dz = mu - t z,  leaving the residual as it is

The paper prints the centring step with the feasibility step's residual term, which fails.
On an LCCO the centring steps also go on while the dual residual lags behind mu.
"""

cimport cython
from libc.math cimport INFINITY, sqrt

from ipmcore.ipm.iterate cimport Point
from ipmcore.ipm.papers.barrier cimport BarrierMethod
from ipmcore.ipm.papers.kernels cimport Kernel
from ipmcore.model.solution cimport (
    FULL_STEP_NOT_POSITIVE,
    NO_ACCEPTABLE_STEP,
    NO_THETA_IS_POSITIVE,
    START_NOT_CENTRAL,
    TAU_UNREACHABLE,
)

cdef int MOST_CENTRING_STEPS = 50  # the theory needs 3
# An adaptive run undoes an outer iteration that fails, and tries again with a smaller theta.
cdef double THETA_CUT = 0.5
cdef double THETA_GROWTH = 1.25
cdef double LEAST_THETA = 1e-5


@cython.final
cdef class FullNewton(BarrierMethod):
    """If `adaptive`, theta is the most that an outer iteration takes."""

    cdef Kernel kernel
    cdef double tau
    cdef Point saved  # None unless adaptive

    def __init__(self, *shared, Kernel kernel, double tau, bint adaptive):
        super().__init__(*shared)
        self.kernel, self.tau = kernel, tau
        self.saved = Point(self.point.form) if adaptive else None

    cdef int loop(self) except -1 nogil:
        cdef double theta = self.theta
        if not self.centre():
            self.stop(START_NOT_CENTRAL)
        while not self.ended and max(self.point.complementarity, self.residual_norm()) >= self.eps:
            if self.saved is not None:
                theta = self.adaptive_iteration(theta)
            elif not self.outer_iteration(theta):
                self.stop(FULL_STEP_NOT_POSITIVE)
        return 0

    cdef bint outer_iteration(self, double theta) except -1 nogil:
        """False if a full step would leave the positive orthant."""
        self.measure(0, self.mu)
        return self.full_step((1 - theta) * self.mu) and self.lower_mu(theta) and self.centre()

    cdef double adaptive_iteration(self, double theta) except -1 nogil:
        """Returns the next theta."""
        cdef double mu = self.mu
        cdef Py_ssize_t outer_iterations = self.termination.outer_iterations
        self.saved.copy_from(self.point)
        if self.outer_iteration(theta) or self.ended:
            return min(THETA_GROWTH * theta, self.theta)
        self.mu, self.termination.outer_iterations = mu, outer_iterations
        self.point.copy_from(self.saved)
        self.point.evaluate()
        if THETA_CUT * theta < LEAST_THETA:
            self.stop(NO_THETA_IS_POSITIVE)
        return THETA_CUT * theta

    cdef bint centre(self) except -1 nogil:
        for _ in range(MOST_CENTRING_STEPS):
            if self.ended or self.is_central():
                return True
            if not self.full_step(self.mu):
                return False
        self.stop(TAU_UNREACHABLE)
        return True

    cdef bint is_central(self) noexcept nogil:
        return self.distance() <= self.tau and not (self.search is not None and self.dual_lags())

    cdef double distance(self) noexcept nogil:
        """d. Leaves the right-hand side of a centring step."""
        cdef const double* products = self.products_after(0)
        cdef double total = 0
        cdef Py_ssize_t k
        for k in range(self.n):
            self.centring[k] = self.mu - products[k]
            total += (self.centring[k] / self.mu) * (self.centring[k] / products[k])
        return sqrt(total / 2) if total < INFINITY else INFINITY

    cdef bint full_step(self, double mu) except -1 nogil:
        if not self.factor():
            return False
        self.solve(self.point, mu)
        if not self.full_step_is_positive():
            return False
        cdef double alpha = self.guarded(1)
        if alpha > 0:
            self.measure(alpha, mu)
            self.advance(alpha)
        elif self.saved is None:
            self.stop(NO_ACCEPTABLE_STEP)
        return alpha > 0

    cdef int measure(self, double alpha, double mu) except -1 nogil:
        return self.kernel.measure(
            self.products_after(alpha), mu, self.centring, self.n, &self.proximity
        )
