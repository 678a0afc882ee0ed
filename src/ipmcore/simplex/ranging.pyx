"""How far one cost or one right-hand side can move before an optimal basis changes."""

from libc.math cimport INFINITY

import numpy as np

from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.simplex.basis cimport Basis
from ipmcore.simplex.ratio cimport dual_ratio_test, primal_ratio_test

cdef double SMALLEST_PIVOT = 1e-11  # a smaller entry of the tableau is rounding error


def cost_ranges(Basis t):
    """The least and greatest value of each cost for which d stays feasible.

    Adding delta to a nonbasic cost adds it to that d alone. Adding it to a basic one subtracts
    delta times its row of the tableau from d.
    """
    least, greatest = np.empty(t.n), np.empty(t.n)
    cdef double* low = real_data(least, t.n)
    cdef double* high = real_data(greatest, t.n)
    cdef double fall, rise
    cdef index_t j
    with nogil:
        for j in range(t.n):
            if t.slot[j] >= 0:
                t.budget.poll()
                t.find_row(j)
                fall = dual_ratio_test(t, 1, INFINITY, 0, SMALLEST_PIVOT).step
                rise = dual_ratio_test(t, -1, INFINITY, 0, SMALLEST_PIVOT).step
            else:
                fall = max(t.d[j], 0.0) if t.x[j] < t.upper[j] else INFINITY
                rise = max(-t.d[j], 0.0) if t.x[j] > t.lower[j] else INFINITY
            low[j], high[j] = t.cost[j] - fall, t.cost[j] + rise
    return least, greatest


def rhs_ranges(Basis t):
    """Each row's right-hand side, and its least and greatest value for which x stays feasible.

    The right-hand side is the bound nearest to the activity, or both bounds of an equation.
    Moving an active one by delta subtracts delta times its column of the tableau from x.
    """
    sides, least, greatest = np.empty(t.m), np.empty(t.m), np.empty(t.m)
    cdef double* side = real_data(sides, t.m)
    cdef double* low = real_data(least, t.m)
    cdef double* high = real_data(greatest, t.m)
    cdef bint is_lower, is_upper
    cdef index_t i, k
    with nogil:
        for i in range(t.m):
            k = t.n + i
            is_lower = t.x[k] - t.lower[k] < t.upper[k] - t.x[k] or t.lower[k] == t.upper[k]
            is_upper = not is_lower or t.lower[k] == t.upper[k]
            side[i] = t.lower[k] if is_lower else t.upper[k]
            if t.slot[k] >= 0 or t.x[k] != side[i]:
                low[i] = min(t.x[k], side[i]) if is_upper else -INFINITY
                high[i] = max(t.x[k], side[i]) if is_lower else INFINITY
                if is_lower and is_upper:
                    low[i] = high[i] = side[i]
                continue
            t.budget.poll()
            t.find_column(k)
            low[i] = side[i] - primal_ratio_test(t, -1, INFINITY, 0, SMALLEST_PIVOT).step
            high[i] = side[i] + primal_ratio_test(t, 1, INFINITY, 0, SMALLEST_PIVOT).step
            if not is_lower:
                low[i] = max(low[i], t.lower[k])
            if not is_upper:
                high[i] = min(high[i], t.upper[k])
    return sides, least, greatest
