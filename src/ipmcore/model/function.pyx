"""The objective of an LCCO: called inside the bounds, and remembered at the last point."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isfinite, nextafter

from ipmcore.base.algebra cimport count_nonzeros, diagonal_matrix, read_diagonal, symmetric_part
from ipmcore.base.matrix cimport Column, column
from ipmcore.base.memory cimport real_array, real_data
from ipmcore.base.vectors cimport all_finite, clipped, copy, fill, largest_magnitude, set_multiple
from ipmcore.model.model cimport Model

from ipmcore.model.solution import Refusal

cdef double ASYMMETRY = 1e-3  # of the largest entry: more than finite differences explain


@cython.final
cdef class Symmetric:
    """A Hessian that is known to be symmetric, with sorted rows."""

    cdef Matrix matrix

    def __init__(self, Matrix matrix not None):
        self.matrix = matrix


@cython.final
cdef class Function:
    """The function to minimise. Derivatives by a fixed variable count as 0 where not finite.

    The model's `callables` give `value(x)` as a float, `gradient(x)` as a vector, and `hessian(x)`
    as a square Matrix, a Symmetric, or the vector of a diagonal one.
    """

    def __init__(self, Model model not None):
        cdef index_t j, n = model.n
        self.arena, self.callables, self.n, self.sense = Arena(), model.callables, n, model.sense
        self.lowest, self.highest = self.arena.reals(n), self.arena.reals(n)
        self.x, self.gradient = self.arena.reals(n), self.arena.reals(n)
        self.diagonal, self.fixed = self.arena.reals(n), <char*>self.arena.zeros(n, 1)
        for j in range(n):
            self.lowest[j] = nextafter(model.lower[j], INFINITY)
            self.highest[j] = nextafter(model.upper[j], -INFINITY)
            if self.lowest[j] > self.highest[j]:
                self.lowest[j] = self.highest[j] = model.lower[j]
                self.fixed[j] = self.has_fixed = True

    def first_order(self, x):
        """The value and the gradient. Where the value is not finite, the gradient is NaN."""
        self.find_gradient(real_data(x, self.n))
        return self.value, real_array(self.gradient, self.n)

    def hessian(self, x):
        self.find_hessian(real_data(x, self.n))
        return self.H

    def exists_at(self, x):
        return self.is_defined(real_data(x, self.n))

    cdef void move_inside(self, double* x) noexcept nogil:
        """To the nearest point that is strictly inside the bounds, apart from fixed variables."""
        cdef index_t j
        for j in range(self.n):
            x[j] = clipped(x[j], self.lowest[j], self.highest[j])

    cdef void visit(self, const double* x) noexcept nogil:
        cdef index_t j
        cdef double inside
        cdef bint same = True
        for j in range(self.n):
            inside = clipped(x[j], self.lowest[j], self.highest[j])
            same &= inside == self.x[j]
            self.x[j] = inside
        self.knows_gradient &= same
        self.knows_hessian &= same

    cdef int find_gradient(self, const double* x) except -1:
        """Set `value` and `gradient`."""
        self.visit(x)
        if not self.knows_gradient:
            self.evaluate(self.x, &self.value, self.gradient)
            self.knows_gradient = True
        return 0

    cdef int evaluate(self, const double* x, double* value, double* gradient) except -1:
        """At a point inside the bounds, which is not remembered."""
        cdef index_t j, n = self.n
        value[0] = NAN
        if all_finite(n, x):
            value[0] = self.sense * <double>self.callables.value(real_array(x, n))
        if not isfinite(value[0]):
            fill(n, NAN, gradient)
            return 0
        returned = self.callables.gradient(real_array(x, n))
        set_multiple(n, self.sense, real_data(returned, n), gradient)
        for j in range(n if self.has_fixed else 0):
            if self.fixed[j] and not isfinite(gradient[j]):
                gradient[j] = 0
        return 0

    cdef int find_hessian(self, const double* x) except -1:
        """Set `H`, which is symmetric and leaves out the fixed variables, and `diagonal`."""
        cdef index_t j, n = self.n
        cdef Py_ssize_t p, on_diagonal = 0
        self.visit(x)
        if self.knows_hessian:
            return 0
        returned = self.callables.hessian(real_array(self.x, n))
        if isinstance(returned, Symmetric):
            self.H = self.without_fixed((<Symmetric>returned).matrix)
        elif isinstance(returned, Matrix):
            self.H = symmetric_part(whole(self.without_fixed(returned)))
        else:
            return self.take_diagonal(real_data(returned, n))
        for p in range(self.H.nnz if self.sense < 0 else 0):
            self.H.value[p] = -self.H.value[p]
        read_diagonal(self.H, self.diagonal)
        for j in range(n):
            on_diagonal += self.diagonal[j] != 0
        self.is_separable, self.knows_hessian = count_nonzeros(self.H) == on_diagonal, True
        return 0

    cdef int take_diagonal(self, const double* values) except -1:
        cdef index_t j
        set_multiple(self.n, self.sense, values, self.diagonal)
        for j in range(self.n if self.has_fixed else 0):
            if self.fixed[j]:
                self.diagonal[j] = 0
        if self.diagonal_pattern is None:
            self.diagonal_pattern = diagonal_matrix(self.n, self.diagonal)
        self.H = self.diagonal_pattern.with_new_values()
        copy(self.n, self.diagonal, self.H.value)
        self.is_separable = self.knows_hessian = True
        return 0

    cdef Matrix without_fixed(self, Matrix H):
        if not self.has_fixed:
            return H
        cdef Matrix result = H.with_new_values()
        cdef Column entries
        cdef Py_ssize_t j, p
        for j in range(self.n):
            entries = column(H, j)
            for p in range(entries.size):
                result.value[H.start[j] + p] = (
                    0 if self.fixed[j] or self.fixed[entries.row[p]] else entries.value[p]
                )
        return result

    cdef str undefined_part(self, const double* x):
        """The name of the first callable that is not finite at x, or ""."""
        self.find_gradient(x)
        if not isfinite(self.value):
            return "fun"
        if not all_finite(self.n, self.gradient):
            return "jac"
        self.find_hessian(x)
        return "" if all_finite(self.H.nnz, self.H.value) else "hess"

    cdef bint is_defined(self, const double* x) except -1:
        return not self.undefined_part(x)


cdef Matrix whole(Matrix H):
    """H itself, unless it is one triangle of a matrix."""
    cdef double above = 0, below = 0
    cdef Column entries
    cdef Py_ssize_t j, p
    for j in range(H.n_cols):
        entries = column(H, j)
        for p in range(entries.size):
            if entries.row[p] < j:
                above = max(above, fabs(entries.value[p]))
            elif entries.row[p] > j:
                below = max(below, fabs(entries.value[p]))
        if above and below:
            return H
    if above + below > 2 * ASYMMETRY * largest_magnitude(H.nnz, H.value):
        raise Refusal("one triangle")
    return H
