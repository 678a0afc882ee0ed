"""LU factors of R + diag(d), for a square R of fixed pattern.

Where the matrix has a positive definite symmetric part, or is a P-matrix, every pivot on the
diagonal is positive in any order. So the order is chosen once, for the pattern of R + R', and the
symmetric factorisers do the work, with a second triangle.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ipmcore.base.matrix cimport Column, append, column, empty_csc, end_column
from ipmcore.base.memory cimport Arena, real_data
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.base.vectors cimport fill
from ipmcore.linalg.dense cimport DenseLDL
from ipmcore.linalg.factoriser cimport Factoriser
from ipmcore.linalg.factory cimport multiplier_for, require_memory
from ipmcore.linalg.ordering.analysis cimport Analysis, analyse, improve

from ipmcore.linalg.ldl.supernodal import SupernodalLDL

# A pivot below PIVOT_FLOOR of its diagonal entry is noise, unless it is negative by more than
# ROUNDING of the magnitudes that were summed into it. Noise is replaced by that rounding.
cdef double PIVOT_FLOOR = 1e-17
cdef double ROUNDING = 1e-15
cdef double DENSE_SHARE = 0.25  # of the entries: from here the matrix is not worth ordering
cdef index_t ALWAYS_DENSE = 32  # nor is one up to this order


cdef class LU:
    cpdef int attach(self, Budget budget) except -1:
        """Serve another solve, with its time limit and its threads."""
        self.budget = budget
        return 0

    cdef int load(self, Matrix off_diagonal) except -1:
        """Take the values of R."""
        raise NotImplementedError

    cdef int factor(self, const double* diagonal) except -1 nogil:
        """Returns 1, or 0 if the matrix is singular."""
        raise NotImplementedError

    cdef int solve(self, double* x) except -1 nogil:
        raise NotImplementedError

    def solution(self, Matrix off_diagonal, diagonal, rhs):
        """`load`, `factor` and `solve` for Python callers. None if the matrix is singular."""
        x = rhs.copy()
        self.load(off_diagonal)
        if not self.factor(real_data(diagonal, self.n)):
            return None
        self.solve(real_data(x, self.n))
        return x


cdef class FixedOrderLU(LU):
    cdef Factoriser factoriser

    cdef void adopt(self, Factoriser factoriser) noexcept:
        self.factoriser, self.name, self.n = factoriser, factoriser.name, factoriser.size
        self.factor_cost, self.solve_cost = 2 * factoriser.factor_cost, factoriser.solve_cost

    cdef void set_pivot_rule(self, const double* diagonal) noexcept nogil:
        """`pivot_repair` comes in as an estimate of what elimination adds to each pivot."""
        cdef double* repair = self.factoriser.pivot_repair
        cdef Py_ssize_t j
        for j in range(self.n):
            self.factoriser.pivot_floor[j] = PIVOT_FLOOR * fabs(diagonal[j])
            repair[j] = ROUNDING * (fabs(diagonal[j]) + repair[j])

    cpdef int attach(self, Budget budget) except -1:
        self.factoriser.attach(budget)
        return 0

    cdef int solve(self, double* x) except -1 nogil:
        return self.factoriser.solve(x, 1)


@cython.final
cdef class DenseLU(FixedOrderLU):
    cdef DenseLDL dense
    cdef Matrix off_diagonal

    def __init__(self, index_t n, Budget budget):
        self.dense = DenseLDL(n, 0, 0, budget, is_symmetric=False)
        self.adopt(self.dense)

    cdef int load(self, Matrix off_diagonal) except -1:
        self.off_diagonal = off_diagonal
        return 0

    cdef int factor(self, const double* diagonal) except -1 nogil:
        cdef double* lower = self.dense.matrix
        cdef double* upper = lower + self.dense.mirror
        cdef Py_ssize_t i, j, p, stride = self.dense.stride
        cdef Column entries
        fill(self.n, 0, self.dense.pivot_repair)
        fill(self.n * stride, 0, lower)
        fill(self.n * stride, 0, upper)
        for j in range(self.n):
            entries = column(self.off_diagonal, j)
            for p in range(entries.size):
                i = entries.row[p]
                if i > j:
                    lower[i + j * stride] = entries.value[p]
                else:
                    upper[j + i * stride] = entries.value[p]
            lower[j + j * stride] = diagonal[j]
        for j in range(self.n):
            add_products(
                self.n - j - 1, 1 / fabs(diagonal[j]), lower + j * stride + j + 1,
                upper + j * stride + j + 1, self.dense.pivot_repair + j + 1,
            )
        self.set_pivot_rule(diagonal)
        return self.dense.factor()


@cython.final
cdef class SparseLU(FixedOrderLU):
    cdef Csc lower, upper
    cdef Arena arena
    cdef index_t* step  # at which each row is eliminated

    def __init__(self, Csc pattern, Analysis analysis, Budget budget):
        require_memory(2.0 * analysis.factor_nnz, 2.0 * analysis.bytes, budget)
        cdef index_t j
        self.lower, self.upper, self.arena = pattern, pattern.with_new_values(), Arena()
        self.step = self.arena.indices(pattern.n_cols)
        for j in range(pattern.n_cols):
            self.step[analysis.tree.order[j]] = j
        cdef bint use_blas = multiplier_for(2 * analysis.flops, budget) != NULL
        self.adopt(SupernodalLDL(self.lower, analysis.blocks, 0, budget, use_blas, self.upper))

    cdef int load(self, Matrix off_diagonal) except -1:
        cdef Arena scratch = Arena()
        cdef offset_t* place = scratch.offsets(self.n)
        cdef Matrix part, transposed = off_diagonal.transpose()
        cdef Py_ssize_t i, j, p
        fill(self.lower.nnz, 0, self.lower.value)
        fill(self.lower.nnz, 0, self.upper.value)
        for j in range(self.n):
            for p in range(self.lower.start[j], self.lower.start[j + 1]):
                place[self.lower.index[p]] = p
            for part in (off_diagonal, transposed):
                for p in range(part.start[j], part.start[j + 1]):
                    i = part.index[p]
                    if i > j and (self.step[i] > self.step[j]) == (part is off_diagonal):
                        self.lower.value[place[i]] = part.value[p]
                    elif i > j:
                        self.upper.value[place[i]] = part.value[p]
        return 0

    cdef int factor(self, const double* diagonal) except -1 nogil:
        cdef double* magnitude = self.factoriser.pivot_repair
        cdef Py_ssize_t i, j, p, first
        fill(self.n, 0, magnitude)
        for j in range(self.n):
            self.lower.value[self.lower.start[j]] = diagonal[j]
            for p in range(self.lower.start[j] + 1, self.lower.start[j + 1]):
                i = self.lower.index[p]
                first = j if self.step[j] < self.step[i] else i
                if diagonal[first]:
                    magnitude[i + j - first] += fabs(
                        self.lower.value[p] * self.upper.value[p] / diagonal[first]
                    )
        self.set_pivot_rule(diagonal)
        return self.factoriser.factor()


cdef void add_products(
    Py_ssize_t n, double scale, const double* u, const double* v, double* out
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n if scale < INFINITY else 0):
        out[k] += scale * fabs(u[k] * v[k])


cdef bint is_nearly_full(Matrix R) noexcept:
    return R.is_dense or R.nnz >= DENSE_SHARE * R.n_rows * R.n_rows


cdef Csc symmetric_pattern(Csc R):
    """The lower triangle of R + R' + I, with the diagonal first in each column."""
    cdef Csc lower = empty_csc(R.n_rows, R.n_cols, R.nnz + R.n_cols), part
    cdef Arena scratch = Arena()
    cdef index_t* seen_by = scratch.indices(R.n_cols)
    cdef tuple parts = (R, R.transpose())
    cdef index_t j
    cdef offset_t p
    for j in range(R.n_cols):
        append(lower, j, j, 1)
        for part in parts:
            for p in range(part.start[j], part.start[j + 1]):
                if part.index[p] > j and seen_by[part.index[p]] != j + 1:
                    seen_by[part.index[p]] = j + 1
                    append(lower, j, part.index[p], 1)
        end_column(lower, j)
    return lower


cpdef LU make_lu(Matrix off_diagonal, Budget budget):
    """The LU for matrices of this pattern. It needs a `load`."""
    if off_diagonal.n_rows <= ALWAYS_DENSE or is_nearly_full(off_diagonal):
        return DenseLU(off_diagonal.n_rows, budget)
    cdef Csc pattern = symmetric_pattern(off_diagonal)
    return SparseLU(pattern, improve(pattern, analyse(pattern, budget), budget), budget)
