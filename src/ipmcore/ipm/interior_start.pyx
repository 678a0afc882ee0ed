"""A start for an objective that exists only inside the bounds.

The slack of each bound is the true distance to it, and Newton steps keep it so. The equations
need not hold.
"""

from libc.math cimport fabs

from ipmcore.base.memory cimport real_array, real_data
from ipmcore.base.vectors cimport clipped, fill, set_multiple
from ipmcore.ipm.iterate cimport Point
from ipmcore.ipm.parameters cimport START_DELTA
from ipmcore.transform.form cimport StandardForm
from ipmcore.transform.smooth cimport SmoothObjective

cdef double MARGIN = 0.1  # from a bound, in the units of the form
cdef double LEAST_MARGIN = 1e-6
cdef double KEPT_MARGIN = 1e-5  # for the activity of a row at a point that is kept
cdef double BOX_MARGIN = 0.25  # at most, as a share of the width
cdef double WILD_GROWTH = 1e3  # a gradient that grows by more than this and than x does
cdef double RETREAT = 0.25
cdef int MAX_RETREATS = 8
cdef double LEAST_MU = 1e-3


cdef bint interior_start(NewtonSystem system, Iterate point, const double* x, bint keep) except -1:
    """Start at the point x of f, where f is defined. Returns False if nothing could be factored.

    Unless `keep` is set, x first moves towards Ax = b, as far as f stays tame.
    """
    cdef StandardForm form = point.form
    cdef Point step = Point(form)
    cdef Py_ssize_t k
    form.chain.forward(x, step.arena.reals(form.model.m))
    form.load_x(form.chain.x, point.x)
    for k in range(form.n_lower):
        if form.variables.source[k] < form.model.n:
            continue
        if not keep:  # `approach` is to move x into the row, so its activity stays near the side
            point.x[k] = max(point.x[k], form.bound[k])
            if k < form.n_boxed:
                point.x[k] = min(point.x[k], -form.bound[form.n_lower + k])
        if not (keep and is_inside(form, k, point.x[k])):
            point.x[k] = inside(form, k, point.x[k], MARGIN)
    point.evaluate()
    fill(form.n, 1, system.diagonal)
    fill(form.m, START_DELTA, system.delta)
    if not system.factor_diagonal():
        return False
    if form.m and not keep:
        fill(form.n, 0, system.g)
        system.kkt.solve(system.g, point.primal_residual, step.x, step.y)
        approach(point, step)
    set_multiple(form.n, -1, point.gradient, system.g)
    fill(form.m, 0, system.r)
    system.kkt.solve(system.g, system.r, step.x, point.y)
    set_multiple(form.n, -1, step.x, system.g)
    point.set_slacks_from_x()
    centre_multipliers(point, system.g)
    return True


cdef bint is_inside(StandardForm form, Py_ssize_t k, double value) noexcept:
    if k < form.n_boxed and -value - form.bound[form.n_lower + k] < KEPT_MARGIN:
        return False
    return value - form.bound[k] >= KEPT_MARGIN


cdef double inside(StandardForm form, Py_ssize_t k, double value, double margin) noexcept:
    """A value for variable k that is inside its bounds by as much as this one was outside."""
    cdef double lower = form.bound[k], upper
    margin = max(margin, 1e-8 * fabs(lower))
    if k >= form.n_boxed:
        return max(value, lower + max(margin, lower - value))
    upper = -form.bound[form.n_lower + k]
    margin = min(max(margin, lower - value, value - upper), BOX_MARGIN * (upper - lower))
    return min(max(value, lower + margin), upper - margin)


cdef int approach(Iterate point, Point step) except -1:
    cdef StandardForm form = point.form
    cdef SmoothObjective objective = form.objective
    cdef Py_ssize_t k
    origin = real_array(point.x, form.n)
    cdef const double* x = real_data(origin, form.n)
    cdef double margin = 0  # 1000 weights that sum to 1 cannot each be 0.1 inside
    for k in range(form.n_lower):
        margin += min(fabs(x[k] + step.x[k] - form.bound[k]), 1) / form.n_lower
    margin = clipped(margin, LEAST_MARGIN, MARGIN)
    for k in range(form.n_lower):
        step.x[k] = inside(form, k, x[k] + step.x[k], margin) - x[k]
    cdef double share = 1, tame = WILD_GROWTH * (1 + point.gradient_norm)
    for _ in range(MAX_RETREATS):
        for k in range(form.n):
            point.x[k] = x[k] + share * step.x[k]
        point.evaluate()
        if point.gradient_norm <= tame * (1 + point.x_norm) and objective.is_defined(point.x):
            return 0
        share *= RETREAT
    set_multiple(form.n, 1, x, point.x)
    return point.evaluate()


cdef void centre_multipliers(Iterate point, const double* reduced_costs) noexcept:
    """z = mu / t, where mu is the mean product of a reduced cost and its slack, or x if less."""
    cdef Py_ssize_t j, k, upper = point.form.n_lower, n_pairs = point.form.n_pairs
    cdef double total = 0
    for k in range(n_pairs):
        j = k if k < upper else k - upper
        total += min(point.t[k], 1 + fabs(point.x[j])) * fabs(reduced_costs[j])
    cdef double mu = max(total / max(n_pairs, 1), LEAST_MU)
    for k in range(n_pairs):
        point.z[k] = mu / point.t[k]
