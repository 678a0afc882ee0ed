"""Dense vector loops."""

from libc.math cimport fabs

from ipmcore.base.types cimport in_vector, out_vector, vectorised


cdef vectorised lane_dot(Py_ssize_t n, in_vector u, in_vector v, out_vector lanes) noexcept nogil:
    cdef Py_ssize_t block, first, k
    for block in range(lane_blocks(n)):
        first = block * LANES
        for k in range(min(<Py_ssize_t>LANES, n - first)):
            lanes[k] += u[first + k] * v[first + k]


cdef vectorised lane_largest(Py_ssize_t n, in_vector v, out_vector lanes) noexcept nogil:
    cdef Py_ssize_t block, first, k
    for block in range(lane_blocks(n)):
        first = block * LANES
        for k in range(min(<Py_ssize_t>LANES, n - first)):
            lanes[k] = max(lanes[k], fabs(v[first + k]))


cdef vectorised lane_magnitudes(Py_ssize_t n, in_vector v, out_vector lanes) noexcept nogil:
    cdef Py_ssize_t block, first, k
    for block in range(lane_blocks(n)):
        first = block * LANES
        for k in range(min(<Py_ssize_t>LANES, n - first)):
            lanes[k] += fabs(v[first + k])


cdef double dot(Py_ssize_t n, const double* u, const double* v) noexcept nogil:
    cdef double lanes[LANES]
    fill(LANES, 0, lanes)
    lane_dot(n, u, v, lanes)
    return lane_sum(lanes)


cdef double largest_magnitude(Py_ssize_t n, const double* v) noexcept nogil:
    """The infinity norm. NaN entries are passed over."""
    cdef double lanes[LANES]
    fill(LANES, 0, lanes)
    lane_largest(n, v, lanes)
    return lane_max(lanes)


cdef double sum_of_magnitudes(Py_ssize_t n, const double* v) noexcept nogil:
    cdef double lanes[LANES]
    fill(LANES, 0, lanes)
    lane_magnitudes(n, v, lanes)
    return lane_sum(lanes)


cdef vectorised add_scaled(
    Py_ssize_t n, double scale, in_vector v, out_vector out
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        out[k] += scale * v[k]


cdef vectorised set_scaled(
    Py_ssize_t n, double scale, in_vector v, out_vector out
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        out[k] = scale * v[k]


cdef void add_multiple(Py_ssize_t n, double scale, const double* v, double* out) noexcept nogil:
    add_scaled(n, scale, v, out)


cdef void set_multiple(Py_ssize_t n, double scale, const double* v, double* out) noexcept nogil:
    set_scaled(n, scale, v, out)


cdef void fill(Py_ssize_t n, double value, double* out) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        out[k] = value
