"""A basis of an LP, with the operations that every pivoting method is made of."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy

import numpy as np

from ipmcore.base.costs cimport (
    PER_BASIS_FACTOR_STEP,
    PER_BASIS_SOLVE_STEP,
    PER_PIVOT,
    PER_PIVOT_VARIABLE,
    PER_PRICED_ENTRY,
    PER_RENEWED_ENTRY,
    PER_UPDATED_ENTRY,
)
from ipmcore.base.exact cimport add_exactly
from ipmcore.base.memory cimport array_data, real_array, real_data
from ipmcore.base.types cimport offset_t
from ipmcore.base.vectors cimport copy
from ipmcore.model.model cimport Model
from ipmcore.simplex.lines cimport new_packed, push

cdef double NEGLIGIBLE = 1e-14  # as an entry of the tableau, or as a value in natural units
cdef double SETTLED = 1e-13  # refinement ends with a correction below this
cdef double SPARSE_ROW = 0.4  # products for each column, below which a row of the tableau is sparse


@cython.final
cdef class Basis:
    """min cost'x subject to [A, -I] x = 0 and lower <= x <= upper.

    The first n variables are the model's columns, and variable n + i is the activity of row i.
    The reduced costs d = cost - [A, -I]'y are therefore s followed by y. Variable k is basic if
    slot[k] >= 0. Where a nonbasic one stands is read from its value, which during crossover may
    lie between its bounds. Tolerances are absolute, so the model should be equilibrated.
    """

    def __init__(self, Model model not None, Budget budget not None):
        cdef Arena arena = Arena()
        self.arena, self.budget, self.A = arena, budget, model.A.compressed()
        self.rows = self.A.transpose()
        self.m, self.n = self.A.n_rows, self.A.n_cols
        self.size = self.n + self.m
        self.factors = Factors(self.A, budget)
        self.slot = self.factors.slot
        self.x, self.y, self.d = arena.reals(self.size), arena.reals(self.m), arena.reals(self.size)
        self.model_lower, self.lower = arena.reals(self.size), arena.reals(self.size)
        self.model_upper, self.upper = arena.reals(self.size), arena.reals(self.size)
        self.model_cost, self.cost = arena.reals(self.size), arena.reals(self.size)
        self.work, self.rounding = arena.reals(self.size), arena.reals(self.m)
        new_packed(&self.column, arena, self.m)
        new_packed(&self.rho, arena, self.m)
        new_packed(&self.spare, arena, self.m)
        new_packed(&self.row, arena, self.size)
        copy(self.n, model.c, self.model_cost)
        copy(self.size, model.lower, self.model_lower)
        copy(self.size, model.upper, self.model_upper)
        memcpy(self.lower, self.model_lower, self.size * sizeof(double))
        memcpy(self.upper, self.model_upper, self.size * sizeof(double))
        self.restore_costs()

    def set_point(self, x, y):
        """Start from any primal and dual values."""
        cdef index_t i
        copy(self.n, real_data(x, self.n), self.x)
        copy(self.m, real_data(y, self.m), self.y)
        memcpy(self.d, self.cost, self.n * sizeof(double))
        self.A.add_transposed_product(-1, self.y, self.d)
        for i in range(self.m):
            self.x[self.n + i], self.d[self.n + i] = 0, self.y[i]
        self.A.add_product(1, self.x, self.x + self.n)

    def set_basis(self, status):
        """Start from a BasisStatus for each variable. Return False if that needed repair."""
        cdef const signed char* codes = <signed char*>array_data(status, self.size, 1, False)
        cdef index_t k
        cdef bint intact = True
        with nogil:
            for k in range(self.size):
                self.slot[k] = 0 if codes[k] == BASIC else -1
                self.x[k] = self.upper[k] if codes[k] == UPPER else self.lower[k]
                if self.x[k] - self.x[k] != 0:
                    self.x[k] = nearest_bound(0, self.lower[k], self.upper[k])
            self.refactor()
            self.solve_primal(3)
            self.solve_dual(3)
            for k in range(self.size):
                intact &= (self.slot[k] >= 0) == (codes[k] == BASIC)
        return intact

    def status(self):
        """A BasisStatus for each variable. A fixed one is at the bound that d presses on."""
        status = np.empty(self.size, np.int8)
        cdef signed char* codes = <signed char*>array_data(status, self.size, 1, False)
        cdef index_t k
        for k in range(self.size):
            if self.slot[k] >= 0:
                codes[k] = BASIC
            elif self.x[k] == self.lower[k] and not (self.x[k] == self.upper[k] and self.d[k] < 0):
                codes[k] = LOWER
            else:
                codes[k] = UPPER if self.x[k] == self.upper[k] else ZERO
        return status

    def violation(self):
        """The most by which a value or a reduced cost is on the wrong side."""
        cdef index_t k
        cdef double largest = 0
        for k in range(self.size):
            largest = max(largest, primal_violation(self, k), dual_violation(self, k))
        return largest

    def solution(self):
        """The values and reduced costs of all variables, within their bounds and signs."""
        values, multipliers = real_array(self.x, self.size), real_array(self.d, self.size)
        cdef double* x = real_data(values, self.size)
        cdef double* d = real_data(multipliers, self.size)
        cdef double bound
        cdef index_t k
        for k in range(self.size):
            bound = nearest_bound(x[k], self.lower[k], self.upper[k])
            if fabs(x[k] - bound) <= NEGLIGIBLE * (1 + fabs(bound)):
                x[k] = bound
            elif fabs(x[k]) <= NEGLIGIBLE:
                x[k] = 0
            x[k] = min(max(x[k], self.lower[k]), self.upper[k]) + 0.0
            if fabs(d[k]) <= NEGLIGIBLE or dual_violation(self, k):
                d[k] = 0
        return values, multipliers

    cdef double predicted_seconds(self) noexcept nogil:
        """Of all the work so far."""
        return (
            (PER_PIVOT + PER_PIVOT_VARIABLE * self.size) * self.pivots
            + PER_PRICED_ENTRY * self.priced
            + PER_UPDATED_ENTRY * self.updated + PER_RENEWED_ENTRY * self.renewed
            + PER_BASIS_SOLVE_STEP * self.factors.solving
            + PER_BASIS_FACTOR_STEP * self.factors.factoring
        )

    cdef int make_rows_basic(self) except -1 nogil:
        """Take the basis of the rows alone, which is always regular."""
        cdef index_t k
        for k in range(self.size):
            self.slot[k] = 0 if k >= self.n else -1
        return self.refactor()

    cdef int refactor(self) except -1 nogil:
        """Dependent columns leave the basis, and keep their values."""
        self.was_regular = self.factors.factor() == 0
        return 0

    cdef int prepare(self) except -1 nogil:
        """Call before each pivot. Return whether the factors were renewed."""
        self.budget.poll()
        if not self.factors.worn():
            return False
        self.refactor()
        return True

    cdef void find_column(self, index_t entering) noexcept nogil:
        self.factors.solve_column(entering, &self.column)

    cdef void find_row(self, index_t leaving) noexcept nogil:
        """Set `rho` and `row`. Equations never enter the basis, so they are left out."""
        cdef index_t t, i, k
        cdef offset_t entries = 0
        self.factors.inverse_row(leaving, &self.rho)
        for t in range(self.rho.count):
            i = self.rho.index[t]
            entries += self.rows.start[i + 1] - self.rows.start[i]
        if entries < SPARSE_ROW * self.n:
            self.sparse_row()
        else:
            self.dense_row()
        self.priced += entries
        for t in range(self.rho.count):
            k = self.n + self.rho.index[t]
            if self.slot[k] < 0 and self.lower[k] < self.upper[k]:
                push(&self.row, k, -self.rho.value[t])

    cdef void sparse_row(self) noexcept nogil:
        """The columns' part of `row`, which is rho'A. They are listed as they are met."""
        cdef const offset_t* start = self.rows.start
        cdef const index_t* index = self.rows.index
        cdef const double* value = self.rows.value
        cdef const index_t* slot = self.slot
        cdef Packed row = self.row
        cdef double* work = self.work
        cdef index_t t, i, j, count = 0
        cdef offset_t p
        cdef double weight, total
        for t in range(self.rho.count):
            i, weight = self.rho.index[t], self.rho.value[t]
            for p in range(start[i], start[i + 1]):
                j = index[p]
                row.index[count] = j
                count += work[j] == 0
                total = work[j] + weight * value[p]
                work[j] = total if total != 0 else 1e-300  # so that j is not listed twice
        row.count = 0
        for t in range(count):
            collect(&row, row.index[t], work, slot)
        self.row.count = row.count

    cdef void dense_row(self) noexcept nogil:
        """The same, with a look at every column."""
        cdef const offset_t* start = self.rows.start
        cdef const index_t* index = self.rows.index
        cdef const double* value = self.rows.value
        cdef const index_t* slot = self.slot
        cdef Packed row = self.row
        cdef double* work = self.work
        cdef index_t t, i, j
        cdef offset_t p
        cdef double weight
        for t in range(self.rho.count):
            i, weight = self.rho.index[t], self.rho.value[t]
            for p in range(start[i], start[i + 1]):
                work[index[p]] += weight * value[p]
        row.count = 0
        for j in range(self.n):
            collect(&row, j, work, slot)
        self.row.count = row.count

    cdef int exchange(self, index_t leaving, index_t entering, double pivot) except -1 nogil:
        """Change the basis, or, if the pivot proves inaccurate, refactor and return False."""
        if self.factors.update(leaving, entering, pivot):
            self.pivots += 1
            self.updated += self.row.count + self.column.count
            return True
        self.refactor()
        return False

    cdef void move_primal(self, index_t entering, double change) noexcept nogil:
        """x_q += change and x_B -= change * column."""
        cdef index_t t
        for t in range(self.column.count):
            self.x[self.column.index[t]] -= change * self.column.value[t]
        self.x[entering] += change

    cdef void move_dual(self, index_t leaving, double change) noexcept nogil:
        """d_p += change and d_N += change * row. Only `solve_dual` brings y up to date."""
        cdef index_t t
        for t in range(self.row.count):
            self.d[self.row.index[t]] += change * self.row.value[t]
        self.d[leaving] += change

    cdef void restore_bounds(self) noexcept nogil:
        """Undo the shifts, and put every nonbasic variable on a bound."""
        cdef index_t k
        for k in range(self.size):
            self.lower[k], self.upper[k] = self.model_lower[k], self.model_upper[k]
            if self.slot[k] < 0:
                self.x[k] = nearest_bound(self.x[k], self.lower[k], self.upper[k])

    cdef void restore_costs(self) noexcept nogil:
        memcpy(self.cost, self.model_cost, self.size * sizeof(double))

    cdef void solve_primal(self, int passes) noexcept nogil:
        """Correct x_B until [A, -I] x = 0.

        The residual is summed in twice the working precision, so the limit is the exact vertex,
        rounded once.
        """
        cdef index_t i, j
        cdef offset_t p
        cdef double scale
        for _ in range(passes):
            self.renewed += self.A.nnz + self.size
            for i in range(self.m):
                self.work[i], self.rounding[i] = self.x[self.n + i], 0
            for j in range(self.n):
                if self.x[j] != 0:
                    for p in range(self.A.start[j], self.A.start[j + 1]):
                        i = self.A.index[p]
                        add_exactly(-self.x[j], self.A.value[p], self.work + i, self.rounding + i)
            self.spare.count = 0
            for i in range(self.m):
                if self.work[i] + self.rounding[i] != 0:
                    push(&self.spare, i, self.work[i] + self.rounding[i])
                self.work[i] = 0
            scale = normalise(&self.spare)
            self.factors.solve(&self.spare, &self.spare)
            if add_scaled(scale, &self.spare, self.x) <= SETTLED:
                break

    cdef void solve_dual(self, int passes) noexcept nogil:
        """Correct y until d_B = 0, in the manner of `solve_primal`, and compute d."""
        cdef index_t k
        cdef offset_t p
        cdef double scale, total, rounding
        for _ in range(passes):
            self.renewed += self.A.nnz + self.size
            self.spare.count = 0
            for k in range(self.size):
                if self.slot[k] < 0:
                    continue
                total, rounding = self.cost[k], 0
                if k >= self.n:
                    total += self.y[k - self.n]
                else:
                    for p in range(self.A.start[k], self.A.start[k + 1]):
                        add_exactly(-self.y[self.A.index[p]], self.A.value[p], &total, &rounding)
                if total + rounding != 0:
                    push(&self.spare, k, total + rounding)
            scale = normalise(&self.spare)
            self.factors.solve_transposed(&self.spare, &self.spare)
            if add_scaled(scale, &self.spare, self.y) <= SETTLED:
                break
        memcpy(self.d, self.cost, self.size * sizeof(double))
        self.A.add_transposed_product(-1, self.y, self.d)
        for k in range(self.size):
            if self.slot[k] >= 0:
                self.d[k] = 0
            elif k >= self.n:
                self.d[k] += self.y[k - self.n]


cdef inline void collect(Packed* row, index_t j, double* work, const index_t* slot) noexcept nogil:
    """Move a nonbasic column's entry from `work` to the row, without a branch to mispredict."""
    cdef double entry = work[j]
    row.index[row.count], row.value[row.count], work[j] = j, entry, 0
    row.count += (fabs(entry) > NEGLIGIBLE) & (slot[j] < 0)


cdef double normalise(Packed* vector) noexcept nogil:
    """Divide by the largest entry, and return that."""
    cdef double largest = 1e-200
    cdef index_t t
    for t in range(vector.count):
        largest = max(largest, fabs(vector.value[t]))
    for t in range(vector.count):
        vector.value[t] /= largest
    return largest


cdef double add_scaled(double scale, const Packed* vector, double* target) noexcept nogil:
    """target += scale * vector. Return the largest change, relative where the target is large."""
    cdef double largest = 0, change
    cdef index_t t, k
    for t in range(vector.count):
        k, change = vector.index[t], scale * vector.value[t]
        target[k] += change
        largest = max(largest, fabs(change) / (1 + fabs(target[k])))
    return largest
