"""A column with one entry is the slack of its row."""

from libc.math cimport fabs, isinf

from ipmcore.transform.presolve.presolver cimport Line
from ipmcore.transform.presolve.tape cimport Postsolved, bound_at
from ipmcore.transform.presolve.tolerances cimport clean_sum, larger, smaller


cdef Interval scaled(double lower, double upper, double factor) noexcept nogil:
    if factor > 0:
        return Interval(factor * lower, factor * upper)
    return Interval(factor * upper, factor * lower)


cdef double pick_end(Interval own, Interval allowed) noexcept nogil:
    """The end nearer to zero of the intersection, or the point of `own` nearest to `allowed`.

    This splits a sum between two terms. Any split gives the same gap; an end keeps a vertex.
    """
    cdef double low = smaller(larger(allowed.lower, own.lower), own.upper)
    cdef double high = smaller(larger(allowed.upper, own.lower), own.upper)
    cdef double end = low if fabs(low) <= fabs(high) else high
    return 0 if isinf(end) else end


cdef struct Slack:
    index_t row, col
    double entry
    double multiplier  # the part of y that paid for the column's cost
    Interval row_bounds, bounds


cdef void undo_slack(const void* data, Postsolved* point) noexcept nogil:
    cdef const Slack* record = <const Slack*>data
    cdef double activity = point.activity[record.row]
    cdef double x = pick_end(
        Interval(bound_at(point, record.bounds.lower), bound_at(point, record.bounds.upper)),
        scaled(
            bound_at(point, record.row_bounds.lower) - activity,
            bound_at(point, record.row_bounds.upper) - activity,
            1 / record.entry,
        ),
    )
    point.x[record.col] = x
    point.activity[record.row] += record.entry * x
    point.s[record.col] = -record.entry * point.y[record.row]
    point.y[record.row] += record.multiplier * point.cost_weight


cdef inline double widened(Line* row, double bound, double term) noexcept nogil:
    if isinf(term):
        return -term
    row.mass = <float>larger(row.mass, smaller(fabs(bound), fabs(term)))  # what may cancel
    return clean_sum(bound, -term)


cdef int absorb_slack(Presolver work, index_t j) except -1 nogil:
    """Remove a linear column singleton and widen its row by the range of its term.

    If it has a cost the row must be an equation, a multiple of which is taken from the objective.
    """
    cdef const Line* col = &work.cols[j]
    cdef index_t p, i = col.at[0].index
    cdef Line* row = &work.rows[i]
    cdef double lower, a = col.at[0].value, multiplier = col.cost / a, mass = col.mass / fabs(a)
    cdef Interval term = scaled(col.lower, col.upper, a)
    cdef Slack* record = <Slack*>work.tape.push(undo_slack, sizeof(Slack))
    record[0] = Slack(
        i, j, a, multiplier, Interval(row.lower, row.upper), Interval(col.lower, col.upper)
    )
    row.watched = True
    work.remove_column(j)
    if multiplier != 0:
        work.tape.transfer(True, i, -1, -multiplier)
        work.offset += multiplier * row.lower
        for p in range(row.size):
            a = row.at[p].value
            work.shift_cost(row.at[p].index, -multiplier * a, mass * fabs(a))
    lower = widened(row, row.lower, term.upper)
    work.set_row_bounds(i, lower, larger(lower, widened(row, row.upper, term.lower)))
    return 0
