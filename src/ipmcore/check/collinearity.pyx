"""A change of variables for columns that are nearly combinations of others.

Unix times beside a constant column are the common case. If a column is within the angle theta of
the span of the others, a dual residual of theta hides a direction that improves the objective
without bound on x, and no scaling shows it. So such a model is solved and checked in variables u
with x = T u, where the unit upper triangular T subtracts that combination. A T is summed in twice
the working precision, so it is the same model. The bounds of a column that T mixes become a row.

Only long columns without curvature are looked at, as the features of a regression are.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from ipmcore.base.algebra cimport best_storage
from ipmcore.base.dense cimport Dense, full_dense
from ipmcore.base.exact cimport add_exactly
from ipmcore.base.matrix cimport Column, Csc, append, column, empty_csc, end_column
from ipmcore.base.memory cimport new_array, real_array, real_data
from ipmcore.base.vectors cimport clipped, copy, fill
from ipmcore.check.optimality cimport Measurement, measure_errors
from ipmcore.check.tolerances cimport COLLINEAR, DEPENDENT, EXCUSED_UNITS, SUM_ROUNDING
from ipmcore.model.model cimport blank_model, has_known_objective

cdef Py_ssize_t SHORTEST = 4  # entries of a column that counts as long
# Up to FEW free columns all count. Among more, one must fill this share of the rows.
cdef Py_ssize_t FEW = 32
cdef double FREE_SHARE = 0.02
cdef Py_ssize_t MOST_FREE = 500
cdef double MOST_GROWTH = 20  # of the entries, when those columns are stored densely
cdef double BOUNDED_SHARE = 0.25  # of the rows for a bounded column, of which there may be FEW
cdef int PASSES = 6  # each takes a combination some six digits further
cdef double NEGLIGIBLE_PART = 1e-6  # of a column's norm: such a term stays out of its combination
cdef double DROPPED = 1e30  # times its entry, as a pivot that takes a column out of the factors


cdef Orthogonalisation orthogonalise(Model model, Scaling scale, Budget budget):
    """None if no column needs it."""
    if not has_known_objective(model) or model.m < SHORTEST:
        return None
    cdef Py_ssize_t j, length, free = 0, long_free = 0, bounded = 0
    for j in range(model.n):
        if is_candidate(model, j):
            length = nonzeros(model, j)
            free += is_free(model, j)
            long_free += is_free(model, j) and length >= FREE_SHARE * model.m
            bounded += not is_free(model, j) and length >= BOUNDED_SHARE * model.m
    cdef double free_length = 0 if free <= FEW else FREE_SHARE * model.m
    cdef double bounded_length = BOUNDED_SHARE * model.m
    if long_free > MOST_FREE:
        free_length = INFINITY
    elif long_free * model.m > MOST_GROWTH * model.A.nnz and free > FEW:
        free_length = bounded_length
    if bounded > 2 * min(FEW, model.m // 2):  # even if they are the parts of split variables
        bounded_length, bounded = INFINITY, 0
    if (free if free <= FEW else long_free) + bounded < 2:
        return None
    cdef Orthogonalisation change = Orthogonalisation(model, free_length, bounded_length)
    if change.count < 2 or not change.find(scale, budget):
        return None
    change.restate()
    return change


cdef Py_ssize_t nonzeros(Model model, Py_ssize_t j) noexcept:
    cdef Column entries = column(model.A, j)
    cdef Py_ssize_t p, count = 0
    if not model.A.is_dense:
        return entries.size
    for p in range(entries.size):
        count += entries.value[p] != 0
    return count


cdef inline bint is_free(Model model, Py_ssize_t j) noexcept:
    return model.lower[j] == -INFINITY and model.upper[j] == INFINITY


cdef inline bint is_candidate(Model model, Py_ssize_t j) noexcept:
    cdef Column entries
    cdef Py_ssize_t p
    if model.H is not None:
        entries = column(model.H, j)
        for p in range(entries.size):
            if entries.value[p]:
                return False
    cdef double shortest = min(SHORTEST, BOUNDED_SHARE * model.m) if is_free(model, j) else SHORTEST
    return model.lower[j] != model.upper[j] and nonzeros(model, j) >= shortest


cdef bint is_split(Model model, Py_ssize_t j, Py_ssize_t k) noexcept:
    """Whether the two are the positive and the negative part of one free variable."""
    cdef Column plus = column(model.A, j), minus = column(model.A, k)
    cdef Py_ssize_t p
    if not (model.lower[j] == model.lower[k] == 0 and model.upper[j] == model.upper[k] == INFINITY):
        return False
    if model.c[j] != -model.c[k] or plus.size != minus.size:
        return False
    for p in range(plus.size):
        if plus.row[p] != minus.row[p] or plus.value[p] != -minus.value[p]:
            return False
    return True


@cython.final
cdef class Orthogonalisation:
    def __init__(self, Model model, double free_length, double bounded_length):
        cdef index_t j, k, first_bounded
        self.arena, self.original = Arena(), model
        self.columns = self.arena.indices(2 * (MOST_FREE + 2 * FEW))
        self.twin = self.columns + MOST_FREE + 2 * FEW
        for j in range(model.n):
            if is_candidate(model, j) and is_free(model, j):
                if nonzeros(model, j) >= free_length:
                    self.columns[self.count], self.twin[self.count] = j, -1
                    self.count += 1
        first_bounded = self.count
        for j in range(model.n):
            is_long = nonzeros(model, j) >= bounded_length
            if is_long and is_candidate(model, j) and not is_free(model, j):
                for k in range(first_bounded, self.count):
                    if self.twin[k] < 0 and is_split(model, self.columns[k], j):
                        self.twin[k] = j
                        break
                else:
                    self.columns[self.count], self.twin[self.count] = j, -1
                    self.count += 1
        if self.count - first_bounded > min(FEW, model.m // 2):
            self.count = first_bounded

    cdef bint find(self, Scaling scale, Budget budget) except -1:
        """Set T by Cholesky factors of the columns' Gram matrix. False if it is the identity."""
        cdef Py_ssize_t i, j, p, n = self.count, m = self.original.m
        cdef Dense B = full_dense(n, m)
        cdef DenseLDL factors = DenseLDL(n, 0, m, budget)
        cdef double* weights = self.arena.reals(m)
        cdef double* norm = self.arena.reals(n)
        cdef double* first_norm = self.arena.reals(n)
        cdef double size, terms
        cdef Column entries
        cdef bint is_done
        self.T, self.changed = self.arena.reals(n * n), <char*>self.arena.zeros(n, 1)
        self.total, self.lost = self.arena.reals(m), self.arena.reals(m)
        fill(B.nnz, 0, B.value)
        for i in range(m):
            weights[i] = -scale.row[i] * scale.row[i]
        for j in range(n):
            entries, self.T[j * (n + 1)] = column(self.original.A, self.columns[j]), 1
            for p in range(entries.size):
                B.value[entries.row[p] * n + j] = entries.value[p]
        for attempt in range(PASSES):
            factors.load(NULL)
            factors.subtract_gram(B.value, n, m, weights)
            for j in range(n):
                size = factors.matrix[j * (factors.stride + 1)]
                norm[j] = sqrt(size)
                first_norm[j] = first_norm[j] if attempt else norm[j]
                factors.pivot_floor[j] = COLLINEAR * COLLINEAR * size
                factors.pivot_repair[j] = DROPPED * size if size else 1
            if not factors.factor():
                return False
            is_done = True
            for j in range(n):
                if norm[j] == 0 or factors.values[j] != factors.pivot_repair[j]:
                    continue
                is_done = False
                self.subtract_projection(factors, j, norm)
                self.combine(j)
                size = terms = 0
                for i in range(m):
                    size -= weights[i] * self.total[i] * self.total[i]
                for i in range(j + 1):
                    terms += fabs(self.T[j * n + i]) * first_norm[i]
                self.changed[j] = sqrt(size) > DEPENDENT * terms
                if not self.changed[j]:  # a combination up to rounding, which the method can take
                    fill(j, 0, self.T + j * n)
                for i in range(m):
                    B.value[i * n + j] = self.total[i] if self.changed[j] else 0
            if is_done:
                break
        for j in range(n):
            if self.changed[j]:
                return True
        return False

    cdef void subtract_projection(self, DenseLDL factors, index_t j, const double* norm) noexcept:
        """Of column j on the earlier ones. Its weights w solve L'w = row j of L."""
        cdef const double* L = factors.matrix
        cdef double* w = factors.work
        cdef Py_ssize_t i, k, n = self.count, stride = factors.stride
        for k in range(j - 1, -1, -1):
            w[k] = L[k * stride + j]
            for i in range(k + 1, j):
                w[k] -= L[k * stride + i] * w[i]
        for k in range(j):
            if fabs(w[k]) * norm[k] > NEGLIGIBLE_PART * norm[j]:
                for i in range(k + 1):
                    self.T[j * n + i] -= w[k] * self.T[k * n + i]

    cdef double combine(self, index_t j) noexcept:
        """Set `total` to column j of A T, and return its cost."""
        cdef Model model = self.original
        cdef double weight, cost = 0, lost_cost = 0
        cdef Py_ssize_t i, k, p
        cdef Column entries
        fill(model.m, 0, self.total)
        fill(model.m, 0, self.lost)
        for k in range(j + 1):
            entries, weight = column(model.A, self.columns[k]), self.T[j * self.count + k]
            add_exactly(weight, model.c[self.columns[k]], &cost, &lost_cost)
            for p in range(entries.size if weight else 0):
                i = entries.row[p]
                add_exactly(weight, entries.value[p], self.total + i, self.lost + i)
        for i in range(model.m):
            self.total[i] += self.lost[i]
        return cost + lost_cost

    cdef int restate(self) except -1:
        cdef Model old = self.original, model
        cdef Py_ssize_t i, j, k, p, n = self.count, m = old.m, room = old.A.nnz + n * n
        cdef index_t* place = self.arena.indices(old.n)  # 1 + its number among the long columns
        cdef double* cost = self.arena.reals(old.n)
        cdef Column entries
        cdef bint is_mixed
        self.bound_row = self.arena.indices(n)
        for k in range(n):
            place[self.columns[k]], self.bound_row[k], is_mixed = k + 1, -1, False
            room += self.changed[k] * old.m
            for j in range(k + 1, n):
                is_mixed |= self.T[j * n + k] != 0
            if is_mixed and self.twin[k] < 0 and not is_free(old, self.columns[k]):
                self.bound_row[k] = m
                m += 1
        cdef Csc A = empty_csc(m, old.n, room)
        for j in range(old.n):
            k, cost[j], entries = place[j] - 1, old.c[j], column(old.A, j)
            if k >= 0 and self.changed[k]:
                cost[j] = self.combine(k)
                for i in range(old.m):
                    if self.total[i]:
                        append(A, j, i, self.total[i])
            else:
                for p in range(entries.size):
                    if entries.value[p]:
                        append(A, j, entries.row[p], entries.value[p])
            for i in range(k + 1):
                if self.bound_row[i] >= 0 and self.T[k * n + i]:
                    append(A, j, self.bound_row[i], self.T[k * n + i])
            end_column(A, j)
        self.model = model = blank_model(best_storage(A, A.nnz), old.H)
        model.offset, model.sense = old.offset, old.sense
        copy(old.n, cost, model.c)
        copy(old.n + old.m, old.lower, model.lower)
        copy(old.n + old.m, old.upper, model.upper)
        for k in range(n):
            j, i = self.columns[k], old.n + self.bound_row[k]
            if self.bound_row[k] >= 0:
                model.lower[i], model.upper[i] = old.lower[j], old.upper[j]
            if self.twin[k] >= 0:
                model.upper[self.twin[k]] = 0
            if self.bound_row[k] >= 0 or self.twin[k] >= 0:
                model.lower[j], model.upper[j] = -INFINITY, INFINITY
        return 0

    def __call__(self, u):
        return self.user_x(real_data(u, self.model.n))

    cdef object user_x(self, const double* u):
        """x = T u, for a point or a ray."""
        cdef Py_ssize_t j, k, n = self.count
        cdef double total, lost
        cdef double* x
        result = new_array(self.model.n, &x)
        copy(self.model.n, u, x)
        for k in range(n):
            total = lost = 0
            for j in range(k, n):
                add_exactly(self.T[j * n + k], u[self.columns[j]], &total, &lost)
            x[self.columns[k]] = total = total + lost
            if self.twin[k] >= 0:
                x[self.columns[k]], x[self.twin[k]] = max(total, 0), max(-total, 0)
        return result

    cdef object forward(self, const double* x):
        """u for the user's x. A part of a split variable that is negative stays so."""
        cdef Py_ssize_t j, k, n = self.count
        cdef double total, lost, wrong
        cdef double* u
        result = new_array(self.model.n, &u)
        copy(self.model.n, x, u)
        for k in range(n - 1, -1, -1):
            total, lost = x[self.columns[k]], 0
            if self.twin[k] >= 0:
                wrong = min(total, x[self.twin[k]], 0)
                add_exactly(-1, x[self.twin[k]], &total, &lost)
                u[self.twin[k]] = wrong
            for j in range(k + 1, n):
                add_exactly(-self.T[j * n + k], u[self.columns[j]], &total, &lost)
            u[self.columns[k]] = total + lost
        return result

    cdef Answer restore(self, Answer answer):
        """Put an answer in the user's variables. Its errors stay those that were measured in u."""
        cdef Model old = self.original
        cdef const double* y = real_data(answer.y, self.model.m)
        cdef double* s = real_data(answer.s, old.n)
        cdef Py_ssize_t j, k
        answer.x = self.user_x(real_data(answer.x, old.n))
        cdef double* x = real_data(answer.x, old.n)
        for k in range(self.count):
            j = self.columns[k]
            x[j] = min(max(x[j], old.lower[j]), old.upper[j])
            if self.bound_row[k] >= 0:
                s[j] = y[self.bound_row[k]]
            if self.twin[k] >= 0:
                s[self.twin[k]] = 0
        answer.y = real_array(y, old.m)
        return answer

    cdef Answer measure(self, Check check, const double* x, const double* y, const double* s):
        """The errors of the user's point by the check of the new model.

        Rounding x = T u to doubles moves each row by a share of its terms, which is excused.
        """
        cdef Model old = self.original, moved = self.model.duplicate()
        cdef Arena scratch = Arena()
        cdef double* activity = scratch.reals(moved.m)
        cdef double* terms = scratch.reals(moved.m)
        cdef double* multiplier = scratch.reals(moved.m)
        cdef Py_ssize_t i, k
        cdef double* bound
        cdef double excused
        point = self.forward(x)
        cdef const double* u = real_data(point, old.n)
        copy(old.m, y, multiplier)
        old.A.multiply(x, activity, terms)
        for k in range(self.count):
            i = self.bound_row[k]
            if i >= 0:
                multiplier[i], terms[i] = s[self.columns[k]], fabs(x[self.columns[k]])
        fill(moved.m, 0, activity)
        moved.A.add_product(1, u, activity)
        for i in range(moved.m):
            excused = min(SUM_ROUNDING * terms[i], EXCUSED_UNITS / check.scale.row[i])
            for side in range(2):
                bound = (moved.upper if side else moved.lower) + moved.n + i
                bound[0] += clipped(activity[i] - bound[0], -excused, excused)
        cdef Measurement at = check.measurement(u, multiplier, NULL)
        return measure_errors(moved, &at)
