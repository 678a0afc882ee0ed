"""Rows that are multiples of each other, and columns that are."""

from libc.math cimport INFINITY, fabs, isinf

from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.fixing cimport fix_column
from ipmcore.transform.presolve.multiples cimport for_each_multiple
from ipmcore.transform.presolve.presolver cimport (
    DOMINATED_COLUMN,
    DUAL_INFEASIBLE,
    INFEASIBLE,
    PARALLEL_COLUMN,
    PARALLEL_ROW,
    Line,
)
from ipmcore.transform.presolve.rows cimport drop_row
from ipmcore.transform.presolve.slacks cimport Interval, pick_end, scaled
from ipmcore.transform.presolve.tape cimport Postsolved, bound_at
from ipmcore.transform.presolve.tolerances cimport (
    ENTRY_RANGE,
    HUGE_TERM,
    VIOLATED,
    bounds_meet,
    clean_sum,
    larger,
    negligible,
    smaller,
    violated,
)


cdef int merge_parallel_rows(Presolver work) except -1 nogil:
    return for_each_multiple(work, work.rows, work.n_rows, merge_rows)


cdef int merge_parallel_columns(Presolver work) except -1 nogil:
    return for_each_multiple(work, work.cols, work.n_cols, merge_columns)


cdef struct MergedRows:
    index_t kept, removed
    double ratio
    bint gave_lower, gave_upper


cdef void undo_merged_rows(const void* data, Postsolved* point) noexcept nogil:
    """The multiplier of a bound goes back to the row that gave the bound."""
    cdef const MergedRows* record = <const MergedRows*>data
    cdef double y = point.y[record.kept]
    if record.gave_lower if y > 0 else record.gave_upper:
        point.y[record.removed], point.y[record.kept] = y / record.ratio, 0


cdef int merge_rows(Presolver work, index_t kept, index_t removed, double ratio) except -1 nogil:
    """Give the first row the tighter bounds of the two, and remove the second."""
    cdef Line* row = &work.rows[kept]
    cdef const Line* other = &work.rows[removed]
    cdef Interval offered = scaled(other.lower, other.upper, 1 / ratio)
    cdef double lower = larger(row.lower, offered.lower), upper = smaller(row.upper, offered.upper)
    cdef double mass = larger(row.mass, other.mass / fabs(ratio))
    cdef bint gave_lower = lower > row.lower, gave_upper = upper < row.upper
    cdef MergedRows* record
    if not 1 / ENTRY_RANGE <= fabs(ratio) <= ENTRY_RANGE:
        return 0
    if violated(lower - upper, upper, mass):
        work.conclude(INFEASIBLE, kept, -1 if gave_lower else 1)
        return work.conclude(INFEASIBLE, removed, (1 if gave_lower else -1) / ratio)
    if not negligible(lower - upper, upper, mass):
        return 0
    if gave_lower or gave_upper:
        if bounds_meet(lower, upper):
            lower = upper = upper if gave_lower else lower
        record = <MergedRows*>work.tape.push(undo_merged_rows, sizeof(MergedRows))
        record[0] = MergedRows(kept, removed, ratio, gave_lower, gave_upper)
        row.mass = <float>mass
        work.set_row_bounds(kept, lower, upper)
    work.tape.transfer(True, kept, removed, ratio)
    return drop_row(work, removed, PARALLEL_ROW)


cdef struct MergedColumns:
    index_t kept, removed
    double ratio
    Interval kept_bounds, removed_bounds


cdef void undo_merged_columns(const void* data, Postsolved* point) noexcept nogil:
    """Split the sum so that one of the two columns is at a bound."""
    cdef const MergedColumns* record = <const MergedColumns*>data
    cdef double total = point.x[record.kept]
    cdef double x = pick_end(
        Interval(
            bound_at(point, record.removed_bounds.lower),
            bound_at(point, record.removed_bounds.upper),
        ),
        scaled(
            total - bound_at(point, record.kept_bounds.upper),
            total - bound_at(point, record.kept_bounds.lower),
            1 / record.ratio,
        ),
    )
    point.x[record.removed], point.x[record.kept] = x, total - record.ratio * x
    point.s[record.removed] = record.ratio * point.s[record.kept]


cdef inline bint far_from_zero(const Line* col) noexcept nogil:
    """Splitting a sum at such a bound would lose its digits."""
    return ENTRY_RANGE < smaller(fabs(col.lower), fabs(col.upper)) < INFINITY


cdef int merge_columns(Presolver work, index_t kept, index_t removed, double ratio) except -1 nogil:
    """With costs in the same ratio, one column stands for kept + ratio * removed."""
    cdef const Line* col = &work.cols[kept]
    cdef const Line* other = &work.cols[removed]
    cdef double surcharge = clean_sum(other.cost, -ratio * col.cost)
    cdef Interval term = scaled(other.lower, other.upper, ratio)
    cdef MergedColumns* record
    if not 1 / ENTRY_RANGE <= fabs(ratio) <= ENTRY_RANGE:
        return 0
    if surcharge != 0:
        return exchange(work, kept, removed, ratio, surcharge)
    if far_from_zero(col) or far_from_zero(other):
        return 0
    record = <MergedColumns*>work.tape.push(undo_merged_columns, sizeof(MergedColumns))
    record[0] = MergedColumns(
        kept, removed, ratio, Interval(col.lower, col.upper), Interval(other.lower, other.upper)
    )
    work.tape.transfer(False, kept, removed, ratio)
    work.remove_column(removed)
    work.set_column_bounds(kept, col.lower + term.lower, col.upper + term.upper)
    work.counts[<int>PARALLEL_COLUMN] += 1
    return 0


cdef int exchange(
    Presolver work, index_t first, index_t second, double ratio, double surcharge
) except -1 nogil:
    """Trading one column for the other changes no row and lowers the cost.

    If one of them can go on for ever, the other ends at its bound.
    """
    cdef const Line* col = &work.cols[first]
    cdef const Line* other = &work.cols[second]
    cdef double step = -1 if surcharge > 0 else 1  # of the second column
    cdef double first_limit = col.upper if -ratio * step > 0 else col.lower
    cdef double second_limit = other.upper if step > 0 else other.lower
    cdef double mass = fabs(other.cost) + other.mass + fabs(ratio) * col.mass
    if isinf(first_limit) and isinf(second_limit):
        if fabs(surcharge) > VIOLATED * mass:
            work.conclude(DUAL_INFEASIBLE, second, step)
            work.conclude(DUAL_INFEASIBLE, first, -ratio * step)
    elif isinf(first_limit) and fabs(second_limit) < HUGE_TERM:
        fix_column(work, second, second_limit, DOMINATED_COLUMN)
    elif isinf(second_limit) and fabs(first_limit) < HUGE_TERM:
        fix_column(work, first, first_limit, DOMINATED_COLUMN)
    return 0
