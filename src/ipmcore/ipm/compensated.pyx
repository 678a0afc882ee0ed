"""Residuals summed in twice the working precision (Ogita, Rump and Oishi, 2005).

Refinement on these reaches the nearest doubles to a solution. On ordinary residuals it chases
their rounding, which a singular system turns into long steps.
"""

from libc.math cimport fma

from ipmcore.base.matrix cimport Column, Matrix, column
from ipmcore.base.vectors cimport add_multiple, fill, set_multiple


cdef inline void add_product(double a, double b, double* total, double* lost) noexcept nogil:
    """total += a b, with what rounding drops from the product and the sum added to `lost`."""
    cdef double product = a * b, after = total[0] + product
    cdef double added = after - total[0]
    lost[0] += fma(a, b, -product) + (total[0] - (after - added)) + (product - added)
    total[0] = after


cdef void add_columns(
    Matrix A, double sign, const double* x, double* total, double* lost
) noexcept nogil:
    cdef Py_ssize_t i, j, p
    cdef Column entries
    for j in range(A.n_cols):
        entries = column(A, j)
        for p in range(entries.size if x[j] else 0):
            i = entries.row[p]
            add_product(entries.value[p], sign * x[j], total + i, lost + i)


cdef int exact_residuals(Iterate point, double* scratch) except -1 nogil:
    """Set the residuals to b - Ax and c + Hx - A'y. `scratch` has room for max(m, n) values."""
    cdef Py_ssize_t j, m = point.form.m, n = point.form.n
    cdef Column entries
    cdef double* reduced = point.dual_residual
    cdef Py_ssize_t p
    fill(m, 0, scratch)
    set_multiple(m, 1, point.form.b, point.primal_residual)
    add_columns(point.form.A, -1, point.x, point.primal_residual, scratch)
    add_multiple(m, 1, scratch, point.primal_residual)

    fill(n, 0, scratch)
    set_multiple(n, 1, point.form.objective.c, reduced)
    if point.form.objective.off_diagonal is not None:
        add_columns(point.form.objective.off_diagonal, 1, point.x, reduced, scratch)
    for j in range(n):
        add_product(point.form.objective.diagonal[j], point.x[j], reduced + j, scratch + j)
        entries = column(point.form.A, j)
        for p in range(entries.size):
            add_product(-entries.value[p], point.y[entries.row[p]], reduced + j, scratch + j)
    add_multiple(n, 1, scratch, reduced)
    return 0
