from libc.stdint cimport uint64_t


cdef inline void fill_randomly(Py_ssize_t n, double* out) noexcept nogil:
    """Uniformly in [-1, 1), by a linear congruence, and with the same numbers at every call."""
    cdef uint64_t state = 1
    cdef Py_ssize_t k
    for k in range(n):
        state = 6364136223846793005ULL * state + 1442695040888963407ULL
        out[k] = (state >> 11) / 4503599627370496.0 - 1
