"""Starting points for the infeasible methods."""

from libc.math cimport fabs, sqrt

from ipmcore.base.vectors cimport add_multiple, fill, set_multiple
from ipmcore.ipm.iterate cimport Point
from ipmcore.ipm.parameters cimport (
    BALANCE,
    COLD_GAP,
    LEAST_SHIFT,
    LEAST_WARM_GAP,
    OVERSHOOT,
    REMOTE_BOUND,
    START_DELTA,
    WARM_FLOOR,
    WARM_SHARE,
    WIDENING,
)


cdef bint least_squares_start(NewtonSystem system, Iterate point) except -1:
    """Mehrotra's start (1992). Returns False if the system could not be factored.

    x is the solution of Ax = b nearest to the bounds' point of least norm, and y makes the
    reduced costs least. The slacks and multipliers that follow are shifted to be positive.
    """
    cdef Point step = Point(point.form)
    cdef bint factored
    with nogil:
        factored = project(system, point, step)
        if factored:
            shift_inside(point, LEAST_SHIFT, LEAST_SHIFT)
    return factored


cdef bint warm_start(Iterate point) except -1:
    """Move a loaded solution of a nearby problem inside. Returns False if it is too far off.

    The larger member of each pair tells which side is active, and stays. The residuals that this
    leaves set mu, and the smaller member is raised until the product is mu.
    """
    cdef Py_ssize_t k, n_pairs = point.form.n_pairs
    cdef double* t = point.t
    cdef double* z = point.z
    cdef double gap = 0
    for k in range(n_pairs):
        if t[k] > z[k]:
            t[k], z[k] = max(t[k], 0), 0
        else:
            t[k], z[k] = 0, max(z[k], 0)
    point.evaluate()
    for k in range(point.form.m):
        gap += fabs(point.primal_residual[k]) * (WARM_FLOOR + fabs(point.y[k]))
    for k in range(n_pairs):
        gap += fabs(point.bound_residual[k]) * (WARM_FLOOR + z[k])
    for k in range(point.form.n):
        gap += fabs(point.dual_residual[k]) * (WARM_FLOOR + fabs(point.x[k]))
    cdef double size = 1 + fabs(point.primal_objective) + WARM_FLOOR * point.form.m
    if not gap < COLD_GAP * size:
        return False
    cdef double mu = max(WARM_SHARE * gap, LEAST_WARM_GAP * size) / max(n_pairs, 1)
    cdef double root = sqrt(mu)
    for k in range(n_pairs):
        if t[k] > z[k]:
            t[k] = max(t[k], root)
            z[k] = mu / t[k]
        else:
            z[k] = max(z[k], root)
            t[k] = mu / z[k]
    return True


cdef int project(NewtonSystem system, Iterate point, Point step) except -1 nogil:
    cdef Py_ssize_t k, m = point.form.m, n = point.form.n
    cdef Py_ssize_t upper = point.form.n_lower, n_boxed = point.form.n_boxed
    fill(n, 0, point.x)
    for k in range(upper):
        point.x[k] = max(point.form.bound[k], 0)
    for k in range(n_boxed):
        point.x[k] = min(point.x[k], -point.form.bound[upper + k])
    point.evaluate()

    fill(n, 1, system.diagonal)
    add_multiple(n, 1, point.form.objective.diagonal, system.diagonal)
    fill(m, START_DELTA, system.delta)
    if not system.factor_diagonal():
        return False
    fill(n, 0, system.g)
    system.kkt.solve(system.g, point.primal_residual, step.x, step.y)
    add_multiple(n, 1, step.x, point.x)
    point.evaluate()

    set_multiple(n, -1, point.gradient, system.g)
    fill(m, 0, system.r)
    system.kkt.solve(system.g, system.r, step.x, point.y)
    point.set_slacks_from_x()
    set_multiple(upper, -1, step.x, point.z)
    for k in range(n_boxed):
        point.z[k], point.z[upper + k] = max(-step.x[k], 0), max(step.x[k], 0)
    return True


cdef void widen(Iterate point) noexcept nogil:
    """Start afresh from an evaluated point, with room beyond the sizes that it has reached."""
    cdef double dual_size = max(point.y_norm, point.gradient_norm)
    shift_inside(point, WIDENING * (1 + point.x_norm), WIDENING * (1 + dual_size))


cdef void shift_inside(Iterate point, double primal, double dual) noexcept nogil:
    """Add at least these amounts to the slacks and the multipliers."""
    cdef Py_ssize_t k, near = 0, n_pairs = point.form.n_pairs
    cdef double* t = point.t
    cdef double* z = point.z
    cdef double far = REMOTE_BOUND * (1 + point.x_norm)
    cdef double products = 0, slacks = 0, multipliers = 0
    for k in range(n_pairs):
        primal, dual = max(primal, -OVERSHOOT * t[k]), max(dual, -OVERSHOOT * z[k])
    for k in range(n_pairs):
        if t[k] < far:
            products += (t[k] + primal) * (z[k] + dual)
            slacks += t[k] + primal
            multipliers += z[k] + dual
            near += 1
    if near:
        primal += BALANCE * products / multipliers
        dual += BALANCE * products / slacks
    for k in range(n_pairs):
        z[k] = z[k] + dual if t[k] < far else primal * dual / t[k]
        t[k] += primal
