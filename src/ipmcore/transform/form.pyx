"""The form in which every method sees a model."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from ipmcore.base.memory cimport real_data
from ipmcore.base.matrix cimport empty_csc
from ipmcore.base.types cimport offset_t

cdef enum:
    BOXED, ONE_SIDED, FREE, KINDS
    # Within a kind, columns of equal length stand together: loops over them predict well.
    LENGTH_CLASSES = 8


@cython.final
cdef class StandardForm:
    """Ax = b, with x[:n_lower] bounded below and x[:n_boxed] also above; the rest is free.

    The activity of each inequality row is a variable that carries the row's bounds. A variable
    with only an upper bound is negated. Fixed columns and free rows are left out.

    Each finite bound is a *pair* of a slack t and a multiplier z. Pair k < n_lower is the lower
    bound of x[k], and pair n_lower + k the upper bound of x[k], so no loop needs an index list.
    """

    def __init__(self, model):
        self.arena, self.model = Arena(), model
        self.fixed_x = np.where(model.lower == model.upper, model.lower, 0.0)
        self.choose_variables()
        self.copy_constraints()
        self.objective = self.copy_objective()

    cdef int choose_variables(self) except -1:
        """Order the variables by a counting sort, and collect their bounds."""
        cdef Csc A = self.model.A
        cdef index_t k, place, total = A.n_cols + A.n_rows
        lowers = np.concatenate([self.model.lower, self.model.row_lower])
        uppers = np.concatenate([self.model.upper, self.model.row_upper])
        cdef const double* lower = real_data(lowers, total)
        cdef const double* upper = real_data(uppers, total)
        cdef Arena scratch = Arena()
        cdef index_t* group = scratch.indices(total)
        cdef index_t* first = scratch.indices(KINDS * LENGTH_CLASSES + 1)
        cdef offset_t length
        cdef int kind
        for k in range(total):
            kind = FREE - (lower[k] > -INFINITY) - (upper[k] < INFINITY)
            if lower[k] == upper[k] or (k >= A.n_cols and kind == FREE):
                group[k] = -1
                continue
            length = A.start[k + 1] - A.start[k] if k < A.n_cols else 1
            group[k] = kind * LENGTH_CLASSES + max(min(length, <offset_t>LENGTH_CLASSES) - 1, 0)
            first[group[k] + 1] += 1
        for k in range(KINDS * LENGTH_CLASSES):
            first[k + 1] += first[k]
        self.n_boxed, self.n_lower = first[ONE_SIDED * LENGTH_CLASSES], first[FREE * LENGTH_CLASSES]
        self.n, self.n_pairs = first[KINDS * LENGTH_CLASSES], self.n_lower + self.n_boxed
        self.source, self.sign = self.arena.indices(self.n), self.arena.reals(self.n)
        self.bound = self.arena.reals(self.n_pairs)
        for k in range(total):
            if group[k] < 0:
                continue
            place = first[group[k]]
            first[group[k]] += 1
            self.source[place] = k
            self.sign[place] = -1 if lower[k] == -INFINITY and upper[k] < INFINITY else 1
            if place < self.n_lower:
                self.bound[place] = lower[k] if self.sign[place] > 0 else -upper[k]
            if place < self.n_boxed:
                self.bound[self.n_lower + place] = -upper[k]
        return 0

    cdef int copy_constraints(self) except -1:
        cdef Csc A = self.model.A
        cdef const double* row_lower = real_data(self.model.row_lower, A.n_rows)
        cdef const double* row_upper = real_data(self.model.row_upper, A.n_rows)
        fixed_activity = A.dot(self.fixed_x) if self.fixed_x.any() else np.zeros(A.n_rows)
        cdef const double* fixed = real_data(fixed_activity, A.n_rows)
        cdef Arena scratch = Arena()
        cdef index_t* equation = scratch.indices(A.n_rows)
        cdef index_t i, k
        self.b, self.row_source = self.arena.reals(A.n_rows), self.arena.indices(A.n_rows)
        for i in range(A.n_rows):
            equation[i] = -1
            if row_lower[i] > -INFINITY or row_upper[i] < INFINITY:
                equation[i], self.row_source[self.m] = self.m, i
                self.b[self.m] = (row_lower[i] if row_lower[i] == row_upper[i] else 0) - fixed[i]
                self.m += 1

        cdef Csc out = empty_csc(self.m, self.n, A.nnz + A.n_rows)
        cdef offset_t p, count = 0
        for k in range(self.n):
            if self.source[k] >= A.n_cols:
                out.index[count] = equation[self.source[k] - A.n_cols]
                out.value[count] = -self.sign[k]
                count += 1
            else:
                for p in range(A.start[self.source[k]], A.start[self.source[k] + 1]):
                    if equation[A.index[p]] >= 0:
                        out.index[count] = equation[A.index[p]]
                        out.value[count] = self.sign[k] * A.value[p]
                        count += 1
            out.start[k + 1] = count
        self.A = trimmed(out)
        if not has_sorted_rows(self.A):
            self.A = self.A.transpose().transpose()
        return 0

    cdef Objective copy_objective(self):
        model = self.model
        c = np.empty(self.n)
        self.load(model.gradient(self.fixed_x), np.zeros(model.A.n_rows), real_data(c, self.n))
        cdef double offset = model.objective(self.fixed_x) if self.fixed_x.any() else model.offset
        return Objective(c, None if model.H is None else self.restricted(model.H), offset)

    def restricted(self, Csc H):
        """A square matrix on the model's columns, as one on the variables of this form."""
        cdef Arena scratch = Arena()
        cdef index_t* place = scratch.indices(H.n_cols)  # 1 + the variable, or 0 if fixed
        cdef Csc out = empty_csc(self.n, self.n, H.nnz)
        cdef offset_t p, count = 0
        cdef index_t k, i
        for k in range(self.n):
            if self.source[k] < H.n_cols:
                place[self.source[k]] = k + 1
        for k in range(self.n):
            if self.source[k] < H.n_cols:
                for p in range(H.start[self.source[k]], H.start[self.source[k] + 1]):
                    i = place[H.index[p]] - 1
                    if i >= 0:
                        out.index[count] = i
                        out.value[count] = self.sign[i] * self.sign[k] * H.value[p]
                        count += 1
            out.start[k + 1] = count
        return trimmed(out)

    cdef object model_x(self, const double* x, bint is_direction):
        """A point or a direction of this form, on the model's columns."""
        cdef index_t k, n_cols = len(self.fixed_x)
        result = np.zeros(n_cols) if is_direction else self.fixed_x.copy()
        cdef double* out = real_data(result, n_cols)
        for k in range(self.n):
            if self.source[k] < n_cols:
                out[self.source[k]] = self.sign[k] * x[k]
        return result

    cdef object model_y(self, const double* y):
        cdef index_t i, n_rows = self.model.A.n_rows
        result = np.zeros(n_rows)
        cdef double* out = real_data(result, n_rows)
        for i in range(self.m):
            out[self.row_source[i]] = y[i]
        return result

    cdef int load(self, object on_columns, object on_rows, double* out) except -1:
        """Gather values on the model's columns and rows onto the variables of this form."""
        cdef index_t k, source, n_cols = len(self.fixed_x)
        cdef const double* columns = real_data(on_columns, n_cols)
        cdef const double* rows = real_data(on_rows, self.model.A.n_rows)
        for k in range(self.n):
            source = self.source[k]
            out[k] = self.sign[k] * (columns[source] if source < n_cols else rows[source - n_cols])
        return 0


cdef Csc trimmed(Csc matrix):
    cdef offset_t nnz = matrix.start[matrix.n_cols]
    return Csc(matrix.n_rows, matrix.n_cols, matrix.indptr, matrix.indices[:nnz], matrix.data[:nnz])


cdef bint has_sorted_rows(Csc A) noexcept:
    cdef index_t j
    cdef offset_t p
    for j in range(A.n_cols):
        for p in range(A.start[j] + 1, A.start[j + 1]):
            if A.index[p] < A.index[p - 1]:
                return False
    return True
