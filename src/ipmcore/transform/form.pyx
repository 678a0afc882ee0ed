"""The form in which every method sees a model."""

cimport cython
from libc.math cimport INFINITY

from ipmcore.base.matrix cimport Column, append, column, column_length, end_column
from ipmcore.base.types cimport offset_t
from ipmcore.base.vectors cimport copy, dot, fill, largest_magnitude

cdef enum:
    BOXED, ONE_SIDED, FREE, KINDS
    # Within a kind, columns of equal length stand together: loops over them predict well.
    LENGTH_CLASSES = 8

cdef enum:
    HAS_LOWER = 1
    HAS_UPPER = 2
    IS_FIXED = 4


cdef inline char sides_of(double lower, double upper) noexcept nogil:
    if lower == upper:
        return IS_FIXED
    return HAS_LOWER * (lower > -INFINITY) + HAS_UPPER * (upper < INFINITY)


@cython.final
cdef class StandardForm:
    """Ax = b, with x[:n_lower] bounded below and x[:n_boxed] also above; the rest is free.

    The activity of each inequality row is a variable that carries the row's bounds. A variable
    with only an upper bound is negated. Fixed columns and free rows are left out.

    Each finite bound is a *pair* of a slack t and a multiplier z. Pair k < n_lower is the lower
    bound of x[k], and pair n_lower + k the upper bound of x[k], so no loop needs an index list.
    """

    def __init__(self, Transform chain not None):
        cdef Model model = chain.model
        self.arena, self.chain, self.model = Arena(), chain, model
        self.fixed_x, self.work = self.arena.reals(model.n), self.arena.reals(model.n + model.m)
        self.choose_variables()
        self.copy_constraints()
        self.objective = Objective(self.n)
        if model.H is not None:
            self.objective.off_diagonal = restricted(
                model.H, &self.variables, self.variables.sign, 1, self.objective.diagonal
            )
            self.objective.is_linear = self.objective.off_diagonal is None and (
                largest_magnitude(self.n, self.objective.diagonal) == 0
            )
        self.copy_vectors()

    cdef int choose_variables(self) except -1:
        """Order the variables by a counting sort."""
        cdef Model model = self.model
        cdef index_t k, place, total = model.n + model.m
        cdef index_t* group = <index_t*>self.work
        cdef index_t first[KINDS * LENGTH_CLASSES + 1]
        cdef offset_t length
        cdef int kind
        self.sides = <char*>self.arena.unset(total, 1)
        for k in range(KINDS * LENGTH_CLASSES + 1):
            first[k] = 0
        for k in range(total):
            self.sides[k] = sides_of(model.lower[k], model.upper[k])
            kind = FREE - (model.lower[k] > -INFINITY) - (model.upper[k] < INFINITY)
            if self.sides[k] == IS_FIXED or (k >= model.n and kind == FREE):
                group[k] = -1
                continue
            length = column_length(model.A, k) if k < model.n else 1
            group[k] = kind * LENGTH_CLASSES + max(min(length, <offset_t>LENGTH_CLASSES) - 1, 0)
            first[group[k] + 1] += 1
        for k in range(KINDS * LENGTH_CLASSES):
            first[k + 1] += first[k]
        self.n_boxed, self.n_lower = first[ONE_SIDED * LENGTH_CLASSES], first[FREE * LENGTH_CLASSES]
        self.n, self.n_pairs = first[KINDS * LENGTH_CLASSES], self.n_lower + self.n_boxed
        self.variables = Variables(
            self.n, model.n, self.arena.indices(self.n), self.arena.reals(self.n),
            self.arena.indices(model.n),
        )
        self.bound = self.arena.reals(self.n_pairs)
        for k in range(total):
            place = -1
            if group[k] >= 0:
                place = first[group[k]]
                first[group[k]] += 1
                self.variables.source[place] = k
                self.variables.sign[place] = -1 if self.sides[k] == HAS_UPPER else 1
            if k < model.n:
                self.variables.place[k] = place
        return 0

    cdef int copy_constraints(self) except -1:
        cdef Matrix A = self.model.A
        cdef index_t* equation = <index_t*>self.work
        cdef index_t i, k, source
        cdef Column entries
        cdef Py_ssize_t p
        cdef double sign
        self.b, self.row_source = self.arena.reals(A.n_rows), self.arena.indices(A.n_rows)
        for i in range(A.n_rows):
            equation[i] = -1
            if self.sides[A.n_cols + i]:
                equation[i], self.row_source[self.m] = self.m, i
                self.m += 1
        cdef Matrix out = A.like(self.m, self.n, A.nnz + A.n_rows)
        for k in range(self.n):
            source, sign = self.variables.source[k], self.variables.sign[k]
            if source >= A.n_cols:
                append(out, k, equation[source - A.n_cols], -sign)
            else:
                entries = column(A, source)
                for p in range(entries.size):
                    if equation[entries.row[p]] >= 0:
                        append(out, k, equation[entries.row[p]], sign * entries.value[p])
            end_column(out, k)
        self.A = out if has_sorted_rows(out) else out.transpose().transpose()
        return 0

    cdef void copy_vectors(self) noexcept:
        """Set the bounds, b and c, with the fixed columns moved to the right-hand side."""
        cdef Model model = self.model
        cdef index_t k, source, n_cols = model.n
        cdef double* rows = self.work + n_cols
        cdef bint shifted = False
        for k in range(self.n_lower):
            source = self.variables.source[k]
            self.bound[k] = model.lower[source]
            if self.variables.sign[k] < 0:
                self.bound[k] = -model.upper[source]
            if k < self.n_boxed:
                self.bound[self.n_lower + k] = -model.upper[source]
        for k in range(n_cols):
            self.fixed_x[k] = model.lower[k] if self.sides[k] == IS_FIXED else 0
            shifted |= self.fixed_x[k] != 0
        copy(n_cols, model.c, self.work)
        fill(model.m, 0, rows)
        self.objective.offset = model.offset
        if shifted:
            model.gradient(self.fixed_x, self.work)
            self.objective.offset += (
                dot(n_cols, model.c, self.fixed_x) + dot(n_cols, self.work, self.fixed_x)
            ) / 2
        self.gather(self.work, rows, self.objective.c)
        if shifted:
            model.A.add_product(1, self.fixed_x, rows)
        for k in range(self.m):
            source = n_cols + self.row_source[k]
            self.b[k] = model.lower[source] if self.sides[source] == IS_FIXED else 0
            self.b[k] -= self.work[source]

    cdef bint update(self, Transform chain) noexcept:
        """Serve a model with the same matrices, unless other sides of it are bounded."""
        cdef Model model = chain.model
        cdef index_t k
        for k in range(model.n + model.m):
            if self.sides[k] != sides_of(model.lower[k], model.upper[k]):
                return False
        self.chain, self.model = chain, model
        self.copy_vectors()
        return True

    cdef void gather(self, const double* columns, const double* rows, double* out) noexcept nogil:
        """Values on the model's columns and rows, on the variables of this form."""
        cdef index_t k, source, n_cols = self.model.n
        for k in range(self.n):
            source = self.variables.source[k]
            out[k] = self.variables.sign[k] * (
                columns[source] if source < n_cols else rows[source - n_cols]
            )

    cdef void load_x(self, const double* x, double* out) noexcept nogil:
        """The variables of this form at a point of the model."""
        cdef double* activity = self.work + self.model.n
        fill(self.model.m, 0, activity)
        self.model.A.add_product(1, x, activity)
        self.gather(x, activity, out)

    cdef void export(self, const double* x, const double* y, bint with_fixed) noexcept nogil:
        """Set the point of `chain`. In a direction the fixed columns are 0."""
        cdef index_t k, place
        for k in range(self.model.n):
            place = self.variables.place[k]
            if place >= 0:
                self.chain.x[k] = self.variables.sign[place] * x[place]
            else:
                self.chain.x[k] = self.fixed_x[k] if with_fixed else 0
        fill(self.model.m, 0, self.chain.y)
        for k in range(self.m):
            self.chain.y[self.row_source[k]] = y[k]


cdef Matrix restricted(
    Matrix H, const Variables* variables, const double* weight, double factor, double* diagonal
):
    """factor W H W on the variables, for W = diag(weight) and an H on the model's columns.

    Its diagonal is stored, and the rest returned, or None if that is zero. A Dense rest also has
    zeros for the slacks that stand between the columns.
    """
    cdef index_t i, k, first = 0, end = variables.count
    cdef Column entries
    cdef Py_ssize_t p
    cdef bint is_zero = True
    cdef double value, scale
    while first < end and variables.source[first] >= variables.n_cols:
        first += 1
    while first < end and variables.source[end - 1] >= variables.n_cols:
        end -= 1
    cdef offset_t room = <offset_t>(end - first) * H.n_cols if H.is_dense else H.nnz
    cdef Matrix rest = H.like(variables.count, variables.count, room)
    for k in range(variables.count):
        diagonal[k] = 0
        if variables.source[k] < variables.n_cols:
            entries, scale = column(H, variables.source[k]), factor * weight[k]
            if H.is_dense:
                diagonal[k] = scale * weight[k] * entries.value[variables.source[k]]
                for i in range(first, end):
                    p = variables.source[i]
                    value = entries.value[p] if p < variables.n_cols and i != k else 0
                    append(rest, k, i, scale * weight[i] * value)
                    is_zero &= value == 0
            else:
                for p in range(entries.size):
                    i = variables.place[entries.row[p]]
                    if i == k:
                        diagonal[k] = scale * weight[k] * entries.value[p]
                    elif i >= 0:
                        append(rest, k, i, scale * weight[i] * entries.value[p])
                        is_zero = False
        end_column(rest, k)
    return None if is_zero else rest


cdef bint has_sorted_rows(Matrix A) noexcept:
    cdef index_t j
    cdef offset_t p
    for j in range(0 if A.is_dense else A.n_cols):
        for p in range(A.start[j] + 1, A.start[j + 1]):
            if A.index[p] < A.index[p - 1]:
                return False
    return True
