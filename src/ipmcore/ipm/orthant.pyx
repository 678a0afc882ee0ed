"""What every method asks of the pairs (t, z): the ratio test, and their mean product."""

from libc.math cimport INFINITY

from ipmcore.base.pool cimport run_both
from ipmcore.base.types cimport in_vector, out_vector, vectorised
from ipmcore.base.vectors cimport LANES, fill, lane_blocks, lane_max, lane_sum


# The ratio tests of one side, t or z.
cdef struct Decay:
    Py_ssize_t n
    const double* v
    const double* dv
    const double* correction
    int count
    const double* weights
    double* longest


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
    cdef double primal[MAX_WEIGHTS]
    cdef double dual[MAX_WEIGHTS]
    cdef Decay sides[2]
    cdef int w
    cdef Py_ssize_t n = point.form.n_pairs
    sides[0] = Decay(n, point.t, direction.t, corrector.t, count, weights, &primal[0])
    sides[1] = Decay(n, point.z, direction.z, corrector.z, count, weights, &dual[0])
    run_both(point.form.pool, test_side, sides)
    for w in range(count):
        out[w] = Steps(primal[w], dual[w])


cdef int test_side(void* sides, Py_ssize_t task, int _worker) except -1 nogil:
    cdef const Decay* side = <const Decay*>sides + task
    cdef double lanes[MAX_WEIGHTS * LANES]
    cdef int w
    for w in range(side.count):
        fill(min(side.n, <Py_ssize_t>LANES), 0, lanes + w * LANES)
    fastest_decay(side.n, side.v, side.dv, side.correction, side.count, side.weights, lanes)
    for w in range(side.count):
        side.longest[w] = reciprocal(lane_max(side.n, lanes + w * LANES))
    return 0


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
