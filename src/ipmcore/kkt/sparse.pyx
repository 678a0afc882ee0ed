"""The normal equations, the augmented system and everything between, as one matrix.

Columns in a set E are eliminated, dx_E = D (g_E + A_E'dy) with D = 1 / diagonal, and the
others, K, are kept:

    [ -(diagonal_K + off_diagonal)   A_K'               ] [dx_K]   [ -g_K          ]
    [  A_K                           A_E D A_E' + delta ] [dy  ] = [ r - A_E D g_E ]

With K empty these are the normal equations. With only the slacks in E it is the augmented
system. With a few long columns in K it is the normal equations with dense columns split off.
"""

cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.costs cimport PER_ASSEMBLED_PRODUCT, PER_CORRECTOR_ENTRY
from ipmcore.base.matrix cimport (
    Column,
    Matrix,
    append,
    column,
    column_length,
    empty_csc,
    end_column,
    same_pattern,
)
from ipmcore.base.memory cimport new_array
from ipmcore.base.types cimport offset_t
from ipmcore.base.vectors cimport add_multiple, fill, set_multiple
from ipmcore.kkt.solver cimport EMPTY_ROW, NORMAL_REPAIR, PIVOT_FLOOR, PIVOT_REPAIR
from ipmcore.transform.form cimport StandardForm

from ipmcore.kkt.schur import SchurComplement
from ipmcore.linalg.factory import make_factoriser

cdef offset_t COLUMN_WORK = 2  # the overhead of a column, in entries
cdef offset_t PART_WORK = 40_000  # the entries that are worth handing to another thread


cdef struct Pass:
    void* system
    const double* g
    double* rows
    double* dx


@cython.final
cdef class SparseKKT(KKTSolver):
    """K is the columns that are longer than `limit`, and those that `off_diagonal` touches.

    A is the form's, compressed. Analyse the outcome of `find_pattern`, and then call `adopt`.
    With that of `find_normal_pattern` instead, K is brought back by a Schur complement.
    """

    def __init__(self, StandardForm form, Csc A, double limit, Budget budget):
        cdef Matrix off_diagonal = form.objective.off_diagonal
        cdef index_t j, length
        self.arena, self.form, self.A, self.budget = Arena(), form, A, budget
        self.kept, self.eliminated = self.arena.indices(form.n), self.arena.indices(form.n)
        self.place = self.arena.indices(form.n)
        for j in range(form.n):
            length = column_length(A, j)
            if length > limit or (off_diagonal is not None and column_length(off_diagonal, j)):
                self.kept[self.n_kept], self.place[j] = j, self.n_kept
                self.n_kept += 1
            else:
                self.eliminated[self.n_eliminated], self.place[j] = j, -1
                self.n_eliminated += 1
                self.longest_eliminated = max(self.longest_eliminated, length)
                self.products += length * (length + 1.0) / 2
        self.is_normal = self.n_kept == 0

    cpdef tuple description(self):
        size = self.analysis.factor_nnz, self.analysis.flops
        if self.normal is not None and self.n_kept:
            return "schur", self.n_kept, self.form.m, self.name, *size
        return "sparse", self.n_kept, self.matrix.n_rows, self.name, *size

    cpdef bint update(self, StandardForm form, Budget budget) except -1:
        cdef Csc A = self.A if form is self.form else form.A.compressed()
        if not (
            same_pattern(A, self.A)
            and same_pattern(form.objective.off_diagonal, self.form.objective.off_diagonal)
            and budget.thread_count() == self.budget.thread_count()
        ):
            return False
        self.form, self.A, self.budget = form, A, budget
        self.product.attach(A, budget)
        self.factoriser.attach(budget)
        return True

    cdef Csc find_pattern(self):
        self.budget.charge(PER_ASSEMBLED_PRODUCT * self.products)
        self.product = NormalProduct(self.A, self.budget)
        self.product.find_pattern(self.eliminated, self.n_eliminated)
        indptr, indices, m = self.product.indptr, self.product.indices, self.form.m
        if self.is_normal:
            self.matrix = Csc(m, m, indptr, indices, new_array(len(indices), &self.work))
        else:
            self.matrix = self.lay_out_blocks()
        return self.matrix

    cdef Csc find_normal_pattern(self):
        """That of A_E D A_E' alone. No column may be coupled to another."""
        cdef index_t m = self.form.m
        self.normal = self.find_pattern()
        if self.n_kept:
            indptr, indices = self.product.indptr, self.product.indices
            self.normal = Csc(m, m, indptr, indices, new_array(len(indices), &self.work))
        return self.normal

    cdef Csc lay_out_blocks(self):
        cdef Csc A = self.A
        cdef Matrix off_diagonal = self.form.objective.off_diagonal
        cdef index_t j, k, n_kept = self.n_kept, size = n_kept + self.form.m
        cdef offset_t p, count = n_kept + self.product.start[self.form.m]
        cdef Column entries = Column(NULL, NULL, 0)
        for k in range(n_kept):
            j = self.kept[k]
            count += column_length(A, j)
            if off_diagonal is not None:
                entries = column(off_diagonal, j)
            for p in range(entries.size):
                count += self.place[entries.row[p]] > k
        cdef Csc K = empty_csc(size, size, count)
        for k in range(n_kept):
            j = self.kept[k]
            append(K, k, k, 0)
            if off_diagonal is not None:
                entries = column(off_diagonal, j)
            for p in range(entries.size):
                if self.place[entries.row[p]] > k:
                    append(K, k, self.place[entries.row[p]], 0)
            for p in range(A.start[j], A.start[j + 1]):
                append(K, k, n_kept + A.index[p], 0)
            end_column(K, k)
        for k in range(self.form.m):
            for p in range(self.product.start[k], self.product.start[k + 1]):
                append(K, n_kept + k, n_kept + self.product.index[p], 0)
            end_column(K, n_kept + k)
        return K

    cdef int adopt(self, Analysis analysis, str linear_solver) except -1:
        """Take the analysis, and set up the factoriser and the assembly."""
        self.analysis = analysis
        if self.normal is not None and self.n_kept:
            inner = make_factoriser(self.normal, analysis, 0, linear_solver, self.budget)
            self.factoriser = SchurComplement(self.matrix, self.normal, inner, self.budget)
        else:
            self.factoriser = make_factoriser(
                self.matrix, analysis, self.n_kept, linear_solver, self.budget
            )
        self.name, self.solve_cost = self.factoriser.name, self.factoriser.solve_cost
        self.factor_cost = self.factoriser.factor_cost + PER_ASSEMBLED_PRODUCT * self.products
        self.product_cost = PER_CORRECTOR_ENTRY * self.A.nnz
        self.product.prepare(self.eliminated, self.n_eliminated)
        self.d, self.work = self.arena.reals(self.form.n), self.arena.reals(self.matrix.n_rows)
        return self.cut_into_parts()

    cdef int cut_into_parts(self) except -1:
        cdef offset_t total = 0, done = 0
        cdef index_t k
        cdef int part = 1
        for k in range(self.n_eliminated):
            total += column_length(self.A, self.eliminated[k]) + COLUMN_WORK
        cdef offset_t worthwhile = total // max(PART_WORK, 2 * <offset_t>self.form.m)
        self.parts = max(min(worthwhile, <offset_t>self.budget.thread_count(), MOST_PARTS), 1)
        for k in range(self.n_eliminated):
            done += column_length(self.A, self.eliminated[k]) + COLUMN_WORK
            while part < self.parts and done >= total * part // self.parts:
                self.part_start[part] = k
                part += 1
        self.part_start[self.parts] = self.n_eliminated
        self.part_rows = self.arena.reals(<offset_t>(self.parts - 1) * self.form.m)
        return 0

    cdef int factor(
        self, const double* diagonal, const double* delta, double shift
    ) except -1 nogil:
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
            entry = (value[start[k]] + delta[k]) * (1 + shift)
            if value[start[k]] == 0 and n_kept == 0:
                entry = EMPTY_ROW
            value[start[k]], floor[k] = entry, PIVOT_FLOOR * entry
            repair[k] = (PIVOT_REPAIR if n_kept else NORMAL_REPAIR) * entry
        self.fill_kept_columns(diagonal, shift)
        return self.factoriser.factor()

    cdef void fill_kept_columns(self, const double* diagonal, double shift) noexcept nogil:
        cdef const offset_t* a_start = self.A.start
        cdef const index_t* a_index = self.A.index
        cdef const double* a_value = self.A.value
        cdef const offset_t* row_start = self.matrix.start + self.n_kept
        cdef double* row_repair = self.factoriser.pivot_repair + self.n_kept
        cdef double* value = self.matrix.value
        cdef bint coupled = self.form.objective.off_diagonal is not None
        cdef offset_t p, count = 0
        cdef index_t j, k
        cdef double square, magnitude
        cdef Column entries
        for k in range(self.n_kept):
            j = self.kept[k]
            value[count], magnitude = -diagonal[j] * (1 + shift), diagonal[j]
            count += 1
            if coupled:
                entries = column(self.form.objective.off_diagonal, j)
                for p in range(entries.size):
                    if self.place[entries.row[p]] > k:
                        value[count] = -entries.value[p]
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
        cdef const offset_t* start = self.A.start
        cdef const index_t* index = self.A.index
        cdef const double* value = self.A.value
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
        cdef const offset_t* start = self.A.start
        cdef const index_t* index = self.A.index
        cdef const double* value = self.A.value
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
