"""Long equations that are nearly combinations of others, as in the dual of a regression.

A point can meet each to the tolerance and still ignore their small difference. Their multipliers
are the collinear free variables of the dual, so the same change of variables takes them apart.
"""

cimport cython
from libc.math cimport INFINITY, fabs, rint

from ipmcore.base.algebra cimport best_storage
from ipmcore.base.dense cimport Dense, full_dense
from ipmcore.base.matrix cimport Column, Csc, Matrix, append, column, empty_csc, end_column
from ipmcore.base.memory cimport real_array, real_data
from ipmcore.base.vectors cimport clipped, copy, fill, largest_magnitude
from ipmcore.check.collinearity cimport orthogonalise
from ipmcore.check.optimality cimport Measurement, measure_errors
from ipmcore.check.tolerances cimport COLLINEAR, EXCUSED_UNITS, SUM_ROUNDING
from ipmcore.model.model cimport blank_model, has_known_objective
from ipmcore.transform.scaling cimport Scaling, new_scaling

cdef double LONG_SHARE = 0.25  # of the columns
cdef Py_ssize_t FEW = 32  # long equations
cdef Py_ssize_t MOST = 500
cdef double PRINTED_ROUNDING = 1e-6  # of its terms: a smaller difference may be that
cdef double LEVEL = 1.01  # the largest entry over the smallest, in a row that is mostly an offset


cdef OrthogonalEquations orthogonalise_equations(Check check, bint has_failed):
    """None if none needs it. After a failure there is less to lose, and more are taken."""
    cdef Model model = check.model
    cdef Py_ssize_t k, count = 0
    for k in range(model.n, model.n + model.m):
        count += model.lower[k] == model.upper[k]
    if count < 2 or not has_known_objective(model):
        return None
    cdef OrthogonalEquations equations = OrthogonalEquations(model)
    if not 2 <= equations.count <= min(MOST if has_failed else FEW, model.n):
        return None
    cdef Scaling scale = new_scaling(model.n, 0)
    copy(model.n, check.scale.col, scale.row)
    cdef Model dual = equations.dual()
    equations.change = orthogonalise(dual, scale, check.context.budget)
    if equations.change is None and is_huge_and_whole(dual.A):  # then the units are meant too
        fill(model.n, 1, scale.row)
        equations.change = orthogonalise(dual, scale, check.context.budget)
    if equations.change is None or not (has_failed or equations.keep_real_differences()):
        return None
    equations.restate()
    return equations


cdef bint is_huge_and_whole(Matrix A) noexcept:
    cdef Py_ssize_t p
    for p in range(A.nnz):
        if A.value[p] != rint(A.value[p]):
            return False
    return COLLINEAR * largest_magnitude(A.nnz, A.value) > 1


cdef double largest_entry(Matrix A, Py_ssize_t j) noexcept:
    cdef Column entries = column(A, j)
    return largest_magnitude(entries.size, entries.value)


cdef bint is_offset_or_whole(Column entries) noexcept:
    """Whether the last digits of these numbers are data, as those of times and counts are."""
    cdef double value, top = largest_magnitude(entries.size, entries.value)
    cdef bint is_level = True, is_whole = True
    cdef Py_ssize_t p
    for p in range(entries.size):
        value = fabs(entries.value[p])
        is_level &= value == 0 or LEVEL * value >= top
        is_whole &= value == rint(value)
    return is_level or is_whole


@cython.final
cdef class OrthogonalEquations:
    def __init__(self, Model model):
        cdef Column entries
        cdef Py_ssize_t i, j, p
        self.arena, self.original = Arena(), model
        cdef index_t* length = self.arena.indices(model.m)
        for j in range(model.n):
            entries = column(model.A, j)
            for p in range(entries.size):
                length[entries.row[p]] += entries.value[p] != 0
        self.rows = length  # which is read before it is overwritten
        for i in range(model.m):
            if model.lower[model.n + i] == model.upper[model.n + i]:
                if length[i] >= LONG_SHARE * model.n:
                    self.rows[self.count] = i
                    self.count += 1

    cdef Model dual(self):
        """A free column for each long equation, whose cost is its right-hand side."""
        cdef Model old = self.original
        cdef Dense A = full_dense(old.n, self.count)
        cdef index_t* place = self.arena.indices(old.m)  # 1 + its number among the long ones
        cdef Column entries
        cdef Py_ssize_t j, k, p
        fill(A.nnz, 0, A.value)
        for k in range(self.count):
            place[self.rows[k]] = k + 1
        for j in range(old.n):
            entries = column(old.A, j)
            for p in range(entries.size):
                k = place[entries.row[p]] - 1
                if k >= 0:
                    A.value[k * old.n + j] = entries.value[p]
        cdef Model dual = blank_model(A, None)
        for k in range(self.count):
            dual.c[k] = old.lower[old.n + self.rows[k]]
            dual.lower[k], dual.upper[k] = -INFINITY, INFINITY
        return dual

    cdef bint may_be_redundant(self, Py_ssize_t k) except -1:
        """Whether only rounding may part this changed equation from a combination of the others."""
        cdef Orthogonalisation change = self.change
        cdef Matrix A = change.original.A
        cdef Column entries
        cdef Py_ssize_t i
        cdef double* sizes = self.arena.reals(k + 1)
        for i in range(k + 1):
            sizes[i] = fabs(change.T[k * change.count + i]) * largest_entry(A, change.columns[i])
        cdef double terms = largest_magnitude(k + 1, sizes)
        if largest_entry(change.model.A, change.columns[k]) > PRINTED_ROUNDING * terms:
            return False
        for i in range(k + 1):
            entries = column(A, change.columns[i])
            if sizes[i] > COLLINEAR * terms and not is_offset_or_whole(entries):
                return True
        return False

    cdef bint keep_real_differences(self) except -1:
        """Leave alone each equation that may be redundant. False if that is all of them."""
        cdef Orthogonalisation change = self.change
        cdef Py_ssize_t k
        cdef bint is_left = False
        for k in range(change.count):
            if change.changed[k] and self.may_be_redundant(k):
                change.changed[k] = False
                fill(k, 0, change.T + k * change.count)
            is_left |= change.changed[k]
        change.restate()
        return is_left

    cdef Model without_redundant(self):
        """The original with those equations left free, or None if there is none."""
        cdef Model model = self.original.duplicate()
        cdef Py_ssize_t k, place = -1
        for k in range(self.change.count):
            if self.change.changed[k] and self.may_be_redundant(k):
                place = model.n + self.rows[self.change.columns[k]]
                model.lower[place], model.upper[place] = -INFINITY, INFINITY
        return None if place < 0 else model

    cdef int restate(self) except -1:
        cdef Model old = self.original, dual = self.change.model
        cdef Matrix lines = old.A.compressed().transpose()
        cdef Csc changed = empty_csc(old.n, old.m, lines.nnz + dual.A.nnz)
        cdef Column entries
        cdef Py_ssize_t i, p, k = 0
        self.model = old.duplicate()
        for i in range(old.m):
            entries = column(lines, i)
            if k < self.count and self.rows[k] == i:
                entries = column(dual.A, k)
                self.model.lower[old.n + i] = self.model.upper[old.n + i] = dual.c[k]
                k += 1
            for p in range(entries.size):
                if entries.value[p]:
                    append(changed, i, entries.row[p], entries.value[p])
            end_column(changed, i)
        self.model.A = best_storage(changed.transpose(), changed.nnz)
        return 0

    cdef object converted(self, const double* y, bint to_user):
        """The multipliers of the user's rows from those of the new ones, or the reverse."""
        cdef Arena scratch = Arena()
        cdef double* part = scratch.reals(self.count)
        cdef Py_ssize_t k
        for k in range(self.count):
            part[k] = y[self.rows[k]]
        changed = self.change.user_x(part) if to_user else self.change.forward(part)
        result = real_array(y, self.model.m)
        cdef double* out = real_data(result, self.model.m)
        part = real_data(changed, self.count)
        for k in range(self.count):
            out[self.rows[k]] = part[k]
        return result

    cdef Answer measure(self, Check check, const double* x, const double* y, const double* s):
        """The errors of the user's point by the check of the new model.

        Rounding y to doubles moves each reduced cost by a share of its terms, which is excused.
        """
        cdef Py_ssize_t j, n = self.model.n
        cdef Arena scratch = Arena()
        cdef double* price = scratch.reals(n)
        cdef double* terms = scratch.reals(n)
        cdef double excused
        multipliers = self.converted(y, False)
        cdef Measurement at = check.measurement(x, real_data(multipliers, self.model.m), NULL)
        self.original.A.multiply_transposed(y, price, terms)
        fill(n, 0, price)
        self.model.A.add_transposed_product(1, at.y, price)
        for j in range(n):
            excused = EXCUSED_UNITS * at.objective_unit / at.col_unit[j]
            excused = min(SUM_ROUNDING * terms[j], excused)
            if s[j] == 0 or self.model.lower[j] < x[j] < self.model.upper[j]:
                check.gradient[j] -= clipped(check.gradient[j] - price[j], -excused, excused)
        return measure_errors(self.model, &at)
