"""The range of a row's activity, and the column bounds that rows imply.

Implied bounds are only looked at, never written into the model: a needless bound costs the
interior-point method a complementary pair, and makes the multipliers ambiguous.
"""

from libc.math cimport INFINITY, fabs

from ipmcore.transform.presolve.presolver cimport (
    BOTH,
    LOWER,
    UPPER,
    Extreme,
    Line,
    claim_scan,
    infinite_sides,
    touch_column,
)
from ipmcore.transform.presolve.tape cimport Entry
from ipmcore.transform.presolve.tolerances cimport HUGE_TERM, PIVOT, margin


cdef const Activity* activity_of(Presolver work, index_t i) noexcept nogil:
    """The row's activity, or NULL if it is out of date and too dear to renew yet.

    It is always summed afresh, since updates would keep the error of terms that have gone.
    """
    cdef Line* row = &work.rows[i]
    cdef Line* col
    cdef double a, low, high, least = 0, most = 0, least_mass = 0, most_mass = 0
    cdef index_t p, no_least = 0, no_most = 0
    if row.changes == 0:
        return &work.activities[i]
    if not claim_scan(row):
        return NULL
    for p in range(row.size):
        a, col = row.at[p].value, &work.cols[row.at[p].index]
        col.announced = False
        low, high = a * col.lower, a * col.upper
        low, high = min(low, high), max(low, high)
        no_least += fabs(low) >= HUGE_TERM
        no_most += fabs(high) >= HUGE_TERM
        low = low if fabs(low) < HUGE_TERM else 0
        high = high if fabs(high) < HUGE_TERM else 0
        least, least_mass = least + low, least_mass + fabs(low)
        most, most_mass = most + high, most_mass + fabs(high)
    work.effort += row.size
    work.activities[i].least = Extreme(least, <float>least_mass, no_least)
    work.activities[i].most = Extreme(most, <float>most_mass, no_most)
    return &work.activities[i]


cdef inline bint reaches(
    const Extreme* extreme, double own, double opposite, double bound, double sign
) noexcept nogil:
    """Whether the row's bound is used up when one term goes from its extreme to the opposite one.

    `sign` is 1 for the least activity and the upper bound, and -1 for the other pair.
    """
    cdef double others = extreme.total
    if fabs(bound) == INFINITY or extreme.unbounded > (fabs(own) >= HUGE_TERM):
        return False
    if extreme.unbounded == 0:
        others -= own
    return sign * (bound - others - opposite) <= margin(bound, extreme.mass)


cdef inline int sides_implied_by(
    const Line* row, const Activity* activity, const Line* col, double a
) noexcept nogil:
    cdef double low = min(a * col.lower, a * col.upper), high = max(a * col.lower, a * col.upper)
    cdef int sides = 0
    if fabs(a) < PIVOT:  # a residual in this row would be a large violation of the bound
        return 0
    if reaches(&activity.least, low, high, row.upper, 1):
        sides |= UPPER if a > 0 else LOWER
    if reaches(&activity.most, high, low, row.lower, -1):
        sides |= LOWER if a > 0 else UPPER
    return sides


cdef void note_implied_bounds(Presolver work, index_t i) noexcept nogil:
    """Leave a hint on each column with a bound that this row, whose activity is known, implies."""
    cdef const Line* row = &work.rows[i]
    cdef const Activity* activity = &work.activities[i]
    cdef Line* col
    cdef index_t p
    cdef int sides
    if (activity.least.unbounded > 1 or row.upper == INFINITY) and (
        activity.most.unbounded > 1 or row.lower == -INFINITY
    ):
        return
    for p in range(row.size):
        col = &work.cols[row.at[p].index]
        sides = sides_implied_by(row, activity, col, row.at[p].value)
        if sides & ~(col.implied | infinite_sides(col)):
            col.implied |= sides
            touch_column(work, row.at[p].index)


cdef int implied_sides(Presolver work, index_t j) noexcept nogil:
    """The column's bounds that are infinite, or that now follow from one row and other bounds."""
    cdef Line* col = &work.cols[j]
    cdef const Activity* activity
    cdef const Entry* entry
    cdef int sides = infinite_sides(col)
    cdef bint complete = True
    cdef index_t p
    for p in range(col.size):
        if sides == BOTH:
            break
        entry = &col.at[p]
        activity = activity_of(work, entry.index)
        if activity == NULL:
            complete = False
        else:
            sides |= sides_implied_by(&work.rows[entry.index], activity, col, entry.value)
    work.effort += col.size
    if complete:
        col.implied = sides & ~infinite_sides(col)
    return sides
