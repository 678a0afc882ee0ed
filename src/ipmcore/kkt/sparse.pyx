"""The normal equations, the augmented system and everything between, as one matrix.

Columns in a set E are eliminated, dx_E = D (g_E + A_E'dy) with D = 1 / diagonal, and the
others, K, are kept:

    [ -(diagonal_K + off_diagonal)   A_K'               ] [dx_K]   [ -g_K          ]
    [  A_K                       A_E D A_E' + delta ] [dy  ] = [ r - A_E D g_E ]

With K empty these are the normal equations. With only the slacks in E it is the augmented
system. With a few long columns in K it is the normal equations with dense columns split off.
"""

cimport cython

import numpy as np

from ipmcore.base.budget cimport Budget
from ipmcore.transform.form cimport StandardForm
from ipmcore.base.memory cimport Arena, index_data
from ipmcore.kkt.solver cimport KKTSolver
from ipmcore.kkt.product cimport NormalProduct
from ipmcore.base.matrix cimport Csc, empty_csc
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.base.vectors cimport add_multiple, fill, set_multiple

# A pivot that has lost all but this share of its diagonal entry is noise.
cdef double PIVOT_FLOOR = 1e-17
# It is replaced by this share of the magnitudes that were summed into it.
cdef double PIVOT_REPAIR = 1e-9
cdef double NORMAL_REPAIR = 1e20  # in the normal equations, which drops a dependent row
# The diagonal of an empty equation. Its multiplier stays small if its residual is only rounding.
cdef double EMPTY_ROW = 1e-8
cdef offset_t COLUMN_WORK = 2  # the overhead of a column, in entries
cdef offset_t PART_WORK = 40_000  # the entries that are worth handing to another thread

cdef enum:
    MOST_PARTS = 8


cdef struct Pass:
    void* system
    const double* g
    double* rows
    double* dx


@cython.final
cdef class SparseKKT(KKTSolver):
    """`keep` marks K, and must cover every column that `off_diagonal` touches.

    The constructor finds the pattern only. Analyse `matrix`, then call `adopt`.
    """

    cdef Arena arena
    cdef readonly Csc matrix
    cdef readonly object analysis
    cdef readonly index_t n_kept
    cdef index_t n_eliminated
    cdef object kept_array, eliminated_array
    cdef index_t* kept
    cdef index_t* eliminated
    cdef index_t* place  # of a kept column in the matrix
    cdef NormalProduct product
    cdef double* d
    cdef double* work
    # The passes over E are cut into parts for the threads. Each but the first has rows of its own.
    cdef int parts
    cdef index_t part_start[MOST_PARTS + 1]
    cdef double* part_rows

    def __init__(self, StandardForm form, keep, Budget budget, double assembly_cost=0):
        self.arena, self.form, self.budget = Arena(), form, budget
        self.assembly_cost = assembly_cost
        self.kept_array = np.flatnonzero(keep).astype(np.int32)
        self.eliminated_array = np.flatnonzero(~keep).astype(np.int32)
        self.n_kept, self.n_eliminated = len(self.kept_array), len(self.eliminated_array)
        self.kept = index_data(self.kept_array, self.n_kept)
        self.eliminated = index_data(self.eliminated_array, self.n_eliminated)
        self.is_normal = self.n_kept == 0
        self.product = NormalProduct(form.A, budget)
        self.product.find_pattern(self.eliminated, self.n_eliminated)
        if self.is_normal:
            indptr, indices = self.product.indptr, self.product.indices
            self.matrix = Csc(form.m, form.m, indptr, indices, np.empty(len(indices)))
        else:
            self.lay_out_blocks()

    def describe(self):
        kind = f"Augmented system ({self.n_kept:,} columns kept)"
        return (
            f"{'Normal equations' if self.is_normal else kind} of order {self.matrix.n_rows:,}, "
            f"by {self.factoriser.name}: {self.analysis.factor_nnz:,} nonzeros in the factor, "
            f"{self.analysis.flops:.1e} flops"
        )

    def adopt(self, analysis, factoriser):
        """Take the analysis of `matrix` and its factoriser, and set up the assembly."""
        self.analysis, self.factoriser = analysis, factoriser
        self.product.prepare(self.eliminated, self.n_eliminated)
        self.d, self.work = self.arena.reals(self.form.n), self.arena.reals(self.matrix.n_rows)
        self.cut_into_parts()

    cdef int cut_into_parts(self) except -1:
        work = np.cumsum(np.diff(self.form.A.indptr)[self.eliminated_array] + COLUMN_WORK)
        cdef offset_t total = work[self.n_eliminated - 1] if self.n_eliminated else 0
        cdef offset_t worthwhile = total // max(PART_WORK, 2 * <offset_t>self.form.m)
        cdef int part
        self.parts = max(min(min(worthwhile, self.budget.threads), <offset_t>MOST_PARTS), 1)
        for part in range(1, self.parts):
            self.part_start[part] = work.searchsorted(total * part // self.parts)
        self.part_start[self.parts] = self.n_eliminated
        self.part_rows = self.arena.reals(<offset_t>(self.parts - 1) * self.form.m)
        return 0

    def attach(self, StandardForm form, Budget budget):
        self.form, self.budget = form, budget
        self.product.attach(form.A, budget)
        self.factoriser.attach(budget)

    cdef int lay_out_blocks(self) except -1:
        cdef Csc A = self.form.A, off_diagonal = self.form.objective.off_diagonal
        cdef index_t j, k, n_kept = self.n_kept, size = n_kept + self.form.m
        cdef offset_t p, count = n_kept + self.product.start[self.form.m]
        self.place = self.arena.indices(self.form.n)
        for k in range(n_kept):
            self.place[self.kept[k]] = k
            count += A.start[self.kept[k] + 1] - A.start[self.kept[k]]
        if off_diagonal is not None:
            for j in range(self.form.n):
                for p in range(off_diagonal.start[j], off_diagonal.start[j + 1]):
                    count += off_diagonal.index[p] > j
        cdef Csc K = empty_csc(size, size, count)
        count = 0
        for k in range(n_kept):
            j = self.kept[k]
            K.index[count] = k
            count += 1
            if off_diagonal is not None:
                for p in range(off_diagonal.start[j], off_diagonal.start[j + 1]):
                    if off_diagonal.index[p] > j:
                        K.index[count] = self.place[off_diagonal.index[p]]
                        count += 1
            for p in range(A.start[j], A.start[j + 1]):
                K.index[count] = n_kept + A.index[p]
                count += 1
            K.start[k + 1] = count
        for k in range(self.form.m):
            K.start[n_kept + k + 1] = count + self.product.start[k + 1]
        for p in range(self.product.start[self.form.m]):
            K.index[count + p] = n_kept + self.product.index[p]
        self.matrix = K
        return 0

    cdef int factor(self, const double* diagonal, const double* delta, double lift) except -1 nogil:
        cdef index_t j, k, n_kept = self.n_kept
        cdef double* floor = self.factoriser.pivot_floor + n_kept
        cdef double* repair = self.factoriser.pivot_repair + n_kept
        cdef double* value = self.matrix.value
        cdef const offset_t* start = self.matrix.start + n_kept
        cdef double entry
        for j in range(self.form.n):
            self.d[j] = 1 / diagonal[j]
        self.product.assemble(self.d, value + start[0])
        for k in range(self.form.m):
            entry = (value[start[k]] + delta[k]) * (1 + lift)
            if value[start[k]] == 0 and n_kept == 0:
                entry = EMPTY_ROW
            value[start[k]], floor[k] = entry, PIVOT_FLOOR * entry
            repair[k] = (PIVOT_REPAIR if n_kept else NORMAL_REPAIR) * entry
        self.fill_kept_columns(diagonal, lift)
        return self.factoriser.factor()

    cdef void fill_kept_columns(self, const double* diagonal, double lift) noexcept nogil:
        cdef const offset_t* a_start = self.form.A.start
        cdef const index_t* a_index = self.form.A.index
        cdef const double* a_value = self.form.A.value
        cdef const offset_t* row_start = self.matrix.start + self.n_kept
        cdef double* row_repair = self.factoriser.pivot_repair + self.n_kept
        cdef double* value = self.matrix.value
        cdef bint coupled = self.form.objective.off_diagonal is not None
        cdef offset_t p, count = 0
        cdef index_t j, k
        cdef double square, magnitude
        for k in range(self.n_kept):
            j = self.kept[k]
            value[count], magnitude = -diagonal[j] * (1 + lift), diagonal[j]
            count += 1
            if coupled:
                for p in range(
                    self.form.objective.off_diagonal.start[j], self.form.objective.off_diagonal.start[j + 1]
                ):
                    if self.form.objective.off_diagonal.index[p] > j:
                        value[count] = -self.form.objective.off_diagonal.value[p]
                        count += 1
            for p in range(a_start[j], a_start[j + 1]):
                value[count], square = a_value[p], a_value[p] * a_value[p]
                count += 1
                magnitude += square / value[row_start[a_index[p]]]
                row_repair[a_index[p]] += PIVOT_REPAIR * square * self.d[j]
            self.factoriser.pivot_floor[k] = PIVOT_FLOOR * diagonal[j]
            self.factoriser.pivot_repair[k] = PIVOT_REPAIR * magnitude

    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil:
        cdef double* work = dy if self.is_normal else self.work
        cdef Pass sweep = Pass(<void*>self, g, work + self.n_kept, dx)
        cdef Py_ssize_t k, m = self.form.m
        for k in range(self.n_kept):
            work[k] = -g[self.kept[k]]
        set_multiple(m, 1, r, sweep.rows)
        self.product.pool.run(eliminate_task, &sweep, self.parts)
        for k in range(self.parts - 1):
            add_multiple(m, 1, self.part_rows + k * m, sweep.rows)

        self.factoriser.solve(work, 1)

        self.product.pool.run(recover_task, &sweep, self.parts)
        if not self.is_normal:
            for k in range(self.n_kept):
                dx[self.kept[k]] = work[k]
            set_multiple(m, 1, sweep.rows, dy)
        return 0

    cdef void eliminate(self, Py_ssize_t part, const double* g, double* rows) noexcept nogil:
        """rows -= A_E D g_E"""
        cdef const offset_t* start = self.form.A.start
        cdef const index_t* index = self.form.A.index
        cdef const double* value = self.form.A.value
        cdef Py_ssize_t j, k
        cdef offset_t p
        cdef double weight
        if part:
            rows = self.part_rows + (part - 1) * self.form.m
            fill(self.form.m, 0, rows)
        for k in range(self.part_start[part], self.part_start[part + 1]):
            j = self.eliminated[k]
            weight = self.d[j] * g[j]
            for p in range(start[j], start[j + 1]):
                rows[index[p]] -= value[p] * weight

    cdef void recover(
        self, Py_ssize_t part, const double* g, const double* dy, double* dx
    ) noexcept nogil:
        """dx_E = D (g_E + A_E'dy)"""
        cdef const offset_t* start = self.form.A.start
        cdef const index_t* index = self.form.A.index
        cdef const double* value = self.form.A.value
        cdef Py_ssize_t j, k
        cdef offset_t p
        cdef double total
        for k in range(self.part_start[part], self.part_start[part + 1]):
            j = self.eliminated[k]
            total = g[j]
            for p in range(start[j], start[j + 1]):
                total += value[p] * dy[index[p]]
            dx[j] = self.d[j] * total


cdef int eliminate_task(void* context, Py_ssize_t part, int worker) except -1 nogil:
    cdef Pass* sweep = <Pass*>context
    (<SparseKKT>sweep.system).eliminate(part, sweep.g, sweep.rows)
    return 0


cdef int recover_task(void* context, Py_ssize_t part, int worker) except -1 nogil:
    cdef Pass* sweep = <Pass*>context
    (<SparseKKT>sweep.system).recover(part, sweep.g, sweep.rows, sweep.dx)
    return 0
