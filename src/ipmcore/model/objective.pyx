"""The map F and its Jacobian H, in the variables of the standard form."""

from ipmcore.base.vectors cimport dot, set_multiple


cdef class Objective:
    """F(x) = c + Hx, the gradient of offset + c'x + x'Hx/2. Subclasses give other maps."""

    def __init__(self, index_t n):
        self.arena, self.n, self.is_linear = Arena(), n, True
        self.c, self.diagonal = self.arena.reals(n), self.arena.reals(n)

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
