"""What every method asks of the pairs (t, z): the ratio test, and their mean product."""

from libc.math cimport INFINITY

from ipmcore.base.types cimport in_vector, out_vector, vectorised
from ipmcore.base.vectors cimport LANES, fill, lane_blocks, lane_max, lane_sum


cdef Steps ratio_test(Point point, Point direction, double beta, double cap) noexcept nogil:
    """beta * min(cap, the longest step that keeps t >= 0), and the same for z.

    The papers' rule is beta = 0.9 and cap = 1. With cap = 1 / beta a full step is possible.
    """
    cdef Steps steps
    cdef double weight = 0
    weighted_ratio_tests(point, direction, direction, 1, &weight, &steps)
    return Steps(beta * min(cap, steps.primal), beta * min(cap, steps.dual))


cdef void weighted_ratio_tests(
    Point point, Point direction, Point corrector, int count, const double* weights, Steps* out
) noexcept nogil:
    """The longest steps along direction + weight * corrector, for several weights in one pass."""
    cdef double primal[MAX_WEIGHTS * LANES]
    cdef double dual[MAX_WEIGHTS * LANES]
    cdef Py_ssize_t n = point.form.n_pairs
    cdef int w
    for w in range(count):
        fill(min(n, <Py_ssize_t>LANES), 0, primal + w * LANES)
        fill(min(n, <Py_ssize_t>LANES), 0, dual + w * LANES)
    fastest_decay(n, point.t, direction.t, corrector.t, count, weights, primal)
    fastest_decay(n, point.z, direction.z, corrector.z, count, weights, dual)
    for w in range(count):
        out[w].primal = reciprocal(lane_max(n, primal + w * LANES))
        out[w].dual = reciprocal(lane_max(n, dual + w * LANES))


cdef double mu_after(Point point, Point direction, Steps steps) noexcept nogil:
    """The mean of the products t z after these steps."""
    cdef double lanes[LANES]
    fill(LANES, 0, lanes)
    moved_products(point.form.n_pairs, point.t, direction.t, point.z, direction.z, steps, lanes)
    return lane_sum(point.form.n_pairs, lanes) / max(point.form.n_pairs, 1)


cdef double ambiguity(Point point) noexcept nogil:
    """The largest min(t, z). Near a solution it is about the distance to one."""
    cdef Py_ssize_t k
    cdef double largest = 0
    for k in range(point.form.n_pairs):
        largest = max(largest, min(point.t[k], point.z[k]))
    return largest


cdef inline double reciprocal(double rate) noexcept nogil:
    return 1 / rate if rate > 0 else INFINITY


cdef vectorised fastest_decay(
    Py_ssize_t n, in_vector v, in_vector dv, in_vector correction,
    int count, in_vector weights, out_vector lanes,
) noexcept nogil:
    """For each weight, the largest -(dv + weight * correction) / v."""
    cdef double base[LANES]
    cdef double slope[LANES]
    cdef Py_ssize_t block, first, k, w, width
    cdef double scale
    for block in range(lane_blocks(n)):
        first = block * LANES
        width = min(<Py_ssize_t>LANES, n - first)
        for k in range(width):
            scale = -1 / v[first + k]
            base[k], slope[k] = scale * dv[first + k], scale * correction[first + k]
        for w in range(count):
            for k in range(width):
                lanes[w * LANES + k] = max(lanes[w * LANES + k], base[k] + weights[w] * slope[k])


cdef vectorised moved_products(
    Py_ssize_t n, in_vector t, in_vector dt, in_vector z, in_vector dz, Steps steps,
    out_vector lanes,
) noexcept nogil:
    cdef Py_ssize_t block, first, k
    for block in range(lane_blocks(n)):
        first = block * LANES
        for k in range(min(<Py_ssize_t>LANES, n - first)):
            lanes[k] += (
                (t[first + k] + steps.primal * dt[first + k])
                * (z[first + k] + steps.dual * dz[first + k])
            )
