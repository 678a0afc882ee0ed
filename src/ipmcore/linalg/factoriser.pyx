"""The interface of every factoriser."""

from libc.string cimport memcpy

import numpy as np

from ipmcore.base.memory cimport real_data


cdef class Factoriser:
    """Factors a matrix of fixed pattern whose values the caller rewrites in place.

    A symmetric matrix is quasi-definite: its first `n_negative` rows have negative pivots and the
    others positive ones, in any order of elimination.
    """

    cdef int factor(self) except -1 nogil:
        """Factor the present values. Returns 1, or 0 if that failed.

        Where the factoriser can, a pivot d of expected sign e with e d <= pivot_floor[i] becomes
        e pivot_repair[i], and `repaired` counts it. Where it cannot, a bad pivot is a failure.
        """
        raise NotImplementedError

    cdef int solve(self, double* x, int count) except -1 nogil:
        """Overwrite `count` right-hand sides, stored one after the other, with their solutions."""
        raise NotImplementedError

    cpdef attach(self, Budget budget):
        """Serve another solve, with its time limit and its threads."""

    def set_pivot_rule(self, floor, repair):
        """Fill `pivot_floor` and `pivot_repair` from Python."""
        cdef size_t n_bytes = self.size * sizeof(double)
        floor, repair = np.full(self.size, floor, float), np.full(self.size, repair, float)
        memcpy(self.pivot_floor, real_data(floor, self.size), n_bytes)
        memcpy(self.pivot_repair, real_data(repair, self.size), n_bytes)

    def refactor(self):
        """`factor` for Python callers."""
        cdef bint succeeded
        with nogil:
            succeeded = self.factor()
        return succeeded

    def solution(self, sides):
        """`solve` for Python callers: one right-hand side, or one in each row."""
        x = np.array(sides, float, order="C")
        cdef int count = len(x) if x.ndim == 2 else 1
        cdef double* data = real_data(x, count * self.size)
        with nogil:
            self.solve(data, count)
        return x
