"""The normal equations with dense columns kept out, for a factoriser of definite matrices.

With B the dense columns and N = A D A' over the others,

    [ -T   B' ] [u]   [f]        S = T + B' N^-1 B,    u = S^-1 (B' N^-1 g - f),
    [  B   N  ] [v] = [g]        v = N^-1 (g - B u).

N is sparse, and the Schur complement S is small and dense. Without the dense columns N may be
nearly singular, so the Newton system regularises it and refines each solution.
"""

cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.costs cimport PER_ASSEMBLED_PRODUCT, SOLVES_PER_FACTORISATION
from ipmcore.base.matrix cimport Column, Csc, column
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport copy, fill
from ipmcore.kkt.solver cimport PIVOT_REPAIR
from ipmcore.linalg.dense cimport DenseLDL
from ipmcore.linalg.factoriser cimport Factoriser
from ipmcore.linalg.ordering.analysis cimport Analysis
from ipmcore.linalg.ordering.supernodes cimport factor_seconds, solve_seconds

cdef index_t BLOCK = 8  # columns of B that go through the factor of N together
cdef double LEAST_SCHUR_PIVOT = 1e-14  # of its diagonal entry; below it, a pivot is rounding


def border_cost(Analysis analysis, index_t width, double entries):
    """The predicted seconds that B, with this many columns and entries, adds to an iteration."""
    if width == 0:
        return 0.0
    return complement_cost(analysis.solve_cost, width, entries) + SOLVES_PER_FACTORISATION * (
        analysis.solve_cost + solve_seconds(width, 0)
    )


cdef double complement_cost(double solve_cost, index_t width, double entries) noexcept:
    return width * (solve_cost + PER_ASSEMBLED_PRODUCT * entries / 2) + factor_seconds(width, 0)


@cython.final
cdef class SchurComplement(Factoriser):
    """`lower` is the whole triangle, in which T is diagonal. `inner` factors `normal`, its N."""

    cdef Arena arena
    cdef Budget budget
    cdef Csc lower, normal
    cdef Factoriser inner
    cdef DenseLDL complement
    cdef index_t width
    cdef double* work

    def __init__(self, Csc lower not None, Csc normal not None, Factoriser inner, Budget budget):
        self.arena, self.lower, self.normal, self.inner = Arena(), lower, normal, inner
        self.name, self.size, self.budget = inner.name, lower.n_cols, budget
        self.width = lower.n_cols - normal.n_cols
        self.complement = DenseLDL(self.width, 0, 0, budget)
        self.factor_cost = inner.factor_cost + complement_cost(
            inner.solve_cost, self.width, lower.start[self.width]
        )
        self.solve_cost = 2 * inner.solve_cost + self.complement.solve_cost
        self.pivot_floor = self.arena.reals(self.size)
        self.pivot_repair = self.arena.reals(self.size)
        self.work = self.arena.reals(min(BLOCK, self.width) * inner.size)

    cpdef attach(self, Budget budget):
        self.budget = budget
        self.inner.attach(budget)
        self.complement.attach(budget)

    cdef int factor(self) except -1 nogil:
        cdef Py_ssize_t m = self.inner.size, first = 0
        copy(self.normal.nnz, self.lower.value + self.lower.start[self.width], self.normal.value)
        copy(m, self.pivot_floor + self.width, self.inner.pivot_floor)
        copy(m, self.pivot_repair + self.width, self.inner.pivot_repair)
        if not self.inner.factor():
            return False
        self.complement.load(NULL)
        while first < self.width:
            self.budget.poll()
            self.form_columns(first, min(BLOCK, self.width - first))
            first += BLOCK
        cdef bint succeeded = self.complement.factor()
        self.repaired = self.inner.repaired + self.complement.repaired
        return succeeded

    cdef int form_columns(self, Py_ssize_t first, Py_ssize_t count) except -1 nogil:
        """These columns of S, from the diagonal down."""
        cdef Py_ssize_t i, j, m = self.inner.size
        cdef double* out
        fill(count * m, 0, self.work)
        for j in range(count):
            self.add_column(first + j, 1, self.work + j * m)
        self.inner.solve(self.work, count)
        for j in range(first, first + count):
            out = self.complement.matrix + j * self.complement.stride
            for i in range(j, self.width):
                out[i] = self.dot_column(i, self.work + (j - first) * m)
            out[j] -= self.lower.value[self.lower.start[j]]
            self.complement.pivot_floor[j] = LEAST_SCHUR_PIVOT * out[j]
            self.complement.pivot_repair[j] = PIVOT_REPAIR * out[j]
        return 0

    cdef int solve(self, double* x, int count) except -1 nogil:
        cdef Py_ssize_t j, k
        cdef double* u
        cdef double* v
        for k in range(count):
            u, v = x + k * self.size, x + k * self.size + self.width
            copy(self.inner.size, v, self.work)
            self.inner.solve(self.work, 1)
            for j in range(self.width):
                u[j] = self.dot_column(j, self.work) - u[j]
            self.complement.solve(u, 1)
            for j in range(self.width):
                self.add_column(j, -u[j], v)
            self.inner.solve(v, 1)
        return 0

    cdef void add_column(self, Py_ssize_t j, double scale, double* v) noexcept nogil:
        """v += scale B_j"""
        cdef Column entries = column(self.lower, j)
        cdef Py_ssize_t p
        for p in range(1, entries.size):
            v[entries.row[p] - self.width] += scale * entries.value[p]

    cdef double dot_column(self, Py_ssize_t j, const double* v) noexcept nogil:
        """B_j'v"""
        cdef Column entries = column(self.lower, j)
        cdef Py_ssize_t p
        cdef double total = 0
        for p in range(1, entries.size):
            total += entries.value[p] * v[entries.row[p] - self.width]
        return total
