# Pseudo-random numbers and hashes. They are the same in every run, so that a solve repeats.

from libc.stdint cimport uint64_t


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """In [0, 1), from a linear congruential generator."""
    state[0] = 6364136223846793005ULL * state[0] + 1442695040888963407ULL
    return (state[0] >> 11) / 9007199254740992.0


cdef inline void fill_randomly(Py_ssize_t n, double* out) noexcept nogil:
    """Uniformly in [-1, 1), and with the same numbers at every call."""
    cdef uint64_t state = 1
    cdef Py_ssize_t k
    for k in range(n):
        out[k] = 2 * uniform(&state) - 1


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    """A bijection that keeps 0."""
    bits = (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 29)) * 0x9E3779B97F4A7C15ULL
    return bits ^ (bits >> 32)
