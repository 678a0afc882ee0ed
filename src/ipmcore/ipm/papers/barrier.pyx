"""What the papers' three methods share: a barrier parameter mu that falls by the factor 1 - theta.

From an infeasible point they follow the central path of the perturbed problems, whose residuals
are those of the start times mu/mu0. That path exists even where the problem has no interior.

A Newton step on an objective that is not quadratic leaves a dual residual of its own. So on an
LCCO every method removes that residual, and a line search shortens a step that goes too far.
"""

from libc.math cimport INFINITY, NAN, sqrt

from ipmcore.base.vectors cimport copy, dot
from ipmcore.ipm.orthant cimport Steps, ratio_test
from ipmcore.model.solution cimport FACTORISATION_FAILED, MU_UNDERFLOWED, SOLVED_BY_PAPER_RULE

cdef double LEAST_MU = 1e-290
# A residual lags if it is RESIDUAL_LAG times its share of mu, unless its relative error is below
# NEGLIGIBLE times the tolerance, or is ROUNDING.
cdef double RESIDUAL_LAG = 10
cdef double NEGLIGIBLE = 0.1
cdef double ROUNDING = 1e-12
cdef double SHORTEST_SHARE = 1e-20  # of a step, that the line search may leave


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
            self.removes_drift = (
                point.primal_infeasibility <= ROUNDING * (1 + point.x_norm)
                and point.dual_infeasibility <= ROUNDING * (1 + point.gradient_norm)
            )
        if point.form.objective.is_smooth:
            self.search = LineSearch(system)
            if residuals != REMOVE:  # a residual this small adds less than mu to the gap
                self.dual_per_mu = max(
                    self.dual_per_mu if residuals == FOLLOW else 0, 1 / (1 + point.x_norm)
                )

    cdef int run(self) except -1:
        with nogil:
            self.measure(0, self.mu)
            self.report(0)
            self.loop()
        return self.stop(SOLVED_BY_PAPER_RULE)

    cdef int loop(self) except -1 nogil:
        """Iterate until `ended`, or until the paper's rule holds."""
        with gil:
            raise NotImplementedError

    cdef int measure(self, double alpha, double mu) except -1 nogil:
        """Set `proximity` and `centring` = -mu v psi'(v), for the point after a step alpha."""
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
        cdef double primal = excess_share(self.point.primal_infeasibility, mu * self.primal_per_mu)
        cdef double dual = excess_share(self.point.dual_infeasibility, mu * self.dual_per_mu)
        if self.removes_drift:
            primal = dual = 1
        if factored is not self.point:
            copy(factored.form.m, self.point.primal_residual, factored.primal_residual)
            copy(self.n, self.point.bound_residual, factored.bound_residual)
            copy(factored.form.n, self.point.dual_residual, factored.dual_residual)
        return self.system.solve(factored, self.centring, primal, dual, self.direction)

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

    cdef double guarded(self, double alpha) except -1 nogil:
        """alpha, or less where Newton's model of the objective is poor; 0 if no step will do."""
        if self.search is None:
            return alpha
        with gil:
            self.search.set_direction(self.point, self.direction, 0)
            return min(self.search.step_length(alpha, SHORTEST_SHARE * alpha), alpha)

    cdef int advance(self, double alpha) except -1 nogil:
        """Take one common step, which has been measured."""
        self.point.move(self.direction, alpha, alpha)
        return self.report(alpha)

    cdef int report(self, double alpha) except -1 nogil:
        self.termination.stats.Psi = self.proximity.Psi
        self.termination.stats.delta = self.proximity.delta
        self.ended = self.termination.finished(self.point, Steps(alpha, alpha))
        self.termination.stats.Psi = self.termination.stats.delta = NAN
        return 0

    cdef bint matters(self, double error) noexcept nogil:
        """With no bounds there is no Psi, so only the residuals can call for a step."""
        return self.n == 0 or error > max(NEGLIGIBLE * self.termination.limits.tolerance, ROUNDING)

    cdef bint primal_lags(self) noexcept nogil:
        return self.matters(self.termination.primal_error) and (
            self.point.primal_infeasibility > RESIDUAL_LAG * self.mu * self.primal_per_mu
        )

    cdef bint dual_lags(self) noexcept nogil:
        return self.matters(self.termination.dual_error) and (
            self.point.dual_infeasibility > RESIDUAL_LAG * self.mu * self.dual_per_mu
        )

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
