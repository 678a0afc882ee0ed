from libc.string cimport memcpy


cdef enum:
    # Reductions gather into this many independent lanes, which a compiler may vectorise
    # without reordering any sum. So every processor gives the same order of operations.
    LANES = 32

cdef double dot(Py_ssize_t n, const double* u, const double* v) noexcept nogil
cdef double largest_magnitude(Py_ssize_t n, const double* v) noexcept nogil
cdef double sum_of_magnitudes(Py_ssize_t n, const double* v) noexcept nogil
cdef void add_multiple(Py_ssize_t n, double scale, const double* v, double* out) noexcept nogil
cdef void set_multiple(Py_ssize_t n, double scale, const double* v, double* out) noexcept nogil
cdef double lower_median(Py_ssize_t n, double* v) noexcept nogil
cdef bint all_finite(Py_ssize_t n, const double* v) noexcept nogil


cdef inline void fill(Py_ssize_t n, double value, double* out) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        out[k] = value


cdef inline void copy(Py_ssize_t n, const double* v, double* out) noexcept nogil:
    memcpy(out, v, n * sizeof(double))


cdef inline double clipped(double value, double lower, double upper) noexcept nogil:
    """NaN stays NaN."""
    value = lower if value < lower else value
    return upper if value > upper else value


cdef inline Py_ssize_t lane_blocks(Py_ssize_t n) noexcept nogil:
    return (n + LANES - 1) // LANES


cdef inline double lane_sum(Py_ssize_t n, const double* lanes) noexcept nogil:
    """Of the lanes that a vector of n entries has reached."""
    cdef double total = 0
    cdef Py_ssize_t k
    for k in range(min(n, <Py_ssize_t>LANES)):
        total += lanes[k]
    return total


cdef inline double lane_max(Py_ssize_t n, const double* lanes) noexcept nogil:
    """At least 0."""
    cdef double largest = 0
    cdef Py_ssize_t k
    for k in range(min(n, <Py_ssize_t>LANES)):
        largest = max(largest, lanes[k])
    return largest
