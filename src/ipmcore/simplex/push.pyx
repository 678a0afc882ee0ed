"""Megiddo's pushes, which turn a complementary solution and any basis into a basic solution."""

from libc.math cimport INFINITY, fabs

from ipmcore.base.types cimport index_t
from ipmcore.simplex.basis cimport Basis, dual_violation, nearest_bound
from ipmcore.simplex.ratio cimport Block, dual_ratio_test, primal_ratio_test

cdef double TOLERANCE = 1e-9
cdef double SMALLEST_PIVOT = 1e-6


def push_primal(Basis t):
    """Move each nonbasic variable to a bound, or into the basis if a basic one gets there first.

    A variable with d != 0 is fixed meanwhile, so that x and d stay complementary.
    """
    cdef index_t k
    cdef Py_ssize_t pushes = 0
    with nogil:
        for k in range(t.size):
            if t.d[k] != 0:
                t.lower[k] = t.upper[k] = t.x[k]
        for k in range(t.size):
            while t.slot[k] < 0 and t.lower[k] < t.x[k] < t.upper[k]:
                pushes += 1
                if push_variable(t, k):
                    break
        t.restore_bounds()
    return pushes


cdef int push_variable(Basis t, index_t entering) except -1 nogil:
    """Return False if it must be tried again on fresh factors."""
    cdef double target = nearest_bound(t.x[entering], t.lower[entering], t.upper[entering])
    cdef double sign = 1 if target > t.x[entering] else -1
    cdef index_t position, k
    cdef Block block
    t.prepare()
    t.find_column(entering)
    if t.upper[entering] == INFINITY and t.lower[entering] == -INFINITY:
        # At a vertex a free variable is basic, unless the feasible set holds a whole line.
        block = primal_ratio_test(t, sign, INFINITY, TOLERANCE, SMALLEST_PIVOT)
        if block.variable < 0:
            block = primal_ratio_test(t, -sign, INFINITY, TOLERANCE, SMALLEST_PIVOT)
            if block.variable < 0:
                block.step = fabs(t.x[entering])
            else:
                sign = -sign
    else:
        block = primal_ratio_test(t, sign, fabs(target - t.x[entering]), TOLERANCE, SMALLEST_PIVOT)
    if block.variable >= 0 and not t.exchange(block.variable, entering, block.pivot):
        return False
    for position in range(t.column.count):
        k = t.column.index[position]
        t.x[k] -= sign * block.step * t.column.value[position]
        t.x[k] = min(max(t.x[k], t.lower[k]), t.upper[k])
    if block.variable < 0:
        t.x[entering] = target
    else:
        k = block.variable
        t.x[entering] += sign * block.step
        t.x[k] = t.lower[k] if sign * block.pivot > 0 else t.upper[k]
    return True


def push_dual(Basis t):
    """Move each basic reduced cost to zero, or out of the basis if a nonbasic one blocks."""
    cdef index_t k
    cdef Py_ssize_t pushes = 0
    with nogil:
        for k in range(t.size):
            while t.slot[k] >= 0 and t.d[k] != 0:
                pushes += 1
                push_reduced_cost(t, k)
    return pushes


cdef int push_reduced_cost(Basis t, index_t leaving) except -1 nogil:
    cdef double sign = -1 if t.d[leaving] > 0 else 1
    cdef index_t position, k
    cdef Block block
    if t.prepare():
        return 0
    t.find_row(leaving)
    block = dual_ratio_test(t, sign, fabs(t.d[leaving]), TOLERANCE, SMALLEST_PIVOT)
    if block.variable >= 0 and not t.exchange(leaving, block.variable, block.pivot):
        return 0
    t.d[leaving] += sign * block.step
    for position in range(t.row.count):
        k = t.row.index[position]
        t.d[k] += sign * block.step * t.row.value[position]
        if k == block.variable or dual_violation(t, k):
            t.d[k] = 0
    return 0
