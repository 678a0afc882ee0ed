"""The line search for an objective that is not quadratic.

The merit function is the barrier Lagrangian at the multipliers that the step leads to,

    phi(v) = f(x + v) - mu sum ln t(x + v) - (y + dy)'A v.

With B the barrier's part of the Newton matrix, its slope along the Newton direction for mu is
-dx'(H + B)dx. So Armijo's test always ends, and needs no penalty parameter. A direction with
correctors belongs to no one mu. For it the barrier is replaced by the quadratic of curvature B
that gives the same slope, and a quadratic f then passes at once.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, log1p

from ipmcore.base.vectors cimport add_multiple, clipped, dot, fill, set_multiple
from ipmcore.ipm.orthant cimport ratio_test

cdef double ARMIJO = 0.02
# A step whose overshoot exceeds OVERSHOT is replaced by a minimiser of phi. That lands on a kink of
# a nearly piecewise linear f, where the next Hessian sees it. The search ends at the share LEVEL
# of the first slope, or after MOST_REFINEMENTS trials that pass Armijo's test.
cdef double OVERSHOT = 0.7
cdef double LEVEL = 1e-3
cdef int MOST_REFINEMENTS = 20
cdef double END_MARGIN = 0.02  # of the bracket, that a trial keeps from its ends
cdef double UNDEFINED_SHRINK = 0.25
cdef double STEEP = 10  # beyond this slope, as on e^x, the tangents meet too near the far end
cdef double PARABOLIC = 0.1  # the tangents of a parabola meet this near the middle
cdef double ROUNDING = 1e-15  # of f: a decrement this small is not worth a search
cdef double SHORTEST_BRACKET = 1e-9
# Where values differ by less than this share of their terms, the gradients decide instead.
cdef double VALUE_NOISE = 1e-10
# Far out on e^x or x^4, Newton's steps are much too short. A full step is doubled while that
# helps, if its overshoot is below FLATTENING (a quadratic's is 1/2) and the equations hold.
cdef double FLATTENING = 0.45
cdef double STILL_FALLING = 0.1  # of the first slope, that must be left
cdef double LONGEST_EXTENSION = 1024
cdef double EXTENSION_BETA = 0.5
cdef double FEASIBLE = 1e-9


cdef struct Trial:
    double alpha, value, slope  # the last two are phi's, over the decrement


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
        cdef double alpha = longest
        if not alpha > shortest:
            return 0
        self.overshoot(alpha)
        if alpha == 1 and self.excess < FLATTENING and self.slope < -STILL_FALLING:
            alpha = self.extend(self.excess)
        if not self.excess <= OVERSHOT:
            alpha = self.minimise(alpha, shortest)
        while alpha > shortest:
            if self.excess <= 1 - ARMIJO and self.objective.is_defined(self.x):
                return alpha
            alpha *= UNDEFINED_SHRINK
            self.overshoot(alpha)
        return 0

    cdef double minimise(self, double longest, double shortest) except -1:
        """From a failed trial, narrow a bracket of the minimiser. Returns 0 if it is too near."""
        cdef Trial low = Trial(0, 0, -1), high = Trial(longest, INFINITY, INFINITY), trial
        cdef double width, alpha = longest
        cdef int refinements = 0
        cdef bint is_noise = self.decrement <= ROUNDING * fabs(self.point.primal_objective)
        while True:
            trial = Trial(alpha, alpha * (self.excess - 1), self.slope)
            if self.excess <= 1 - ARMIJO:
                refinements += 1
                if fabs(trial.slope) <= LEVEL or refinements > MOST_REFINEMENTS:
                    return alpha
                # The slopes of a convex phi rise, so others are noise, as from finite differences.
                if is_noise or not low.slope - LEVEL <= trial.slope <= high.slope + LEVEL:
                    return alpha
            if self.excess <= 1 - ARMIJO and trial.slope < 0:
                low = trial
            else:
                high = trial
            if high.alpha <= shortest:
                return 0
            width = high.alpha - low.alpha
            if width <= SHORTEST_BRACKET * high.alpha:
                self.overshoot(low.alpha)
                return low.alpha
            alpha = low.alpha + next_share(low, high) * width
            self.overshoot(alpha)

    cdef double extend(self, double excess) except -1:
        """From the trial at a full step, double it while phi still falls there."""
        cdef Iterate point = self.point
        if point.primal_infeasibility > FEASIBLE * (1 + point.x_norm):
            return 1
        cdef double gain, best = 1 - excess, alpha = 1
        cdef double longest = ratio_test(point, self.direction, EXTENSION_BETA, INFINITY).primal
        if self.decrement <= ROUNDING * fabs(point.primal_objective):
            return 1
        while 2 * alpha <= min(longest, LONGEST_EXTENSION):
            gain = 2 * alpha * (1 - self.overshoot(2 * alpha))
            if not gain > best:
                self.overshoot(alpha)
                break
            alpha, best = 2 * alpha, gain
        return alpha

    cdef double overshoot(self, double alpha) except -1:
        """How far phi lies above its tangent at this step, over how far the tangent has fallen.

        It is kept as `excess`, and the slope of phi over the decrement as `slope`.
        """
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
            self.excess = self.slope = INFINITY
            return INFINITY
        rise = self.value - point.primal_objective - alpha * dot(n, point.gradient, dx)
        if fabs(rise - alpha * turn / 2) <= VALUE_NOISE * terms:
            rise = alpha * turn / 2
        rise = max(rise, 0) + self.barrier_rise(alpha, &turn)
        self.excess = rise / (alpha * self.decrement) if rise > 0 else 0
        self.slope = turn / self.decrement - 1
        return self.excess

    cdef double barrier_rise(self, double alpha, double* slope) noexcept:
        """The barrier's height above its tangent. Its gain in slope is added to `slope`."""
        cdef Py_ssize_t k
        cdef double change, total = 0, turn = 0
        if self.mu == 0:
            slope[0] += alpha * self.barrier_curvature
            return alpha * alpha * self.barrier_curvature / 2
        for k in range(self.point.form.n_pairs):
            change = alpha * self.direction.t[k] / self.point.t[k]
            total += change - log1p(change)
            turn += change * change / (1 + change)
        slope[0] += self.mu * turn / alpha
        return self.mu * total


cdef double next_share(Trial low, Trial high) noexcept:
    """Where in the bracket to try: at the kink that its tangents suggest, or by the secant rule."""
    cdef double chord = (high.value - low.value) / (high.alpha - low.alpha)
    cdef double share = (high.slope - chord) / (high.slope - low.slope)
    if not 0 <= share <= 1:
        return UNDEFINED_SHRINK
    if fabs(share - 0.5) < PARABOLIC:
        share = low.slope / (low.slope - high.slope)
    return clipped(share, END_MARGIN, 1 - END_MARGIN if high.slope <= STEEP else 0.5)
