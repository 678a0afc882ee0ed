"""What the papers' three methods share: a barrier parameter mu that falls by the factor 1 - theta.

From an infeasible point they follow the central path of the perturbed problems, whose residuals
are those of the start times mu/mu0. That path exists even where the problem has no interior.
"""

from libc.math cimport INFINITY, sqrt

from ipmcore.base.vectors cimport dot
from ipmcore.ipm.orthant cimport Steps, ratio_test
from ipmcore.model.solution cimport FACTORISATION_FAILED, MU_UNDERFLOWED, SOLVED_BY_PAPER_RULE

cdef double LEAST_MU = 1e-290


cdef class BarrierMethod:
    """`mu` is the first value. If `eps` is positive, the paper's own rule ends the run."""

    def __init__(
        self, Iterate point, Termination termination, double mu, double theta, double eps,
        Residuals residuals,
    ):
        cdef NewtonSystem system = termination.system
        self.arena, self.system, self.point, self.termination = Arena(), system, point, termination
        self.direction, self.n = Point(point.form), point.form.n_pairs
        self.products, self.centring = self.arena.reals(self.n), self.arena.reals(self.n)
        self.mu, self.theta, self.eps = mu, theta, eps
        system.careful = True
        point.evaluate()
        if residuals == FOLLOW:
            self.primal_per_mu = point.primal_infeasibility / mu
            self.dual_per_mu = point.dual_infeasibility / mu
        elif residuals == IGNORE:
            self.primal_per_mu = self.dual_per_mu = INFINITY

    cdef int run(self) except -1:
        with nogil:
            self.ended = self.termination.finished(self.point, Steps(0, 0))
            self.loop()
        return self.stop(SOLVED_BY_PAPER_RULE)

    cdef int loop(self) except -1 nogil:
        """Iterate until `ended`, or until the paper's rule holds."""
        with gil:
            raise NotImplementedError

    cdef bint lower_mu(self, double theta) except -1 nogil:
        """Begin an outer iteration. A repeated product: some examples end on the edge of eps."""
        self.termination.budget.poll()
        self.mu *= 1 - theta
        self.termination.outer_iterations += 1
        if self.mu < LEAST_MU:
            self.stop(MU_UNDERFLOWED)
        return not self.ended

    cdef bint factor(self) except -1 nogil:
        if not self.system.factor(self.point):
            self.stop(FACTORISATION_FAILED)
        return not self.ended

    cdef int solve(self, Iterate factored, double mu) except -1 nogil:
        """The direction for `centring`, towards the residuals that belong to this mu."""
        return self.system.solve(
            factored,
            self.centring,
            excess_share(self.point.primal_infeasibility, mu * self.primal_per_mu),
            excess_share(self.point.dual_infeasibility, mu * self.dual_per_mu),
            self.direction,
        )

    cdef const double* products_after(self, double alpha) noexcept nogil:
        """t z after a step along the direction; with alpha = 0, at the point itself."""
        cdef const double* t = self.point.t
        cdef const double* z = self.point.z
        cdef const double* dt = self.direction.t
        cdef const double* dz = self.direction.z
        cdef Py_ssize_t k
        for k in range(self.n):
            self.products[k] = (
                (t[k] + alpha * dt[k]) * (z[k] + alpha * dz[k]) if alpha else t[k] * z[k]
            )
        return self.products

    cdef bint full_step_is_positive(self) noexcept nogil:
        cdef Steps longest = ratio_test(self.point, self.direction, 1, 2)
        return min(longest.primal, longest.dual) > 1

    cdef int advance(self, double alpha) except -1 nogil:
        """Take one common step, and report it."""
        self.point.move(self.direction, alpha, alpha)
        self.ended = self.termination.finished(self.point, Steps(alpha, alpha))
        return 0

    cdef double residual_norm(self) noexcept nogil:
        """The 2-norm of all the residuals."""
        return sqrt(
            dot(self.point.form.m, self.point.primal_residual, self.point.primal_residual)
            + dot(self.n, self.point.bound_residual, self.point.bound_residual)
            + dot(self.point.form.n, self.point.dual_residual, self.point.dual_residual)
        )

    cdef int stop(self, Reason reason) noexcept nogil:
        """End the run, unless it has ended."""
        self.ended = self.termination.stop(reason)
        return 0


cdef inline double excess_share(double residual, double goal) noexcept nogil:
    return 1 - goal / residual if residual > goal else 0
