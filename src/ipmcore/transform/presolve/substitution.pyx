"""Solving an equation for one column and substituting it everywhere.

A substitution is three smaller steps, each with its own undo. Row operations leave the column with
one entry; it is then the slack of that row; and what remains of the row is free if the column was,
or a singleton if the equation was a doubleton.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from ipmcore.transform.presolve.activity cimport implied_sides
from ipmcore.transform.presolve.curvature cimport pass_curvature
from ipmcore.transform.presolve.elimination cimport clear_column, find_entry
from ipmcore.transform.presolve.fixing cimport Locks, count_locks
from ipmcore.transform.presolve.presolver cimport (
    AGGREGATION,
    BOTH,
    DOUBLETON_EQUATION,
    FREE_SINGLETON,
    LOWER,
    SLACK_COLUMN,
    TIGHT_ROW,
    UPPER,
    Line,
    Rule,
    infinite_sides,
    is_equation,
    may_continue,
    touch_column,
)
from ipmcore.transform.presolve.rows cimport drop_row, remove_singleton_row
from ipmcore.transform.presolve.slacks cimport absorb_slack
from ipmcore.transform.presolve.tape cimport Entry
from ipmcore.transform.presolve.tolerances cimport ENTRY_RANGE, PIVOT, larger, smaller

# Pivots in longer rows draw on an allowance.
cdef index_t LONG_ROW = 64


cdef struct Magnitudes:
    double least, most


cdef inline Magnitudes relative_magnitudes(const Line* line, index_t pivot) noexcept nogil:
    """The range of the line's other entries, as multiples of the pivot."""
    cdef double least = INFINITY, most = 0, size = fabs(line.at[pivot].value)
    cdef index_t p
    for p in range(line.size):
        if p != pivot:
            least = smaller(least, fabs(line.at[p].value))
            most = larger(most, fabs(line.at[p].value))
    return Magnitudes(least / size, most / size)


cdef bint is_usable(Presolver work, index_t j, index_t position) noexcept nogil:
    """Whether this entry of the column is a safe pivot, and one that we can afford to try."""
    cdef const Line* col = &work.cols[j]
    cdef Entry pivot = col.at[position]
    cdef const Line* row = &work.rows[pivot.index]
    cdef Magnitudes across, down
    if row.size > LONG_ROW:  # each of its columns may ask, which would be quadratic
        if work.long_row_allowance < 0:
            return False
        work.long_row_allowance -= <int64_t>row.size * max(col.size - 1, 1)
    across, down = relative_magnitudes(row, pivot.twin), relative_magnitudes(col, position)
    work.effort += col.size + row.size
    return (
        larger(across.most, down.most) * PIVOT <= 1
        and across.most * down.most * fabs(pivot.value) <= ENTRY_RANGE
        and across.least * down.least * fabs(pivot.value) * ENTRY_RANGE >= 1
    )


cdef bint stays_sparse(Presolver work, index_t j, index_t i) noexcept nogil:
    """Whether substituting column j from row i adds no nonzeros and no long column."""
    cdef const Line* col = &work.cols[j]
    cdef const Line* row = &work.rows[i]
    cdef int64_t allowance = <int64_t>row.size + col.size - 1
    cdef index_t k, p, q, fill, size
    if col.size <= 2:  # two rows merge into one, which lengthens no column
        return True
    for p in range(row.size):
        k = row.at[p].index
        if k == j:
            continue
        fill, size = 0, work.cols[k].size
        for q in range(col.size):
            if col.at[q].index != i and find_entry(work, col.at[q].index, k) == NULL:
                fill += 1
                if fill > allowance:
                    return False
        allowance -= fill
        if size + fill - 1 > max(work.longest_column, size, col.size):
            return False
    return True


cdef int substitute(Presolver work, index_t j, Entry pivot) except -1 nogil:
    clear_column(work, j, pivot)
    return absorb_slack(work, j)


cdef inline int curvature_rank(Presolver work, index_t j) noexcept nogil:
    """0 for a linear column, 1 for one with a diagonal term only, 2 for a coupled one."""
    return 0 if not work.cols[j].curved else 1 if work.couplings[j] == 0 else 2


cdef bint goes_first(Presolver work, Entry one, Entry other) noexcept nogil:
    """Prefer to substitute the less curved column, then the shorter, then the larger entry."""
    cdef int lead = curvature_rank(work, other.index) - curvature_rank(work, one.index)
    if lead == 0:
        lead = work.cols[other.index].size - work.cols[one.index].size
    return lead > 0 if lead else fabs(one.value) > fabs(other.value)


cdef int remove_doubleton_equation(Presolver work, index_t i) except -1 nogil:
    """Substitute one column. Its bounds pass to the other."""
    cdef const Line* row = &work.rows[i]
    cdef index_t position = goes_first(work, row.at[1], row.at[0])
    cdef index_t j = row.at[position].index, twin = row.at[position].twin
    cdef const Line* col = &work.cols[j]
    if col.curved and (work.couplings[j] or work.diagonal[row.at[1 - position].index] == 0):
        return 0
    if col.size <= work.longest_column and is_usable(work, j, twin) and stays_sparse(work, j, i):
        if col.curved:
            pass_curvature(work, i, position)
        substitute(work, j, col.at[twin])
        remove_singleton_row(work, i, DOUBLETON_EQUATION)
    return 0


cdef void tighten_row(Presolver work, index_t i, double sign) noexcept nogil:
    """Make an equation of the lower (sign > 0) or upper bound, which some optimum is known to meet.

    There is nothing to undo: the dual constraints that proved it give the multiplier its sign.
    """
    cdef double bound = work.rows[i].lower if sign > 0 else work.rows[i].upper
    work.set_row_bounds(i, bound, bound)
    work.counts[<int>TIGHT_ROW] += 1


cdef struct Pivot:
    index_t position  # in the column, or -1 if there is none
    double side  # for an inequality, the sign of its multiplier


cdef Pivot blocking_row(Presolver work, index_t j, int open_sides) noexcept nogil:
    """The inequality, if any, that alone stops a free column from following its cost."""
    cdef const Line* col = &work.cols[j]
    cdef Locks down, up
    if col.cost != 0:
        open_sides &= LOWER if col.cost > 0 else UPPER
    if not open_sides:
        return Pivot(-1, 0)
    count_locks(work, j, &down, &up)
    if open_sides & LOWER and down.count == 1:
        return Pivot(down.last, col.at[down.last].value)
    if open_sides & UPPER and up.count == 1:
        return Pivot(up.last, -col.at[up.last].value)
    return Pivot(-1, 0)


cdef Pivot choose_pivot(Presolver work, index_t j) noexcept nogil:
    """The shortest equation with a safe pivot, or else a row that may be made one."""
    cdef const Line* col = &work.cols[j]
    cdef const Line* row
    cdef Pivot best = Pivot(-1, 0)
    cdef index_t p, shortest = 0x7fffffff
    for p in range(col.size):
        row = &work.rows[col.at[p].index]
        if is_equation(row) and row.size < shortest and is_usable(work, j, p):
            best.position, shortest = p, row.size
    if best.position < 0:
        best = blocking_row(work, j, BOTH)
        if best.position >= 0 and not is_usable(work, j, best.position):
            best.position = -1
    return best


cdef inline bint may_be_free(const Line* col) noexcept nogil:
    return (col.implied | infinite_sides(col)) == BOTH and not col.curved


cdef int substitute_if_free(Presolver work, index_t j, Rule rule) except -1 nogil:
    """Remove the column and one row, if the other rows and bounds imply its bounds."""
    cdef Line* col = &work.cols[j]
    cdef Pivot pivot
    cdef Entry entry
    if implied_sides(work, j) != BOTH:
        return False
    pivot = choose_pivot(work, j)
    if pivot.position < 0:
        return False
    entry = col.at[pivot.position]
    if not stays_sparse(work, j, entry.index):
        return False
    if not is_equation(&work.rows[entry.index]):
        tighten_row(work, entry.index, pivot.side)
    col.lower, col.upper = -INFINITY, INFINITY
    substitute(work, j, entry)
    drop_row(work, entry.index, rule)
    return True


cdef int reduce_singleton_column(Presolver work, index_t j) except -1 nogil:
    cdef const Line* col = &work.cols[j]
    if col.cost != 0:
        if may_be_free(col) and substitute_if_free(work, j, FREE_SINGLETON):
            return 0
        if not (is_equation(&work.rows[col.at[0].index]) and is_usable(work, j, 0)):
            return 0
    work.counts[<int>SLACK_COLUMN] += 1
    return absorb_slack(work, j)


cdef int tighten_blocking_row(Presolver work, index_t j) except -1 nogil:
    """Make an equation of the one row that holds back a column with a bound on the other side."""
    cdef Line* col = &work.cols[j]
    cdef int open_sides = col.implied | infinite_sides(col)
    cdef Pivot pivot = blocking_row(work, j, open_sides)
    cdef Entry entry
    cdef int side
    if pivot.position < 0:
        return 0
    entry = col.at[pivot.position]
    side = LOWER if pivot.side * entry.value > 0 else UPPER
    if is_equation(&work.rows[entry.index]) or fabs(entry.value) < PIVOT:
        return 0
    if not infinite_sides(col) & side:
        # The implied bound must go, which is only worth it if the column then goes too.
        if col.size > 1 and work.rows[entry.index].size > 2:
            return 0
        if infinite_sides(col) or not implied_sides(work, j) & side:
            return 0
        if side == LOWER:
            work.set_column_bounds(j, -INFINITY, col.upper)
        else:
            work.set_column_bounds(j, col.lower, INFINITY)
    tighten_row(work, entry.index, pivot.side)
    touch_column(work, j)
    return 0


cdef int aggregate_columns(Presolver work, index_t shortest, index_t longest) except -1 nogil:
    cdef index_t j
    for j in range(work.n_cols):
        if shortest <= work.cols[j].size <= longest and may_be_free(&work.cols[j]):
            substitute_if_free(work, j, AGGREGATION)
            work.spend(1)
            if not may_continue(work):
                break
    return 0


cdef int aggregate(Presolver work) except -1 nogil:
    """Substitute free and implied-free columns, the short ones first."""
    cdef index_t j
    aggregate_columns(work, 1, 2)
    aggregate_columns(work, 3, work.longest_column)
    for j in range(work.n_cols):
        if work.cols[j].size and not work.cols[j].curved:
            tighten_blocking_row(work, j)
    return 0
