"""Backtracking for an objective that is not quadratic.

The merit function is the barrier Lagrangian at the multipliers that the step leads to,

    phi(v) = f(x + v) - mu sum ln t(x + v) - (y + dy)'A v.

With B the barrier's part of the Newton matrix, its slope along the Newton direction for mu is
-dx'(H + B)dx. So Armijo's test always ends, and needs no penalty parameter. A direction with
correctors belongs to no one mu. For it the barrier is replaced by the quadratic of curvature B
that gives the same slope, and a quadratic f then passes at once.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, log1p

from ipmcore.base.vectors cimport add_multiple, dot, fill, set_multiple
from ipmcore.ipm.orthant cimport ratio_test

cdef double ARMIJO = 0.02
cdef double LEAST_SHRINK = 0.5
cdef double MOST_SHRINK = 0.1
# Where values differ by less than this share of their terms, the gradients decide instead.
cdef double VALUE_NOISE = 1e-10
# Far out on e^x or x^4, Newton's steps are much too short. A full step is doubled while that
# helps, if its overshoot is below FLATTENING (a quadratic's is 1/2) and the equations hold.
cdef double FLATTENING = 0.45
cdef double LONGEST_EXTENSION = 1024
cdef double EXTENSION_BETA = 0.5
cdef double FEASIBLE = 1e-9


@cython.final
cdef class LineSearch:
    """Call `set_direction`, then `step_length`. That leaves `value` and `gradient` at its step."""

    def __init__(self, NewtonSystem system):
        self.arena, self.system, self.objective = Arena(), system, system.form.objective
        self.x, self.gradient = self.arena.reals(system.form.n), self.arena.reals(system.form.n)
        self.bend = self.arena.reals(system.form.n)

    cdef void set_direction(self, Iterate point, Point direction, double mu) noexcept:
        """Take the Newton direction for this mu, or with mu = 0, one with correctors."""
        cdef Py_ssize_t j, n = point.form.n
        self.point, self.direction, self.mu, self.barrier_curvature = point, direction, mu, 0
        fill(n, 0, self.bend)
        self.objective.add_jacobian_product(1, direction.x, self.bend)
        for j in range(n):
            self.barrier_curvature += (
                (self.system.diagonal[j] - self.objective.diagonal[j]) * direction.x[j] ** 2
            )
        self.decrement = self.barrier_curvature + max(dot(n, direction.x, self.bend), 0)

    cdef double step_length(self, double longest, double shortest) except -1:
        """A step that passes Armijo's test and ends where f is defined, or 0 if there is none."""
        cdef double excess, alpha = longest
        while alpha > shortest:
            excess = self.overshoot(alpha)
            if alpha == 1 and excess < FLATTENING:
                alpha = self.extend(excess)
            if excess <= 1 - ARMIJO and self.objective.is_defined(self.x):
                return alpha
            # The minimiser of the parabola that fits phi is at alpha / (2 excess).
            alpha = min(alpha, longest) * max(min(0.5 / excess, LEAST_SHRINK), MOST_SHRINK)
        return 0

    cdef double extend(self, double excess) except -1:
        """From the trial at a full step, double it while phi still falls there."""
        cdef Iterate point = self.point
        if point.primal_infeasibility > FEASIBLE * (1 + point.x_norm):
            return 1
        cdef double gain, best = 1 - excess, alpha = 1
        cdef double longest = ratio_test(point, self.direction, EXTENSION_BETA, INFINITY).primal
        if self.decrement <= VALUE_NOISE * (1 + fabs(point.primal_objective)):
            return 1
        while 2 * alpha <= min(longest, LONGEST_EXTENSION):
            gain = 2 * alpha * (1 - self.overshoot(2 * alpha))
            if not gain > best:
                self.overshoot(alpha)
                break
            alpha, best = 2 * alpha, gain
        return alpha

    cdef double overshoot(self, double alpha) except -1:
        """How far phi lies above its tangent at this step, over how far the tangent has fallen."""
        cdef Iterate point = self.point
        cdef const double* dx = self.direction.x
        cdef Py_ssize_t j, n = point.form.n
        cdef double rise, terms = 1 + fabs(point.primal_objective), turn = 0
        self.system.kkt.budget.poll()
        set_multiple(n, 1, point.x, self.x)
        add_multiple(n, alpha, dx, self.x)
        self.objective.evaluate(self.x, &self.value, self.gradient)
        for j in range(n):
            turn += (self.gradient[j] - point.gradient[j]) * dx[j]
            terms += fabs(point.gradient[j] * point.x[j])
        if not isfinite(self.value + turn):
            return INFINITY
        rise = self.value - point.primal_objective - alpha * dot(n, point.gradient, dx)
        if fabs(rise - alpha * turn / 2) <= VALUE_NOISE * terms:
            rise = alpha * turn / 2
        rise = max(rise, 0) + self.barrier_rise(alpha)
        return rise / (alpha * self.decrement) if rise > 0 else 0

    cdef double barrier_rise(self, double alpha) noexcept:
        cdef Py_ssize_t k
        cdef double change, total = 0
        if self.mu == 0:
            return alpha * alpha * self.barrier_curvature / 2
        for k in range(self.point.form.n_pairs):
            change = alpha * self.direction.t[k] / self.point.t[k]
            total += change - log1p(change)
        return self.mu * total
