cdef enum:
    # Reductions gather into this many independent lanes, which a compiler may vectorise
    # without reordering any sum. So every processor gives the same order of operations.
    LANES = 32

cdef double dot(Py_ssize_t n, const double* u, const double* v) noexcept nogil
cdef double largest_magnitude(Py_ssize_t n, const double* v) noexcept nogil
cdef double sum_of_magnitudes(Py_ssize_t n, const double* v) noexcept nogil
cdef void add_multiple(Py_ssize_t n, double scale, const double* v, double* out) noexcept nogil
cdef void set_multiple(Py_ssize_t n, double scale, const double* v, double* out) noexcept nogil
cdef void fill(Py_ssize_t n, double value, double* out) noexcept nogil


cdef inline Py_ssize_t lane_blocks(Py_ssize_t n) noexcept nogil:
    return (n + LANES - 1) // LANES


cdef inline double lane_sum(const double* lanes) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(LANES):
        total += lanes[k]
    return total


cdef inline double lane_max(const double* lanes) noexcept nogil:
    cdef double largest = lanes[0]
    cdef int k
    for k in range(1, LANES):
        largest = max(largest, lanes[k])
    return largest
