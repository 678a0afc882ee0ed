"""The map F and its Jacobian H, in the variables of the standard form."""

import numpy as np

from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport offset_t
from ipmcore.base.vectors cimport dot, set_multiple


cdef class Objective:
    """F(x) = c + Hx, the gradient of offset + c'x + x'Hx/2. Subclasses give other maps."""

    def __init__(self, c, Csc H=None, double offset=0):
        self.arena, self.n, self.offset = Arena(), len(c), offset
        self.c, self.diagonal = self.arena.reals(self.n), self.arena.reals(self.n)
        set_multiple(self.n, 1, real_data(c, self.n), self.c)
        self.is_linear = H is None or H.nnz == 0
        if not self.is_linear:
            self.off_diagonal = split_off_diagonal(H, self.diagonal)

    cdef int evaluate(self, const double* x, double* value, double* gradient) except -1 nogil:
        """The objective without its offset, and F(x)."""
        set_multiple(self.n, 1, self.c, gradient)
        value[0] = dot(self.n, self.c, x)
        if not self.is_linear:
            self.add_jacobian_product(1, x, gradient)
            value[0] = (value[0] + dot(self.n, gradient, x)) / 2
        return 0

    cdef int update_jacobian(self, const double* x) except -1 nogil:
        """Set `diagonal` and `off_diagonal` to H(x). Returns 1 if the pattern is new."""
        return 0

    cdef void add_jacobian_product(
        self, double factor, const double* v, double* out
    ) noexcept nogil:
        """out += factor * H v"""
        cdef Py_ssize_t j
        for j in range(self.n):
            out[j] += factor * self.diagonal[j] * v[j]
        if self.off_diagonal is not None:
            self.off_diagonal.add_product(factor, v, out)


cdef Csc split_off_diagonal(Csc H, double* diagonal):
    """Store the diagonal of H and return the rest, or None if there is none."""
    start, index, value = np.zeros_like(H.indptr), np.empty_like(H.indices), np.empty(H.nnz)
    cdef Csc rest = Csc(H.n_rows, H.n_cols, start, index, value)
    cdef offset_t p, count = 0
    cdef index_t j
    for j in range(H.n_cols):
        for p in range(H.start[j], H.start[j + 1]):
            if H.index[p] == j:
                diagonal[j] = H.value[p]
            else:
                rest.index[count], rest.value[count] = H.index[p], H.value[p]
                count += 1
        rest.start[j + 1] = count
    return Csc(H.n_rows, H.n_cols, start, index[:count], value[:count]) if count else None
