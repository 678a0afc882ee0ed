from ipmcore.base.budget cimport Budget


cdef class Factoriser:
    cdef readonly str name
    # Predicted seconds for one call. They come from the pattern alone, never from a clock.
    cdef readonly double factor_cost, solve_cost
    # One entry for each row of the matrix, in the caller's order; the caller fills both.
    cdef double* pivot_floor
    cdef double* pivot_repair
    cdef readonly Py_ssize_t repaired
    cdef readonly Py_ssize_t size  # the number of rows

    cpdef attach(self, Budget budget)
    cdef int factor(self) except -1 nogil
    cdef int solve(self, double* x, int count) except -1 nogil
