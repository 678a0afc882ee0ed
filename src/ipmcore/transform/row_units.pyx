"""Factors for the rows of an LCP.

Multiplying a row of M and q by a positive number changes no solution, but it can make a monotone M
lose that property, and with it the central path and the meaning of its units. Such an M shows in
its principal blocks of order 2, which in a monotone matrix have

    |m_ij + m_ji| <= 2 sqrt(m_ii m_jj).

Where that fails, two sets of factors r compete with none at all. The first gives each row a largest
entry of 1. The second fits r_i |m_ij| = r_j |m_ji| by least squares in the logarithms, which
restores a symmetric or skew matrix whose rows and columns were scaled apart.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt

from ipmcore.base.matrix cimport Column, column
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport copy, fill

cdef double NOISE = 1e-5  # of a pair's entries, by which it may break the inequality
cdef double WEAK = 1e-6  # a pair this small beside its diagonal may be rounding, and is not fitted
cdef int MOST_SWEEPS = 20
cdef double SETTLED = 1e-3  # the change of a logarithm at which the sweeps end
# Along a drift the fit grows exponentially. If it strays from the largest entries' factors by a
# range of over WIDE_RATIO, a fit that is pulled towards them is made too, and is taken if it has
# less range by the factor DRIFT_RATIO.
cdef double WIDE_RATIO = 1e6
cdef double DRIFT_RATIO = 1e4
cdef double PULL = 1e-2  # of the weight of a row's equations
cdef int PULLED_SWEEPS = 200
cdef double WIDEST_RATIO = 1e60  # a fit with more range is given up


cdef bint find_row_factors(Matrix M, double* factors) except -1:
    """False if the rows are best left as they are."""
    cdef Pairs pairs = Pairs(M)
    cdef index_t n = M.n_cols
    fill(n, 1, factors)
    cdef double as_given = pairs.excess(factors)
    if as_given == 0:
        return False
    cdef double* fitted = pairs.arena.reals(n)
    inverse_row_sizes(M, factors)
    cdef double ratio = pairs.fit(factors, fitted), least = pairs.excess(factors)
    cdef double excess = pairs.excess(fitted) if ratio < WIDEST_RATIO else INFINITY
    if excess < least or (excess == least and ratio < WIDE_RATIO):
        least = excess
        copy(n, fitted, factors)
    centre(n, factors)
    return least <= as_given


cdef void inverse_row_sizes(Matrix M, double* out) noexcept:
    cdef Column entries
    cdef Py_ssize_t j, p
    fill(M.n_rows, 0, out)
    for j in range(M.n_cols):
        entries = column(M, j)
        for p in range(entries.size):
            out[entries.row[p]] = max(out[entries.row[p]], fabs(entries.value[p]))
    for j in range(M.n_rows):
        out[j] = 1 / out[j] if out[j] > 1 / WIDEST_RATIO**4 else 1


cdef double extent(index_t n, const double* u) noexcept:
    cdef double low = INFINITY, high = -INFINITY
    cdef index_t j
    for j in range(n):
        low, high = min(low, u[j]), max(high, u[j])
    return high - low


cdef void centre(index_t n, double* factors) noexcept:
    """Give them a geometric mean of 1."""
    cdef double mean = 0
    cdef index_t j
    for j in range(n):
        mean += log(factors[j]) / n
    mean = exp(mean)
    for j in range(n):
        factors[j] /= mean


@cython.final
cdef class Pairs:
    """For each stored entry m_ij, `opposite` holds m_ji in the same place."""

    cdef Arena arena
    cdef Matrix M, mirror
    cdef const double* opposite
    cdef double* diagonal  # in magnitude
    cdef double* root

    def __init__(self, Matrix M):
        cdef Py_ssize_t j
        self.arena, self.M, self.mirror = Arena(), M, M.transpose()
        self.diagonal, self.root = self.arena.reals(M.n_cols), self.arena.reals(M.n_cols)
        for j in range(M.n_cols):
            self.diagonal[j] = fabs(M.entry(j, j))
        self.opposite = self.mirror.value if M.is_dense else self.gather_opposites()

    cdef double* gather_opposites(self) except NULL:
        cdef double* opposite = self.arena.reals(self.M.nnz)
        cdef double* row = self.arena.reals(self.M.n_cols)
        cdef Column entries
        cdef Py_ssize_t j, p
        for j in range(self.M.n_cols):
            entries = column(self.mirror, j)
            for p in range(entries.size):
                row[entries.row[p]] = entries.value[p]
            for p in range(self.M.start[j], self.M.start[j + 1]):
                opposite[p] = row[self.M.index[p]]
            for p in range(entries.size):
                row[entries.row[p]] = 0
        return opposite

    cdef double excess(self, const double* r) noexcept:
        """The sum of the shares by which the pairs of diag(r) M break the inequality."""
        cdef const double* opposite
        cdef double* root = self.root
        cdef double a, b, over, total = 0
        cdef Column entries
        cdef Py_ssize_t i, j, p
        for j in range(self.M.n_cols):
            root[j] = sqrt(2 * r[j] * self.diagonal[j])
        for j in range(self.M.n_cols):
            entries, opposite = column(self.M, j), self.opposite + self.M.start[j]
            for p in range(entries.size):
                i = entries.row[p]
                a, b = r[i] * entries.value[p], r[j] * opposite[p]
                over = fabs(a + b) - root[i] * root[j]
                if over > 0 and over > NOISE * (fabs(a) + fabs(b)):
                    total += over / (fabs(a) + fabs(b))
        return total

    cdef double fit(self, const double* first, double* out) except -1:
        """Fit r, and return the ratio between its largest and least multiple of `first`."""
        cdef index_t j, n = self.M.n_cols
        cdef double* weight = self.arena.reals(self.M.nnz)
        cdef double* difference = self.arena.reals(self.M.nnz)
        cdef double* pulled = self.arena.reals(n)
        self.set_equations(first, weight, difference)
        self.solve_on_tree(weight, difference, out)
        for _ in range(MOST_SWEEPS):
            if self.sweep(weight, difference, 0, out) < SETTLED:
                break
        if extent(n, out) > log(WIDE_RATIO):
            for _ in range(PULLED_SWEEPS):
                if self.sweep(weight, difference, PULL, pulled) < SETTLED:
                    break
            if extent(n, out) > extent(n, pulled) + log(DRIFT_RATIO):
                copy(n, pulled, out)
        cdef double ratio = exp(extent(n, out))
        for j in range(n):
            out[j] = first[j] * exp(out[j])
        return ratio

    cdef void set_equations(self, const double* r, double* weight, double* difference) noexcept:
        """Entry (i, j) asks for u_j = u_i + difference, where exp(u) multiplies r."""
        cdef double a, b, strength
        cdef Column entries
        cdef Py_ssize_t i, j, p, k
        for j in range(self.M.n_cols):
            entries = column(self.M, j)
            for p in range(entries.size):
                i, k = entries.row[p], self.M.start[j] + p
                a, b = r[i] * fabs(entries.value[p]), r[j] * fabs(self.opposite[k])
                if i != j and a * b > 0:
                    strength = sqrt(a * b / (r[i] * self.diagonal[i] * r[j] * self.diagonal[j]))
                    if strength > WEAK:
                        weight[k], difference[k] = min(strength, 1.0), log(a / b)

    cdef int solve_on_tree(
        self, const double* weight, const double* difference, double* u
    ) except -1:
        """Meet the equations of a breadth-first forest. If all agree, that is the fit."""
        cdef index_t n = self.M.n_cols
        cdef index_t* queue = self.arena.indices(n)
        cdef index_t* is_reached = self.arena.indices(n)
        cdef Column entries
        cdef Py_ssize_t i, j, p, root, head = 0, tail = 0
        for root in range(n):
            if not is_reached[root]:
                queue[tail], is_reached[root] = root, True
                tail += 1
            while head < tail:
                j = queue[head]
                entries = column(self.M, j)
                head += 1
                for p in range(entries.size):
                    i = entries.row[p]
                    if weight[self.M.start[j] + p] and not is_reached[i]:
                        u[i] = u[j] - difference[self.M.start[j] + p]
                        queue[tail], is_reached[i] = i, True
                        tail += 1
        return 0

    cdef double sweep(
        self, const double* weight, const double* difference, double pull, double* u
    ) noexcept:
        """One Gauss-Seidel sweep over the normal equations. Returns the largest change."""
        cdef double total, residual, change, largest = 0
        cdef Column entries
        cdef Py_ssize_t j, p, k
        for j in range(self.M.n_cols):
            entries, total, residual = column(self.M, j), 0, 0
            for p in range(entries.size):
                k = self.M.start[j] + p
                total += weight[k]
                residual += weight[k] * (u[entries.row[p]] + difference[k] - u[j])
            if total:
                change = (residual / total - pull * u[j]) / (1 + pull)
                u[j] += change
                largest = max(largest, fabs(change))
        return largest
