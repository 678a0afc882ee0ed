"""Rows that hold within the column bounds which other rows imply.

Such a row follows from rows that stay, so its multiplier is zero and there is nothing to undo.
"""

from libc.math cimport INFINITY, fabs

from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.activity cimport activity_of
from ipmcore.transform.presolve.presolver cimport (
    REDUNDANT_ROW,
    Activity,
    Ceiling,
    Ceilings,
    Extreme,
    Line,
    is_equation,
)
from ipmcore.transform.presolve.rows cimport drop_row
from ipmcore.transform.presolve.tolerances cimport HUGE_TERM, PIVOT, ROUNDING, margin


cdef inline double own_ceiling(const Line* col, bint positive) noexcept nogil:
    return col.upper if positive else -col.lower


cdef void lower_ceilings(
    Presolver work, Ceilings* ceilings, index_t i, const Extreme* extreme, double sign, double bound
) noexcept nogil:
    """Apply the constraint sign * a'x <= sign * bound, given the extreme that is least for it."""
    cdef const Line* row = &work.rows[i]
    cdef double room = sign * (bound - extreme.total) + ROUNDING * extreme.mass
    cdef double a, own
    cdef Ceiling* ceiling
    cdef index_t j, p
    if fabs(bound) == INFINITY or extreme.unbounded > 1:
        return
    for p in range(row.size):
        a, j = sign * row.at[p].value, row.at[p].index
        own = -fabs(a) * own_ceiling(&work.cols[j], a < 0)
        if fabs(own) >= HUGE_TERM:
            own = 0
        elif extreme.unbounded:
            continue
        ceiling = &ceilings[j].of[a > 0]
        if room + own < ceiling.value * fabs(a) and fabs(a) >= PIVOT:
            ceiling[0] = Ceiling((room + own) / fabs(a), i)


cdef bint is_implied(
    Presolver work, const Ceilings* ceilings, index_t i, double sign, double bound
) noexcept nogil:
    """Whether sign * a'x <= sign * bound follows from the other rows."""
    cdef const Line* row = &work.rows[i]
    cdef double a, term, total = 0, mass = 0
    cdef Ceiling ceiling
    cdef index_t p
    for p in range(row.size):
        a = sign * row.at[p].value
        ceiling = ceilings[row.at[p].index].of[a > 0]
        if ceiling.source >= 0 and (ceiling.source == i or work.rows[ceiling.source].changes):
            ceiling.value = own_ceiling(&work.cols[row.at[p].index], a > 0)
        term = fabs(a) * ceiling.value
        if fabs(term) >= HUGE_TERM:
            return False
        total, mass = total + term, mass + fabs(term)
    return total - sign * bound <= margin(bound, mass)


cdef int drop_implied_sides(Presolver work, const Ceilings* ceilings, index_t i) except -1 nogil:
    cdef Line* row = &work.rows[i]
    cdef double lower = row.lower, upper = row.upper
    if lower > -INFINITY and is_implied(work, ceilings, i, -1, lower):
        lower = -INFINITY
    if upper < INFINITY and is_implied(work, ceilings, i, 1, upper):
        upper = INFINITY
    if lower == row.lower and upper == row.upper:
        return 0
    row.changes += 1  # withdraws the bounds that this row implied
    if lower == -INFINITY and upper == INFINITY:
        return drop_row(work, i, REDUNDANT_ROW)
    work.set_row_bounds(i, lower, upper)
    return 0


cdef int drop_implied_rows(Presolver work) except -1 nogil:
    cdef Ceilings* ceilings = <Ceilings*>work.scratch(work.n_cols * sizeof(Ceilings))
    cdef const Activity* activity
    cdef const Line* row
    cdef index_t i, j
    for j in range(work.n_cols):
        ceilings[j].of[0] = Ceiling(-work.cols[j].lower, -1)
        ceilings[j].of[1] = Ceiling(work.cols[j].upper, -1)
    for i in range(work.n_rows):
        row = &work.rows[i]
        activity = activity_of(work, i) if row.size else NULL
        if activity != NULL:
            lower_ceilings(work, ceilings, i, &activity.least, 1, row.upper)
            lower_ceilings(work, ceilings, i, &activity.most, -1, row.lower)
    for i in range(work.n_rows):
        if work.rows[i].size and not is_equation(&work.rows[i]):
            drop_implied_sides(work, ceilings, i)
    return work.spend(2 * work.nnz)
