"""Columns whose value is known: fixed, empty, or pushed to a bound by their cost."""

from libc.math cimport INFINITY, fabs, isinf

from ipmcore.transform.presolve.curvature cimport fold_curvature
from ipmcore.transform.presolve.presolver cimport (
    DUAL_FIXING,
    DUAL_INFEASIBLE,
    EMPTY_COLUMN,
    RELAXING_COLUMN,
    Line,
)
from ipmcore.transform.presolve.tape cimport Entry, Postsolved, Span, add_multiple, bound_at, dot
from ipmcore.transform.presolve.tolerances cimport HUGE_TERM, VIOLATED, larger, smaller


cdef struct FixedColumn:
    index_t col
    double value, cost
    Span entries


cdef void undo_fixed_column(const void* data, Postsolved* point) noexcept nogil:
    cdef const FixedColumn* record = <const FixedColumn*>data
    point.x[record.col] = record.value * point.bound_weight
    point.s[record.col] = record.cost * point.cost_weight - dot(record.entries, point.y)
    add_multiple(record.entries, point.x[record.col], point.activity)


cdef int fix_column(Presolver work, index_t j, double value, Rule rule) except -1 nogil:
    cdef Line* col = &work.cols[j]
    cdef FixedColumn* record
    cdef index_t p
    if col.curved:
        fold_curvature(work, j, value)
    record = <FixedColumn*>work.tape.push(undo_fixed_column, sizeof(FixedColumn))
    record.col, record.value, record.cost = j, value, col.cost
    work.tape.keep(&record.entries, col.at, col.size)
    if value != 0:
        work.offset += col.cost * value
        for p in range(col.size):
            work.shift_row(col.at[p].index, -col.at[p].value * value, 0)
    work.remove_column(j)
    work.counts[<int>rule] += 1
    return 0


cdef int fix_separable(Presolver work, index_t j) except -1 nogil:
    """Fix a column with only a diagonal quadratic term, if no row stops it from its own minimum."""
    cdef Line* col = &work.cols[j]
    cdef Locks down, up
    cdef double best
    if work.couplings[j] or work.diagonal[j] <= 0:
        return 0
    best = -col.cost / work.diagonal[j]
    if col.size == 0:
        return fix_column(work, j, smaller(larger(best, col.lower), col.upper), EMPTY_COLUMN)
    if col.lower < best < col.upper:
        return 0
    count_locks(work, j, &down, &up)
    if best <= col.lower and down.count == 0:
        fix_column(work, j, col.lower, DUAL_FIXING)
    elif best >= col.upper and up.count == 0:
        fix_column(work, j, col.upper, DUAL_FIXING)
    return 0


cdef void count_locks(Presolver work, index_t j, Locks* down, Locks* up) noexcept nogil:
    """The counts stop once both pass 1."""
    cdef const Line* col = &work.cols[j]
    cdef const Line* row
    cdef bint floor, ceiling
    cdef index_t p
    down.count = up.count = 0
    for p in range(col.size):
        row = &work.rows[col.at[p].index]
        floor, ceiling = row.lower > -INFINITY, row.upper < INFINITY
        if col.at[p].value < 0:
            floor, ceiling = ceiling, floor
        if floor:
            down.count, down.last = down.count + 1, p
        if ceiling:
            up.count, up.last = up.count + 1, p
        if down.count > 1 and up.count > 1:
            break


cdef inline double resting_value(const Line* col) noexcept nogil:
    """For a column that does not matter: its smaller bound, as at a vertex, unless that is huge."""
    cdef double bound = col.lower if fabs(col.lower) <= fabs(col.upper) else col.upper
    return bound if fabs(bound) < HUGE_TERM else smaller(larger(0, col.lower), col.upper)


cdef int push_to_bound(Presolver work, index_t j, double direction) except -1 nogil:
    """Remove a linear column that neither its cost nor a row holds back in this direction."""
    cdef Line* col = &work.cols[j]
    cdef double bound = col.upper if direction > 0 else col.lower
    if col.size == 0 and col.cost == 0:
        return fix_column(work, j, resting_value(col), EMPTY_COLUMN)
    if not isinf(bound):
        if col.size == 0:
            fix_column(work, j, bound, EMPTY_COLUMN)
        elif fabs(bound) < HUGE_TERM:
            fix_column(work, j, bound, DUAL_FIXING)
    elif fabs(col.cost) > VIOLATED * col.mass:
        work.conclude(DUAL_INFEASIBLE, j, direction)
    else:
        relax_rows(work, j, direction)
    return 0


cdef struct RelaxingColumn:
    index_t col
    double direction, start
    Span entries
    double* limits  # the finite bound of each row


cdef void undo_relaxing_column(const void* data, Postsolved* point) noexcept nogil:
    """Move from the column's other bound just far enough to satisfy every row."""
    cdef const RelaxingColumn* record = <const RelaxingColumn*>data
    cdef double shortfall, distance = record.direction * bound_at(point, record.start)
    cdef const Entry* entry
    cdef index_t p
    for p in range(record.entries.size):
        entry = &record.entries.at[p]
        shortfall = bound_at(point, record.limits[p]) - point.activity[entry.index]
        distance = larger(distance, record.direction * shortfall / entry.value)
    point.x[record.col] = 0 if isinf(distance) else record.direction * distance
    add_multiple(record.entries, point.x[record.col], point.activity)


cdef int relax_rows(Presolver work, index_t j, double direction) except -1 nogil:
    """A column that can grow for ever at no cost satisfies all its rows, which become free."""
    cdef Line* col = &work.cols[j]
    cdef Line* row
    cdef index_t p
    cdef RelaxingColumn* record = <RelaxingColumn*>work.tape.push(
        undo_relaxing_column, sizeof(RelaxingColumn)
    )
    record.col, record.direction = j, direction
    record.start = col.lower if direction > 0 else col.upper
    record.limits = <double*>work.tape.take(col.size * sizeof(double))
    work.tape.keep(&record.entries, col.at, col.size)
    for p in range(col.size):
        row = &work.rows[col.at[p].index]
        record.limits[p] = row.lower if direction * col.at[p].value > 0 else row.upper
        row.lower, row.upper, row.watched = -INFINITY, INFINITY, True
    work.remove_column(j)
    work.counts[<int>RELAXING_COLUMN] += 1
    return 0
