"""How far the default method steps."""

from ipmcore.base.vectors cimport fill, largest_magnitude
from ipmcore.ipm.orthant cimport mu_after, ratio_test
from ipmcore.ipm.parameters cimport BLOCKING_SHARE, LARGEST_BETA, LEAST_BETA, SPLIT_RESIDUAL


cdef Steps long_steps(Iterate point, Point direction, double beta, double* scratch) noexcept nogil:
    """The primal and the dual step. With beta = 0 the fraction adapts. `scratch` has n entries."""
    cdef Steps steps = (
        ratio_test(point, direction, beta, 1 / beta) if beta else adaptive_steps(point, direction)
    )
    if not point.form.objective.is_linear and not may_split(point, direction, steps, scratch):
        steps.primal = steps.dual = min(steps.primal, steps.dual)
    return steps


cdef Steps adaptive_steps(Iterate point, Point direction) noexcept nogil:
    cdef Py_ssize_t n = point.form.n_pairs
    cdef Steps longest = ratio_test(point, direction, 1, 2)
    cdef Steps full = Steps(min(longest.primal, 1), min(longest.dual, 1))
    cdef double keep = BLOCKING_SHARE * mu_after(point, direction, full)
    return Steps(
        stop_short(n, point.t, direction.t, longest.primal, point.z, direction.z, full.dual, keep),
        stop_short(n, point.z, direction.z, longest.dual, point.t, direction.t, full.primal, keep),
    )


cdef double stop_short(
    Py_ssize_t n, const double* v, const double* dv, double longest,
    const double* partner, const double* dpartner, double partner_step, double keep,
) noexcept nogil:
    """The step that leaves the pair which blocks at `longest` with the product `keep`."""
    cdef Py_ssize_t k
    cdef double other, beta = LARGEST_BETA, beyond = longest * (1 + 1e-12)
    if longest * LEAST_BETA >= 1:
        return 1
    for k in range(n):
        if v[k] + beyond * dv[k] <= 0:
            other = partner[k] + partner_step * dpartner[k]
            beta = min(beta, 1 - keep / (v[k] * other)) if other > 0 else LEAST_BETA
    return min(max(beta, LEAST_BETA) * longest, 1)


cdef bint may_split(Iterate point, Point direction, Steps steps, double* added) noexcept nogil:
    """Unequal steps add (alpha_x - alpha_s) H dx to the dual residual."""
    fill(point.form.n, 0, added)
    point.form.objective.add_jacobian_product(steps.primal - steps.dual, direction.x, added)
    return largest_magnitude(point.form.n, added) <= SPLIT_RESIDUAL * max(
        point.dual_infeasibility, point.mu / (1 + point.x_norm)
    )
