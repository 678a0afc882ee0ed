"""Diagonal bounds on A and H, from which each variable and multiplier gets a step of its own.

    A' diag(1 / row) A <= diag(col),    H <= diag(curvature)

Those on A come from Ruiz's equilibration and then the sums of Pock and Chambolle (2011), and that
on H from Gershgorin's circles. Where signs cancel they are loose, and the power method finds by
how much.
"""

cimport cython
from libc.math cimport fabs, sqrt

from ipmcore.base.random cimport fill_randomly
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.base.vectors cimport copy, dot, fill
from ipmcore.first_order.parameters cimport NORM_MARGIN, POWER_ITERATIONS, RUIZ_PASSES
from ipmcore.transform.scaling cimport Scaling


@cython.final
cdef class Preconditioner:
    """It starts from the model's `units`, so the steps are those on the scaled model.

    H may be None, and so may `units` if the model is scaled already.
    """

    def __init__(self, Csc A not None, Csc H, Scaling units, Budget budget not None):
        cdef index_t j, m = A.n_rows, n = A.n_cols
        self.arena = Arena()
        self.row, self.col = self.arena.reals(m), self.arena.reals(n)
        if units is None:
            fill(m, 1, self.row)
            fill(n, 1, self.col)
        else:
            copy(m, units.row, self.row)
            copy(n, units.col, self.col)
        self.bound_constraints(A, budget)
        if H is not None:
            self.bound_curvature(H, budget)
            for j in range(n):
                if A.start[j] == A.start[j + 1] and self.curvature[j]:
                    self.col[j] = 0

    cdef int bound_constraints(self, Csc A, Budget budget) except -1:
        """Turn the scaling factors in `row` and `col` into the bounds."""
        cdef index_t k
        for k in range(RUIZ_PASSES + 1):
            rescale(A, self.row, self.col, k == RUIZ_PASSES)
            budget.poll()
        cdef double norm = norm_bound(A, self.row, self.col, budget)
        for k in range(A.n_rows):
            self.row[k] = norm / (self.row[k] * self.row[k])
        for k in range(A.n_cols):
            self.col[k] = norm / (self.col[k] * self.col[k])
        return 0

    cdef int bound_curvature(self, Csc H, Budget budget) except -1:
        """The circles are those of H with its diagonal scaled to 1."""
        cdef Arena scratch = Arena()
        cdef double* scale = scratch.reals(H.n_cols)
        cdef index_t j
        cdef offset_t p
        self.curvature = self.arena.reals(H.n_cols)
        for j in range(H.n_cols):
            scale[j] = 1 / sqrt(H.entry(j, j)) if H.entry(j, j) > 0 else 1
        for j in range(H.n_cols):
            for p in range(H.start[j], H.start[j + 1]):
                self.curvature[j] += fabs(H.value[p]) * scale[H.index[p]] / scale[j]
        for j in range(H.n_cols):
            scale[j] = 1 / sqrt(self.curvature[j]) if self.curvature[j] else 0
        cdef double norm = norm_bound(H, scale, scale, budget)
        for j in range(H.n_cols):
            self.curvature[j] *= norm
        return 0


cdef int rescale(Csc A, double* row, double* col, bint by_sums) except -1:
    """Divide each factor by the root of the largest magnitude in its line, or of their sum."""
    cdef Arena scratch = Arena()
    cdef double* row_size = scratch.reals(A.n_rows)
    cdef double size, entry
    cdef index_t i, j
    cdef offset_t p
    with nogil:
        for j in range(A.n_cols):
            size = 0
            for p in range(A.start[j], A.start[j + 1]):
                i = A.index[p]
                entry = fabs(A.value[p]) * row[i] * col[j]
                size = size + entry if by_sums else max(size, entry)
                row_size[i] = row_size[i] + entry if by_sums else max(row_size[i], entry)
            col[j] /= sqrt(size) if size else 1
        for i in range(A.n_rows):
            row[i] /= sqrt(row_size[i]) if row_size[i] else 1
    return 0


cdef double norm_bound(Csc A, const double* row, const double* col, Budget budget) except -1:
    """Of diag(row) A diag(col), which is known to be at most 1."""
    cdef Arena scratch = Arena()
    cdef index_t k, m = A.n_rows, n = A.n_cols
    cdef double* x = scratch.reals(n)
    cdef double* y = scratch.reals(m)
    cdef double length, norm = 0
    fill_randomly(n, x)
    length = sqrt(dot(n, x, x))
    with nogil:
        for _ in range(POWER_ITERATIONS):
            for k in range(n):
                x[k] *= col[k] / length
            fill(m, 0, y)
            A.add_product(1, x, y)
            for k in range(m):
                y[k] *= row[k] * row[k]
            fill(n, 0, x)
            A.add_transposed_product(1, y, x)
            for k in range(n):
                x[k] *= col[k]
            length = sqrt(dot(n, x, x))
            norm = NORM_MARGIN * sqrt(length)
            if not 0 < norm < 1:
                return 1
            budget.poll()
    return norm
