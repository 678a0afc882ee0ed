"""The natural units of an LCP, which has no rows to equilibrate."""

cimport cython
from libc.math cimport fabs, sqrt
from libc.string cimport memset

from ipmcore.base.matrix cimport Column, column
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport clipped, copy, fill, largest_magnitude, lower_median
from ipmcore.model.model cimport blank_model
from ipmcore.transform.row_units cimport find_row_factors
from ipmcore.transform.scaling cimport nearest_power_of_two, new_scaling

cdef int PASSES = 10
cdef double LEAST_TYPICAL_SHARE = 1e-4  # of the largest violation; smaller ones may be noise in q
cdef double LARGEST_FACTOR = 2.0**300  # keeps every product of factors in range


@cython.final
cdef class Balance:
    """The part of the units that depends on M alone, and so serves every q.

    `rows` multiply the rows of M, and then `factors` both its rows and its columns.
    """

    def __init__(self, Matrix M, index_t n):
        self.arena, self.given, self.with_row_factors = Arena(), M, M
        self.rows, self.factors = self.arena.reals(n), self.arena.reals(n)
        cdef double* work = self.arena.reals(n)
        cdef index_t j
        self.is_empty = <char*>self.arena.unset(n, 1)
        mark_empty_rows(M, n, self.is_empty)
        if M is not None and find_row_factors(M, self.rows):
            fill(n, 1, work)
            self.with_row_factors = M.scaled(self.rows, work, 1)
        else:
            fill(n, 1, self.rows)
        symmetric_factors(self.with_row_factors, n, self.factors, work)
        self.powers = work
        for j in range(n):
            self.powers[j] = nearest_power_of_two(self.factors[j])

    cdef Model scale_rows(self, Model model):
        """An LCP with the same solutions x."""
        cdef index_t j
        if self.with_row_factors is self.given:
            return model
        cdef Model scaled = blank_model(model.A, self.with_row_factors)
        scaled.is_lcp = True
        copy(model.n, model.lower, scaled.lower)
        copy(model.n, model.upper, scaled.upper)
        for j in range(model.n):
            scaled.c[j] = self.rows[j] * model.c[j]
        return scaled

    cdef tuple scalings(self, Model model):
        """Two Scalings of the outcome of `scale_rows`.

        In both the diagonal of M is 1, and so is a violation of a sign at the start. That is the
        largest violation in the first, for the method. It is the typical one in the second, for
        the errors, so that one large q loosens no test.
        """
        cdef index_t j, count = 0, n = model.n
        cdef Arena scratch = Arena()
        cdef double* sizes = scratch.reals(n)
        find_violations(model, self.factors, sizes, scratch)
        for j in range(n):
            if sizes[j] > 0:
                sizes[count] = sizes[j]
                count += 1
        cdef double largest = largest_magnitude(count, sizes) if count else 1
        cdef double typical = lower_median(count, sizes) if count else 1
        typical = max(typical, LEAST_TYPICAL_SHARE * largest)
        return scaling_for(n, self.powers, largest), scaling_for(n, self.powers, typical)


cdef void mark_empty_rows(Matrix M, index_t n, char* is_empty) noexcept:
    cdef Column entries
    cdef Py_ssize_t j, p, left = n
    memset(is_empty, True, n)
    for j in range(0 if M is None else n):
        entries = column(M, j)
        for p in range(entries.size if left else 0):
            if entries.value[p] and is_empty[entries.row[p]]:
                is_empty[entries.row[p]] = False
                left -= 1


cdef void symmetric_factors(Matrix M, index_t n, double* factors, double* largest) noexcept:
    """Factors d that give diag(d) M diag(d) a diagonal of 1, or else largest entries near 1."""
    cdef Column entries
    cdef Py_ssize_t i, j, p
    cdef double size, top
    cdef bint balanced
    if M is None:
        fill(n, 1, factors)
        return
    top = largest_magnitude(M.nnz, M.value)
    for j in range(n):
        factors[j] = 1 / sqrt(fabs(M.entry(j, j)) or top or 1)
    for _ in range(PASSES):
        fill(n, 0, largest)
        for j in range(n):
            entries = column(M, j)
            for p in range(entries.size):
                i = entries.row[p]
                size = fabs(entries.value[p]) * factors[i] * factors[j]
                largest[i] = max(largest[i], size)
                largest[j] = max(largest[j], size)
        balanced = True
        for j in range(n):
            balanced &= largest[j] == 0 or 0.5 <= largest[j] <= 2
        if balanced:
            return
        for j in range(n):
            factors[j] /= sqrt(largest[j] or 1)


cdef int find_violations(Model model, const double* factors, double* out, Arena scratch) except -1:
    """The steps, in units of the factors, that the point of the bounds nearest to 0 calls for."""
    cdef index_t j, n = model.n
    cdef double* x = scratch.reals(n)
    cdef double* s = scratch.reals(n)
    cdef double room
    for j in range(n):
        x[j] = clipped(0, model.lower[j], model.upper[j])
    model.gradient(x, s)
    for j in range(n):
        room = model.upper[j] - x[j] if s[j] < 0 else x[j] - model.lower[j]
        out[j] = max(min(fabs(s[j]) * factors[j], room / factors[j]), fabs(x[j]) / factors[j])
    if largest_magnitude(n, out) == 0:
        for j in range(n):
            out[j] = fabs(s[j]) * factors[j]
    return 0


cdef Scaling scaling_for(index_t n, const double* powers, double size):
    """Powers of two in which an x of this size, in units of the factors, is 1."""
    cdef Scaling scaling = new_scaling(0, n)
    cdef index_t j
    size = nearest_power_of_two(clipped(size, 1 / LARGEST_FACTOR, LARGEST_FACTOR))
    for j in range(n):
        scaling.col[j] = powers[j] * size
    scaling.objective = 1 / (size * size)
    return scaling
