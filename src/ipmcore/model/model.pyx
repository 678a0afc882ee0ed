"""The problem as the core sees it."""

cimport cython
from libc.math cimport isfinite

from ipmcore.base.memory cimport real_array
from ipmcore.base.vectors cimport all_finite, copy, set_multiple
from ipmcore.model.conversion cimport are_clean_bounds, read_vector


class Unclean(ValueError):
    """A vector has the wrong type or length, or a value that the caller must look at."""


@cython.final
@cython.no_gc
cdef class Model:
    """min offset + c'x + x'Hx/2 subject to row_lower <= Ax <= row_upper, lower <= x <= upper.

    At a solution c + Hx - A'y - s = 0, where y and s are positive on active lower bounds and
    negative on active upper ones. H is the whole matrix, or None for an LP. An LCP asks for those
    conditions alone, with c = q and H = M. An LCCO takes its objective from `callables`.

    The vectors are copied. A maximisation is stored negated, with `sense` -1. With `screen` the
    values are checked too. Nothing writes to a model once it is built.
    """

    def __init__(
        self, c, Matrix A not None, row_lower, row_upper, lower, upper, Matrix H=None,
        double offset=0, bint maximize=False, bint is_lcp=False, callables=None, bint screen=False,
    ):
        cdef index_t m = A.n_rows, n = A.n_cols
        if H is not None and not H.n_rows == H.n_cols == n:
            raise Unclean
        self.allocate(A, H if H is not None and H.nnz else None)
        if not (
            read_vector(c, n, self.c)
            and read_vector(lower, n, self.lower)
            and read_vector(upper, n, self.upper)
            and read_vector(row_lower, m, self.lower + n)
            and read_vector(row_upper, m, self.upper + n)
        ):
            raise Unclean
        if screen and not (
            isfinite(offset)
            and all_finite(n, self.c)
            and are_clean_bounds(n + m, self.lower, self.upper)
        ):
            raise Unclean
        self.offset, self.is_lcp, self.callables = offset, is_lcp, callables
        if maximize:
            self.negate()

    def __getattr__(self, name):
        """Copies of the vectors, under the constructor's names."""
        cdef double* bounds = self.lower if name.endswith("lower") else self.upper
        if name == "c":
            return real_array(self.c, self.n)
        if name in ("lower", "upper"):
            return real_array(bounds, self.n)
        if name in ("row_lower", "row_upper"):
            return real_array(bounds + self.n, self.m)
        raise AttributeError(name)

    def replace(self, **changes):
        """The minimisation with some of its data changed."""
        names = "c", "A", "row_lower", "row_upper", "lower", "upper", "H", "offset"
        return Model(**{name: getattr(self, name) for name in names} | changes)

    cdef int allocate(self, Matrix A, Matrix H) except -1:
        self.arena, self.A, self.H, self.m, self.n = Arena(), A, H, A.n_rows, A.n_cols
        self.c, self.sense = self.arena.reals(3 * <Py_ssize_t>self.n + 2 * <Py_ssize_t>self.m), 1
        self.lower = self.c + self.n
        self.upper = self.lower + self.n + self.m
        return 0

    cdef void negate(self) except *:
        cdef Py_ssize_t k
        cdef Matrix H = self.H
        self.sense, self.offset = -1, -self.offset
        for k in range(self.n):
            self.c[k] = -self.c[k]
        if H is not None:
            self.H = H.with_new_values()
            set_multiple(H.nnz, -1, H.value, self.H.value)

    cdef Model view(self):
        """A model that shares these vectors, and whose other fields the caller may change."""
        cdef Model other = Model.__new__(Model)
        other.arena, other.m, other.n, other.A, other.H = self.arena, self.m, self.n, self.A, self.H
        other.c, other.lower, other.upper = self.c, self.lower, self.upper
        other.offset, other.origin_value, other.sense = self.offset, self.origin_value, self.sense
        other.is_lcp, other.callables = self.is_lcp, self.callables
        return other

    cdef Model duplicate(self):
        """A view with vectors of its own, which the caller may change too."""
        cdef Model other = self.view()
        other.allocate(self.A, self.H)
        other.sense = self.sense
        copy(self.n, self.c, other.c)
        copy(self.n + self.m, self.lower, other.lower)
        copy(self.n + self.m, self.upper, other.upper)
        return other

    cdef void gradient(self, const double* x, double* out) noexcept nogil:
        copy(self.n, self.c, out)
        if self.H is not None:
            self.H.add_product(1, x, out)

    cdef void reduced_costs(self, const double* x, const double* y, double* out) noexcept nogil:
        self.gradient(x, out)
        self.A.add_transposed_product(-1, y, out)

    cdef Py_ssize_t first_crossed(self) noexcept nogil:
        """The first column j, or row n + i, whose lower bound is above its upper; or -1."""
        cdef Py_ssize_t k
        for k in range(self.n + self.m):
            if self.lower[k] > self.upper[k]:
                return k
        return -1


cdef Model blank_model(Matrix A, Matrix H):
    """A model whose vectors are zero, for the caller to fill."""
    cdef Model model = Model.__new__(Model)
    model.allocate(A, H)
    return model
