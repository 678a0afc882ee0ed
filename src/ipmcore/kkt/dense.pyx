"""The Newton system of a dense or tiny model, which needs no ordering.

Let B be the columns of A that are not slacks. The slack of row i is always eliminated, and adds
1 / diagonal to that row's delta. With the sums called e, there are two shapes.

The normal equations eliminate every column, with D = 1 / diagonal:

    (B D B' + diag(e)) dy = r - A D g

The reduced system eliminates the inequality rows I instead, and keeps the equations E:

    [ -(diagonal + off_diagonal + B_I' diag(1 / e) B_I)   B_E'  ] [dx  ]   [ -g - B_I' r_I / e ]
    [   B_E                                               delta ] [dy_E] = [  r_E              ]
"""

cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.costs cimport PER_DENSE_ENTRY, PER_FLOP
from ipmcore.base.dense cimport Dense, full_dense
from ipmcore.base.matrix cimport Column, column
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport copy, fill
from ipmcore.kkt.solver cimport EMPTY_ROW, NORMAL_REPAIR, PIVOT_FLOOR, PIVOT_REPAIR, KKTSolver
from ipmcore.linalg.dense cimport DenseLDL
from ipmcore.transform.form cimport StandardForm


cdef class DenseKKT(KKTSolver):
    """What the two shapes share."""

    cdef Arena arena
    cdef DenseLDL factors
    cdef Dense B
    cdef index_t n_columns, n_slacks
    cdef index_t* columns  # the variables that are not slacks
    cdef index_t* slacks
    cdef index_t* slack_row
    cdef double* slack_entry
    cdef double* d  # 1 / diagonal, for each slack
    cdef double* weights  # of the columns of B in its product with B'
    cdef double* work

    cdef int split(self, StandardForm form, Budget budget) except -1:
        cdef Column entries
        cdef index_t k
        self.arena, self.form, self.budget, self.name = Arena(), form, budget, "builtin"
        self.columns, self.slacks = self.arena.indices(form.n), self.arena.indices(form.m)
        self.slack_row, self.slack_entry = self.arena.indices(form.m), self.arena.reals(form.m)
        self.d, self.work = self.arena.reals(form.m), self.arena.reals(form.n + form.m)
        for k in range(form.n):
            if form.variables.source[k] < form.model.n:
                self.columns[self.n_columns] = k
                self.n_columns += 1
            else:
                entries = column(form.A, k)
                self.slacks[self.n_slacks], self.slack_row[self.n_slacks] = k, entries.row[0]
                self.slack_entry[self.n_slacks] = entries.value[0]
                self.n_slacks += 1
        return 0

    cdef int allocate(
        self, index_t size, index_t n_negative, index_t n_rows, index_t n_cols
    ) except -1:
        """Room for the factors, and for a B of this shape."""
        self.factors = DenseLDL(size, n_negative, n_cols, self.budget)
        self.B, self.weights = full_dense(n_rows, n_cols), self.arena.reals(n_cols)
        fill(self.B.nnz, 0, self.B.value)
        self.factor_cost = self.factors.factor_cost + PER_FLOP * self.B.nnz * n_rows
        self.solve_cost = self.factors.solve_cost
        self.product_cost = 2 * PER_DENSE_ENTRY * self.B.nnz
        return 0

    cpdef tuple description(self):
        return "dense", self.is_normal, self.factors.size

    cpdef bint update(self, StandardForm form, Budget budget) except -1:
        """There is no analysis to keep, so only the same form is served."""
        if form is self.form:
            self.budget = budget
            self.factors.attach(budget)
        return form is self.form


@cython.final
cdef class DenseNormalKKT(DenseKKT):
    def __init__(self, StandardForm form, Budget budget):
        cdef Column entries
        cdef Py_ssize_t j, p
        self.is_normal = True
        self.split(form, budget)
        self.allocate(form.m, 0, form.m, self.n_columns)
        for j in range(self.n_columns):
            entries = column(form.A, self.columns[j])
            for p in range(entries.size):
                self.B.value[j * form.m + entries.row[p]] = entries.value[p]

    cdef int factor(
        self, const double* diagonal, const double* delta, double shift
    ) except -1 nogil:
        cdef Py_ssize_t k, m = self.form.m, step = self.factors.stride + 1
        cdef double* matrix = self.factors.matrix
        cdef double entry
        for k in range(self.n_columns):
            self.weights[k] = -1 / diagonal[self.columns[k]]
        self.factors.load(NULL)
        self.factors.subtract_gram(self.B.value, m, self.n_columns, self.weights)
        for k in range(self.n_slacks):
            self.d[k] = 1 / diagonal[self.slacks[k]]
            matrix[self.slack_row[k] * step] += self.d[k]
        for k in range(m):
            entry = (matrix[k * step] + delta[k]) * (1 + shift) if matrix[k * step] else EMPTY_ROW
            matrix[k * step] = entry
            self.factors.pivot_floor[k] = PIVOT_FLOOR * entry
            self.factors.pivot_repair[k] = NORMAL_REPAIR * entry
        return self.factors.factor()

    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil:
        cdef double* work = self.work
        cdef Py_ssize_t k
        for k in range(self.n_columns):
            work[k] = self.weights[k] * g[self.columns[k]]
        copy(self.form.m, r, dy)
        self.B.add_product(1, work, dy)
        for k in range(self.n_slacks):
            dy[self.slack_row[k]] -= self.slack_entry[k] * self.d[k] * g[self.slacks[k]]

        self.factors.solve(dy, 1)

        for k in range(self.n_columns):
            work[k] = g[self.columns[k]]
        self.B.add_transposed_product(1, dy, work)
        for k in range(self.n_columns):
            dx[self.columns[k]] = -self.weights[k] * work[k]
        for k in range(self.n_slacks):
            dx[self.slacks[k]] = self.d[k] * (
                g[self.slacks[k]] + self.slack_entry[k] * dy[self.slack_row[k]]
            )
        return 0


@cython.final
cdef class DenseReducedKKT(DenseKKT):
    """Here `B` holds B_I', with a column for each slack."""

    cdef index_t n_equations
    cdef index_t* equations
    cdef index_t* place  # of each variable among the columns, or -1
    cdef double* constant  # the lower triangle without its diagonal and without B_I

    def __init__(self, StandardForm form, Budget budget):
        self.split(form, budget)
        self.n_equations = form.m - self.n_slacks
        cdef index_t n = self.n_columns
        self.allocate(n + self.n_equations, n, n, self.n_slacks)
        self.constant = self.arena.reals(self.factors.size * self.factors.stride)
        self.equations = self.arena.indices(self.n_equations)
        self.place = self.arena.indices(form.n)
        self.load_constraints()
        self.load_hessian()

    cdef int load_constraints(self) except -1:
        cdef index_t* row_place = self.arena.indices(self.form.m)  # negative for an inequality
        cdef Py_ssize_t i, j, p, count = 0, n = self.n_columns
        cdef Column entries
        for j in range(self.n_slacks):
            row_place[self.slack_row[j]], self.place[self.slacks[j]] = -1 - j, -1
        for i in range(self.form.m):
            if row_place[i] == 0:
                row_place[i], self.equations[count] = n + count, i
                count += 1
        for j in range(n):
            entries, self.place[self.columns[j]] = column(self.form.A, self.columns[j]), j
            for p in range(entries.size):
                i = row_place[entries.row[p]]
                if i < 0:
                    self.B.value[(-1 - i) * n + j] = entries.value[p]
                else:
                    self.constant[j * self.factors.stride + i] = entries.value[p]
        return 0

    cdef void load_hessian(self) noexcept nogil:
        cdef Py_ssize_t i, j, p
        cdef Column entries
        if self.form.objective.off_diagonal is None:
            return
        for j in range(self.n_columns):
            entries = column(self.form.objective.off_diagonal, self.columns[j])
            for p in range(entries.size):
                i = self.place[entries.row[p]]
                if i > j:
                    self.constant[j * self.factors.stride + i] = -entries.value[p]

    cdef int factor(
        self, const double* diagonal, const double* delta, double shift
    ) except -1 nogil:
        cdef Py_ssize_t i, j, n = self.n_columns, stride = self.factors.stride
        cdef double* repair = self.factors.pivot_repair
        cdef double* entries
        cdef double entry
        if self.form.objective.is_smooth:
            self.load_hessian()
        for j in range(self.n_slacks):
            self.d[j] = 1 / diagonal[self.slacks[j]]
            self.weights[j] = 1 / (self.d[j] + delta[self.slack_row[j]])
        self.factors.load(self.constant)
        self.factors.subtract_gram(self.B.value, n, self.n_slacks, self.weights)
        for i in range(n, self.factors.size):
            entry = delta[self.equations[i - n]] * (1 + shift)
            self.factors.matrix[i * (stride + 1)] = entry
            self.factors.pivot_floor[i], repair[i] = PIVOT_FLOOR * entry, PIVOT_REPAIR * entry
        for j in range(n):
            entries = self.factors.matrix + j * stride
            entry = (diagonal[self.columns[j]] - entries[j]) * (1 + shift)
            entries[j] = -entry
            self.factors.pivot_floor[j], repair[j] = PIVOT_FLOOR * entry, PIVOT_REPAIR * entry
            entry = PIVOT_REPAIR / entry
            for i in range(n, self.factors.size):
                repair[i] += entries[i] * entries[i] * entry
        return self.factors.factor()

    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil:
        cdef Py_ssize_t k, n = self.n_columns
        cdef double* kept = self.work
        cdef double* rows = self.work + self.factors.size
        cdef double side
        for k in range(self.n_slacks):
            side = r[self.slack_row[k]] - self.slack_entry[k] * self.d[k] * g[self.slacks[k]]
            rows[k] = self.weights[k] * side
        for k in range(n):
            kept[k] = -g[self.columns[k]]
        self.B.add_product(-1, rows, kept)
        for k in range(self.n_equations):
            kept[n + k] = r[self.equations[k]]

        self.factors.solve(kept, 1)

        for k in range(n):
            dx[self.columns[k]] = kept[k]
        for k in range(self.n_equations):
            dy[self.equations[k]] = kept[n + k]
        for k in range(self.n_slacks):
            rows[k] = r[self.slack_row[k]] - self.slack_entry[k] * self.d[k] * g[self.slacks[k]]
        self.B.add_transposed_product(-1, kept, rows)
        for k in range(self.n_slacks):
            side = dy[self.slack_row[k]] = self.weights[k] * rows[k]
            dx[self.slacks[k]] = self.d[k] * (g[self.slacks[k]] + self.slack_entry[k] * side)
        return 0
