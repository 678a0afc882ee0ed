"""Harris's ratio tests.

The first pass finds the longest step that breaks no bound by more than the tolerance. Of the
variables that block within that step, the second takes the one with the largest pivot.
"""

from libc.math cimport INFINITY, fabs


cdef inline double primal_room(Basis t, index_t k, double rate) noexcept nogil:
    return max(t.upper[k] - t.x[k] if rate > 0 else t.x[k] - t.lower[k], 0.0)


cdef inline double dual_room(Basis t, index_t k, double rate) noexcept nogil:
    """d_k may not turn positive while x_k can fall, nor negative while it can rise."""
    if rate > 0:
        return max(-t.d[k], 0.0) if t.x[k] > t.lower[k] else INFINITY
    return max(t.d[k], 0.0) if t.x[k] < t.upper[k] else INFINITY


cdef Block primal_ratio_test(
    Basis t, double sign, double limit, double tolerance, double smallest_pivot
) noexcept nogil:
    """The basic variable that stops x_q += sign * step before step = limit."""
    cdef Block block = Block(-1, 0, limit)
    cdef index_t k
    cdef double pivot, room, reach = limit
    for k in range(t.column.count):
        pivot = t.column.value[k]
        if fabs(pivot) > smallest_pivot:
            room = primal_room(t, t.column.index[k], -sign * pivot) + tolerance
            if room < reach * fabs(pivot):
                reach = room / fabs(pivot)
    if reach == limit:
        return block
    for k in range(t.column.count):
        pivot = t.column.value[k]
        if fabs(pivot) > max(smallest_pivot, fabs(block.pivot)):
            room = primal_room(t, t.column.index[k], -sign * pivot) / fabs(pivot)
            if room <= reach:
                block = Block(t.column.index[k], pivot, room)
    return block


cdef Block dual_ratio_test(
    Basis t, double sign, double limit, double tolerance, double smallest_pivot
) noexcept nogil:
    """The nonbasic variable that stops d_p += sign * step before step = limit."""
    cdef Block block = Block(-1, 0, limit)
    cdef index_t k
    cdef double pivot, room, reach = limit
    for k in range(t.row.count):
        pivot = t.row.value[k]
        if fabs(pivot) > smallest_pivot:
            room = dual_room(t, t.row.index[k], sign * pivot) + tolerance
            if room < reach * fabs(pivot):
                reach = room / fabs(pivot)
    if reach == limit:
        return block
    for k in range(t.row.count):
        pivot = t.row.value[k]
        if fabs(pivot) > max(smallest_pivot, fabs(block.pivot)):
            room = dual_room(t, t.row.index[k], sign * pivot) / fabs(pivot)
            if room <= reach:
                block = Block(t.row.index[k], pivot, room)
    return block
