"""Makes the default method converge from far away when the objective is not quadratic.

The predictor-corrector step is taken while the line search accepts it and mu falls. Otherwise mu is
held, and damped Newton steps descend on the barrier function until the iterate is near its
minimiser, as in the classical barrier method.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ipmcore.base.vectors cimport dot
from ipmcore.ipm.orthant cimport mu_after, ratio_test
from ipmcore.ipm.proximal cimport adapt_proximal_term

# f may be singular at a bound, and Newton's method is slow to come back from one.
cdef double SMOOTH_BETA = 0.99
# Where the last step cut the dual residual to FAST_CUT, the model is good enough for FINAL_BETA.
cdef double FAST_CUT = 0.2
cdef double FINAL_BETA = 0.9999
cdef double ACCEPTED_SHARE = 0.03  # of a corrected step, that the line search must accept
cdef double MU_GROWTH = 2  # the most that a corrected step may raise mu above its least so far
# After this many feasible steps that cut mu by less than USEFUL_CUT, it is cut by FORCED_CUT.
cdef int IDLE_STEPS = 6
cdef double USEFUL_CUT = 0.8
cdef double FORCED_CUT = 0.1
cdef double FEASIBLE = 1e-6
cdef double LEAST_MU_SHARE = 0.03  # a mu far below the dual residual would not smooth the problem
cdef double CEILING_CUT = 0.2  # of a held mu, the most that the next may be
cdef double ROW_SHARE = 0.1  # of the price of the primal residual, the least mu that is held
cdef double VALUE_NOISE = 1e-10
cdef double CENTRED = 10  # the Newton decrement, over the sum of the products, that ends a hold
cdef double SHORTEST_STEP = 1e-30
cdef double PRODUCT_RANGE = 100  # about mu, for the products after a barrier step
cdef double ABSORBED_FACTOR = 3  # the most by which the remainder may change a multiplier
cdef double NEGLIGIBLE_RESIDUAL = 1e-13
cdef double LARGE_X = 1e2  # beyond this the Newton system's own regularisation fades as 1 / x^2


@cython.final
cdef class Globalisation:
    def __init__(self, NewtonSystem system):
        self.arena, self.system, self.search = Arena(), system, LineSearch(system)
        self.centring = self.arena.reals(system.form.n_pairs)
        self.regularisation_scale = system.regularisation_scale
        # The one that is held, or the least since then.
        self.mu = INFINITY if system.form.n_pairs else 0
        self.ceiling = INFINITY

    cdef void forgive_rounding(self, Iterate point) noexcept nogil:
        """Leave a row alone once it holds to rounding.

        If it forces x to a bound where the slope is infinite, y could otherwise never catch up.
        """
        cdef Py_ssize_t i
        for i in range(point.form.m):
            if fabs(point.primal_residual[i]) <= NEGLIGIBLE_RESIDUAL:
                point.primal_residual[i] = 0

    cdef int advance(self, Iterate point, Point direction, Steps* steps) except -1 nogil:
        """Move the point, by this step or a safer one. Returns 0 if no step will do."""
        with gil:
            if point.form.n_pairs and not self.recentring:
                if self.is_idle(point):
                    self.mu *= FORCED_CUT
                elif self.corrected_step(point, direction, steps):
                    return 1
                else:
                    self.hold(point)
                self.idle = 0
            if point.form.n_pairs and not is_feasible(point):
                self.mu = max(self.mu, ROW_SHARE * row_product(point))
            return self.barrier_step(point, direction, steps)

    cdef void hold(self, Iterate point) noexcept:
        """Choose mu. At feasible points each is below the last, so the holds cannot cycle."""
        self.mu = max(point.mu, LEAST_MU_SHARE * residual_product(point))
        if is_feasible(point):
            self.mu = min(self.mu, self.ceiling)
            self.ceiling = CEILING_CUT * self.mu

    cdef bint is_idle(self, Iterate point) noexcept:
        if point.mu < USEFUL_CUT * self.mu:
            self.mu, self.idle = point.mu, 0
        elif is_feasible(point):
            self.idle += 1
        return self.idle > IDLE_STEPS

    cdef bint corrected_step(self, Iterate point, Point direction, Steps* steps) except -1:
        cdef bint is_converging = point.dual_infeasibility <= FAST_CUT * self.last_residual
        cdef double beta = FINAL_BETA if is_converging else SMOOTH_BETA
        cdef double longest = ratio_test(point, direction, beta, 2).primal
        longest = min(longest, steps.primal)
        if not mu_after(point, direction, steps[0]) <= MU_GROWTH * self.mu:
            return False
        self.search.set_direction(point, direction, 0)
        cdef double alpha = self.search.step_length(longest, ACCEPTED_SHARE * longest)
        if alpha == 0 or self.search.value > highest_value(point, direction):
            return False
        steps[0] = Steps(alpha, steps.dual * min(alpha / steps.primal, 1))
        self.adapt_regularisation(point, alpha, longest)
        point.move(direction, steps.primal, steps.dual)
        self.absorb_remainder(point, alpha)
        return True

    cdef bint barrier_step(self, Iterate point, Point direction, Steps* steps) except -1:
        cdef Py_ssize_t k, n_pairs = point.form.n_pairs
        cdef double centred
        if n_pairs:
            for k in range(n_pairs):
                self.centring[k] = self.mu - point.t[k] * point.z[k]
            self.system.solve(point, self.centring, 1, 1, direction)
            self.system.refine(point, 1, 1, direction)
        cdef Steps longest = ratio_test(point, direction, SMOOTH_BETA, 2)
        longest = Steps(min(longest.primal, 1), min(longest.dual, 1))
        self.search.set_direction(point, direction, self.mu)
        steps[0] = Steps(self.search.step_length(longest.primal, SHORTEST_STEP), longest.dual)
        if steps.primal == 0:
            return False
        self.recentring = self.search.decrement > CENTRED * steps.primal * n_pairs * self.mu
        self.adapt_regularisation(point, steps.primal, longest.primal)
        point.move(direction, steps.primal, steps.dual)
        for k in range(n_pairs):
            centred = self.mu / point.t[k]
            point.z[k] = max(min(point.z[k], centred * PRODUCT_RANGE), centred / PRODUCT_RANGE)
        return True

    cdef void absorb_remainder(self, Iterate point, double alpha) noexcept:
        """Give the multipliers of the bounds what the linear model missed of the new gradient.

        Otherwise a variable that tends to a bound where the curvature is infinite, as that of
        x ln x is, would renew its dual residual at every step.
        """
        cdef Py_ssize_t j, k, upper = point.form.n_lower
        cdef double remainder
        for j in range(upper):
            k = j
            remainder = self.search.gradient[j] - point.gradient[j] - alpha * self.search.bend[j]
            if j < point.form.n_boxed and point.t[upper + j] < point.t[j]:
                k, remainder = upper + j, -remainder
            point.z[k] = max(
                min(point.z[k] + remainder, point.z[k] * ABSORBED_FACTOR),
                point.z[k] / ABSORBED_FACTOR,
            )

    cdef void adapt_regularisation(self, Iterate point, double alpha, double longest) noexcept:
        adapt_proximal_term(self.search, alpha, longest)
        cdef double fading = max(point.x_norm / LARGE_X, 1) ** 2
        self.system.regularisation_scale = self.regularisation_scale / fading
        self.last_residual = point.dual_infeasibility


cdef double highest_value(Iterate point, Point direction) noexcept:
    """In a corrected step f may grow by the price of centring, and of meeting the rows."""
    cdef Py_ssize_t i
    cdef double total = point.complementarity + VALUE_NOISE * (1 + fabs(point.primal_objective))
    for i in range(point.form.m):
        total += (fabs(point.y[i]) + fabs(direction.y[i])) * fabs(point.primal_residual[i])
    return point.primal_objective + total


cdef bint is_feasible(Iterate point) noexcept:
    return point.primal_infeasibility <= FEASIBLE * (1 + point.x_norm)


cdef double row_product(Iterate point) noexcept:
    """What meeting the rows will cost at the present multipliers, for each pair."""
    return fabs(dot(point.form.m, point.y, point.primal_residual)) / point.form.n_pairs


cdef double residual_product(Iterate point) noexcept:
    """The mean of dual residual times slack, with no slack counted as more than x itself."""
    cdef Py_ssize_t j
    cdef double total = 0
    for j in range(point.form.n_lower):
        total += fabs(point.dual_residual[j]) * min(point.t[j], 1 + fabs(point.x[j]))
    return total / point.form.n_lower
