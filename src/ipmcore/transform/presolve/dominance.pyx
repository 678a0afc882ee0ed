"""Columns that are dominated, given the bounds that column singletons put on the multipliers.

A column with no upper bound has s = c - a'y >= 0 at every dual feasible point, and one with no
lower bound has s <= 0. For a singleton, such as the penalty for missing a demand, that is a bound
on one y. A column whose s has one sign within these bounds rests at a bound of its own.

The singletons that gave a bound stay in the model, so the y that comes back respects the bounds and
there is nothing more to undo.
"""

from libc.math cimport INFINITY, fabs

from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.fixing cimport fix_column
from ipmcore.transform.presolve.presolver cimport DOMINATED_COLUMN, Ceiling, Ceilings, Line
from ipmcore.transform.presolve.tolerances cimport CANCELLED, HUGE_TERM, PIVOT


cdef inline bint bound_multiplier(
    Ceilings* y, const Line* col, index_t j, double sign
) noexcept nogil:
    """Apply sign * a y <= sign * c. Returns whether that lowered a ceiling."""
    cdef double a = sign * col.at[0].value
    cdef Ceiling* ceiling = &y[col.at[0].index].of[a > 0]
    if fabs(a) < PIVOT or sign * col.cost >= ceiling.value * fabs(a):
        return False
    ceiling[0] = Ceiling(sign * col.cost / fabs(a), j)
    return True


cdef bint bound_multipliers(Presolver work, Ceilings* y) noexcept nogil:
    """Returns whether any bound is better than the sign that an inequality gives."""
    cdef const Line* col
    cdef bint found = False
    cdef index_t i, j
    for i in range(work.n_rows):
        y[i].of[0] = Ceiling(INFINITY if work.rows[i].upper < INFINITY else 0, -1)
        y[i].of[1] = Ceiling(INFINITY if work.rows[i].lower > -INFINITY else 0, -1)
    for j in range(work.n_cols):
        col = &work.cols[j]
        if col.size == 1 and not col.curved:
            if col.upper == INFINITY:
                found |= bound_multiplier(y, col, j, 1)
            if col.lower == -INFINITY:
                found |= bound_multiplier(y, col, j, -1)
    return found


cdef inline bint is_pushed(const Ceilings* y, const Line* col, double sign) noexcept nogil:
    """Whether sign * s >= 0 for every y within the bounds."""
    cdef double a, term, price = 0, mass = 0
    cdef index_t p
    for p in range(col.size):
        a = sign * col.at[p].value
        term = fabs(a) * y[col.at[p].index].of[a > 0].value
        if fabs(term) >= HUGE_TERM:
            return False
        price, mass = price + term, mass + fabs(term)
    return sign * col.cost - price >= -CANCELLED * mass


cdef inline bint is_source(const Ceilings* y, const Line* col, index_t j) noexcept nogil:
    cdef const Ceilings* bounds = &y[col.at[0].index]
    return bounds.of[0].source == j or bounds.of[1].source == j


cdef int fix_dominated_columns(Presolver work) except -1 nogil:
    cdef Ceilings* y = <Ceilings*>work.scratch(work.n_rows * sizeof(Ceilings))
    cdef const Line* col
    cdef index_t j
    if not bound_multipliers(work, y):
        return 0
    for j in range(work.n_cols):
        col = &work.cols[j]
        if col.size == 0 or col.curved or is_source(y, col, j):
            continue
        if fabs(col.lower) < HUGE_TERM and is_pushed(y, col, 1):
            fix_column(work, j, col.lower, DOMINATED_COLUMN)
        elif fabs(col.upper) < HUGE_TERM and is_pushed(y, col, -1):
            fix_column(work, j, col.upper, DOMINATED_COLUMN)
    return work.spend(work.nnz)
