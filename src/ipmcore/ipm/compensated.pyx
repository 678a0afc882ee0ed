"""Residuals summed in twice the working precision (Ogita, Rump and Oishi, 2005).

Refinement on these reaches the nearest doubles to a solution. On ordinary residuals it chases
their rounding, which a singular system turns into long steps.
"""

from libc.math cimport fma

import numpy as np

from ipmcore.base.memory cimport real_data
from ipmcore.base.matrix cimport Csc
from ipmcore.base.types cimport offset_t
from ipmcore.base.vectors cimport add_multiple, fill, set_multiple


cdef inline void add_product(double a, double b, double* total, double* lost) noexcept nogil:
    """total += a b, with what rounding drops from the product and the sum added to `lost`."""
    cdef double product = a * b, after = total[0] + product
    cdef double added = after - total[0]
    lost[0] += fma(a, b, -product) + (total[0] - (after - added)) + (product - added)
    total[0] = after


cdef void add_columns(
    Csc A, double sign, const double* x, double* total, double* lost
) noexcept nogil:
    cdef Py_ssize_t j
    cdef offset_t p
    for j in range(A.n_cols):
        if x[j]:
            for p in range(A.start[j], A.start[j + 1]):
                add_product(A.value[p], sign * x[j], total + A.index[p], lost + A.index[p])


cdef int exact_residuals(Iterate point, double* scratch) except -1 nogil:
    """Set the residuals to b - Ax and c + Hx - A'y. `scratch` has room for max(m, n) values."""
    cdef Py_ssize_t j, m = point.form.m, n = point.form.n
    cdef const offset_t* start = point.form.A.start
    cdef double* reduced = point.dual_residual
    cdef offset_t p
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
        for p in range(start[j], start[j + 1]):
            add_product(
                -point.form.A.value[p], point.y[point.form.A.index[p]], reduced + j, scratch + j
            )
    add_multiple(n, 1, scratch, reduced)
    return 0


def exact_gap(model, x, multipliers, sides):
    """x'Hx + c'x - multipliers'sides: the objective less the dual objective."""
    cdef Csc H = model.H
    cdef Py_ssize_t j, n = len(x), count = len(sides)
    cdef const double* point = real_data(x, n)
    cdef const double* prices = real_data(multipliers, count)
    cdef const double* bounds = real_data(sides, count)
    gradient, remainder = model.c.copy(), np.zeros(n)
    cdef double* high = real_data(gradient, n)
    cdef double* low = real_data(remainder, n)
    cdef double total = 0, lost = 0
    if H is not None:
        add_columns(H, 1, point, high, low)
    for j in range(n):
        add_product(high[j], point[j], &total, &lost)
        lost += low[j] * point[j]
    for j in range(count):
        add_product(-prices[j], bounds[j], &total, &lost)
    return total + lost
