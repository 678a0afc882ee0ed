"""Residuals summed in twice the working precision.

Refinement on these reaches the nearest doubles to a solution. On ordinary residuals it chases
their rounding, which a singular system turns into long steps.
"""

from ipmcore.base.exact cimport add_columns, add_exactly
from ipmcore.base.matrix cimport Column, column
from ipmcore.base.vectors cimport add_multiple, fill, set_multiple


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
        add_exactly(point.form.objective.diagonal[j], point.x[j], reduced + j, scratch + j)
        entries = column(point.form.A, j)
        for p in range(entries.size):
            add_exactly(-entries.value[p], point.y[entries.row[p]], reduced + j, scratch + j)
    add_multiple(n, 1, scratch, reduced)
    return 0
