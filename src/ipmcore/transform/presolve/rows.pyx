"""Rows that say nothing or say it about single columns: empty, singleton, redundant, forcing."""

from libc.math cimport INFINITY, fabs

from ipmcore.transform.presolve.activity cimport activity_of, note_implied_bounds
from ipmcore.transform.presolve.fixing cimport fix_column
from ipmcore.transform.presolve.presolver cimport (
    EMPTY_ROW,
    FIXED_COLUMN,
    FORCING_ROW,
    INFEASIBLE,
    REDUNDANT_ROW,
    Activity,
    Extreme,
    Line,
)
from ipmcore.transform.presolve.tape cimport Entry, Postsolved, Span, add_multiple
from ipmcore.transform.presolve.tolerances cimport (
    bounds_meet,
    larger,
    margin,
    negligible,
    smaller,
    violated,
)


cdef int drop_row(Presolver work, index_t i, Rule rule) except -1 nogil:
    work.counts[<int>rule] += 1
    return work.remove_row(i)


cdef int remove_empty_row(Presolver work, index_t i) except -1 nogil:
    cdef const Line* row = &work.rows[i]
    cdef double excess = larger(row.lower, -row.upper)
    if negligible(excess, 0, row.mass):
        drop_row(work, i, EMPTY_ROW)
    elif violated(excess, 0, row.mass):
        work.conclude(INFEASIBLE, i, 1 if row.lower > 0 else -1)
    return 0


cdef struct SingletonRow:
    index_t row, col
    double entry
    bint gave_lower, gave_upper


cdef void undo_singleton_row(const void* data, Postsolved* point) noexcept nogil:
    """The multiplier of a bound goes back to the row that gave the bound."""
    cdef const SingletonRow* record = <const SingletonRow*>data
    cdef double s = point.s[record.col]
    if record.gave_lower if s > 0 else record.gave_upper:
        point.y[record.row], point.s[record.col] = s / record.entry, 0


cdef int remove_singleton_row(Presolver work, index_t i, Rule rule) except -1 nogil:
    """Turn the row into bounds on its column."""
    cdef const Line* row = &work.rows[i]
    cdef index_t j = row.at[0].index
    cdef const Line* col = &work.cols[j]
    cdef double a = row.at[0].value
    cdef double lower = larger(col.lower, (row.lower if a > 0 else row.upper) / a)
    cdef double upper = smaller(col.upper, (row.upper if a > 0 else row.lower) / a)
    cdef bint gave_lower = lower > col.lower, gave_upper = upper < col.upper
    cdef SingletonRow* record
    if not (gave_lower or gave_upper):
        return drop_row(work, i, rule)
    if lower == INFINITY or upper == -INFINITY:  # the quotient overflowed
        return 0
    if violated((lower - upper) * fabs(a), a * upper, row.mass):
        return work.conclude(INFEASIBLE, i, 1 if gave_lower == (a > 0) else -1)
    if not negligible((lower - upper) * fabs(a), a * upper, row.mass):
        return 0
    if bounds_meet(lower, upper):
        lower = upper = upper if gave_lower else lower
    record = <SingletonRow*>work.tape.push(undo_singleton_row, sizeof(SingletonRow))
    record[0] = SingletonRow(i, j, a, gave_lower, gave_upper)
    drop_row(work, i, rule)
    if lower == upper:
        return fix_column(work, j, lower, FIXED_COLUMN)
    work.set_column_bounds(j, lower, upper)
    return 0


cdef struct ForcingRow:
    index_t row
    double sign  # of the multiplier
    Span entries


cdef void undo_forcing_row(const void* data, Postsolved* point) noexcept nogil:
    """The smallest multiplier that gives each column's reduced cost the sign of its bound."""
    cdef const ForcingRow* record = <const ForcingRow*>data
    cdef const Entry* entries = record.entries.at
    cdef double size = 0
    cdef index_t p
    for p in range(record.entries.size):
        size = larger(size, record.sign * point.s[entries[p].index] / entries[p].value)
    point.y[record.row] = record.sign * size
    add_multiple(record.entries, -record.sign * size, point.s)


cdef int force_row(Presolver work, index_t i, double sign) except -1 nogil:
    """Fix each column where it makes the activity greatest (sign 1) or least (sign -1)."""
    cdef ForcingRow* record = <ForcingRow*>work.tape.push(undo_forcing_row, sizeof(ForcingRow))
    cdef const Line* col
    cdef Entry entry
    cdef index_t p
    record.row, record.sign = i, sign
    work.tape.keep(&record.entries, work.rows[i].at, work.rows[i].size)
    for p in range(record.entries.size):
        entry = record.entries.at[p]
        col = &work.cols[entry.index]
        fix_column(
            work, entry.index, col.upper if sign * entry.value > 0 else col.lower, FIXED_COLUMN
        )
    return drop_row(work, i, FORCING_ROW)


cdef inline bint always_meets(const Extreme* worst, double bound, double sign) noexcept nogil:
    """`sign` is 1 for a lower bound and -1 for an upper one."""
    return fabs(bound) == INFINITY or (
        worst.unbounded == 0 and sign * (bound - worst.total) <= margin(bound, worst.mass)
    )


cdef inline int test_reach(
    Presolver work, index_t i, const Extreme* best, double bound, double sign
) except -1 nogil:
    """Act on a bound that the activity cannot pass. Returns whether it is one."""
    cdef double shortfall = sign * (bound - best.total)
    if best.unbounded or fabs(bound) == INFINITY or shortfall < -margin(bound, best.mass):
        return False
    if violated(shortfall, bound, best.mass + work.rows[i].mass):
        work.conclude(INFEASIBLE, i, sign)
    elif negligible(shortfall, bound, best.mass + work.rows[i].mass):
        force_row(work, i, sign)
    return True


cdef int compare_activity(Presolver work, index_t i) except -1 nogil:
    """Set the row's bounds against the range of its activity."""
    cdef const Line* row = &work.rows[i]
    cdef const Activity* activity = activity_of(work, i)
    cdef bint no_lower, no_upper
    if activity == NULL:
        return 0
    no_lower = always_meets(&activity.least, row.lower, 1)
    no_upper = always_meets(&activity.most, row.upper, -1)
    if no_lower and no_upper:
        return drop_row(work, i, REDUNDANT_ROW)
    if test_reach(work, i, &activity.most, row.lower, 1):
        return 0
    if test_reach(work, i, &activity.least, row.upper, -1):
        return 0
    if no_lower and row.lower > -INFINITY:
        work.set_row_bounds(i, -INFINITY, row.upper)
    elif no_upper and row.upper < INFINITY:
        work.set_row_bounds(i, row.lower, INFINITY)
    note_implied_bounds(work, i)
    return 0
