"""Dense vector loops. A vector that is shorter than the lanes skips them."""

from libc.math cimport INFINITY, fabs

from ipmcore.base.types cimport in_vector, out_vector, vectorised


cdef vectorised lane_dot(Py_ssize_t n, in_vector u, in_vector v, out_vector lanes) noexcept nogil:
    cdef Py_ssize_t block, first, k
    fill(LANES, 0, lanes)
    for block in range(lane_blocks(n)):
        first = block * LANES
        for k in range(min(<Py_ssize_t>LANES, n - first)):
            lanes[k] += u[first + k] * v[first + k]


cdef vectorised lane_largest(Py_ssize_t n, in_vector v, out_vector lanes) noexcept nogil:
    cdef Py_ssize_t block, first, k
    fill(LANES, 0, lanes)
    for block in range(lane_blocks(n)):
        first = block * LANES
        for k in range(min(<Py_ssize_t>LANES, n - first)):
            lanes[k] = max(lanes[k], fabs(v[first + k]))


cdef vectorised lane_magnitudes(Py_ssize_t n, in_vector v, out_vector lanes) noexcept nogil:
    cdef Py_ssize_t block, first, k
    fill(LANES, 0, lanes)
    for block in range(lane_blocks(n)):
        first = block * LANES
        for k in range(min(<Py_ssize_t>LANES, n - first)):
            lanes[k] += fabs(v[first + k])


cdef double dot(Py_ssize_t n, const double* u, const double* v) noexcept nogil:
    cdef double lanes[LANES]
    cdef double total = 0
    cdef Py_ssize_t k
    if n > LANES:
        lane_dot(n, u, v, lanes)
        return lane_sum(n, lanes)
    for k in range(n):
        total += u[k] * v[k]
    return total


cdef double largest_magnitude(Py_ssize_t n, const double* v) noexcept nogil:
    """The infinity norm. NaN entries are passed over."""
    cdef double lanes[LANES]
    cdef double largest = 0
    cdef Py_ssize_t k
    if n > LANES:
        lane_largest(n, v, lanes)
        return lane_max(n, lanes)
    for k in range(n):
        largest = max(largest, fabs(v[k]))
    return largest


cdef double sum_of_magnitudes(Py_ssize_t n, const double* v) noexcept nogil:
    cdef double lanes[LANES]
    lane_magnitudes(n, v, lanes)
    return lane_sum(n, lanes)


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


cdef bint all_finite(Py_ssize_t n, const double* v) noexcept nogil:
    cdef Py_ssize_t k
    cdef bint finite = True
    for k in range(n):
        finite &= fabs(v[k]) < INFINITY
    return finite


cdef double lower_median(Py_ssize_t n, double* v) noexcept nogil:
    """By Hoare's selection, which reorders v. There is at least one entry, and no NaN."""
    cdef Py_ssize_t i, j, low = 0, high = n - 1, middle = (n - 1) // 2
    cdef size_t seed = 0
    cdef double pivot
    while low < high:
        seed = seed * 1664525 + 1013904223  # so that no ordinary pattern makes every pivot poor
        pivot, i, j = v[low + <Py_ssize_t>(seed >> 8) % (high - low + 1)], low, high
        while i <= j:
            while v[i] < pivot:
                i += 1
            while v[j] > pivot:
                j -= 1
            if i <= j:
                v[i], v[j] = v[j], v[i]
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j
    return v[middle]
