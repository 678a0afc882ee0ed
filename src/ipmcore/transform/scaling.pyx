"""A change of units."""

cimport cython
from libc.math cimport frexp, ldexp, sqrt

from ipmcore.base.memory cimport real_array, real_data
from ipmcore.base.vectors cimport copy
from ipmcore.model.model cimport blank_model


@cython.final
@cython.no_gc
cdef class Scaling:
    """A -> diag(row) A diag(col), x -> x / col, f -> objective * f.

    The factors are powers of two, so the change is exact in both directions.
    """

    def __init__(self, row, col, double objective):
        self.arena, self.m, self.n, self.objective = Arena(), len(row), len(col), objective
        self.row = self.arena.reals(<Py_ssize_t>self.m + self.n)
        self.col = self.row + self.m
        copy(self.m, real_data(row, self.m), self.row)
        copy(self.n, real_data(col, self.n), self.col)

    def __getattr__(self, name):
        """Copies of `row` and `col`."""
        if name == "row":
            return real_array(self.row, self.m)
        if name == "col":
            return real_array(self.col, self.n)
        raise AttributeError(name)

    def scale(self, x, y):
        return x / real_array(self.col, self.n), y * self.objective / real_array(self.row, self.m)

    cpdef Model apply(self, Model model, Model same_matrices=None):
        """The scaled minimisation, without its offset.

        `same_matrices` is the outcome for an earlier model that had the matrices of this one.
        """
        cdef Model scaled
        cdef index_t i, j, n = self.n
        if same_matrices is not None:
            scaled = blank_model(same_matrices.A, same_matrices.H)
        else:
            scaled = blank_model(model.A.scaled(self.row, self.col, 1), None)
            if model.H is not None:
                scaled.H = model.H.scaled(self.col, self.col, self.objective)
        scaled.is_lcp, scaled.callables = model.is_lcp, model.callables
        for j in range(n):
            scaled.c[j] = self.objective * self.col[j] * model.c[j]
            scaled.lower[j] = model.lower[j] / self.col[j]
            scaled.upper[j] = model.upper[j] / self.col[j]
        for i in range(self.m):
            scaled.lower[n + i] = model.lower[n + i] * self.row[i]
            scaled.upper[n + i] = model.upper[n + i] * self.row[i]
        return scaled

    cdef Scaling with_objective(self, double objective):
        cdef Scaling other = Scaling.__new__(Scaling)
        other.arena, other.m, other.n = self.arena, self.m, self.n
        other.row, other.col, other.objective = self.row, self.col, objective
        return other

    cdef double distance(self, Scaling other) noexcept:
        """The largest ratio between two factors. It is 1 if the scalings are the same."""
        cdef double ratio = self.objective / other.objective, largest = max(ratio, 1 / ratio)
        cdef Py_ssize_t k
        for k in range(self.m + self.n):  # `col` follows `row`
            if self.row[k] != other.row[k]:
                largest = max(largest, self.row[k] / other.row[k], other.row[k] / self.row[k])
        return largest


cdef Scaling new_scaling(index_t m, index_t n):
    """For the caller to fill."""
    cdef Scaling scaling = Scaling.__new__(Scaling)
    scaling.arena, scaling.m, scaling.n, scaling.objective = Arena(), m, n, 1
    scaling.row = <double*>scaling.arena.unset(<Py_ssize_t>m + n, sizeof(double))
    scaling.col = scaling.row + m
    return scaling


cdef double nearest_power_of_two(double value) noexcept nogil:
    """Of a positive, finite number, as a ratio."""
    cdef int exponent
    cdef double fraction = frexp(value, &exponent)
    return ldexp(1, exponent - (fraction < sqrt(0.5)))
