"""Taking the quadratic term off a column that is about to go."""

from ipmcore.base.types cimport offset_t
from ipmcore.transform.presolve.presolver cimport Line
from ipmcore.transform.presolve.tape cimport Entry, Postsolved, Span, dot


cdef struct FoldedCurvature:
    index_t col
    Span entries


cdef void undo_folded_curvature(const void* data, Postsolved* point) noexcept nogil:
    cdef const FoldedCurvature* record = <const FoldedCurvature*>data
    point.s[record.col] += point.cost_weight * dot(record.entries, point.x)


cdef int fold_curvature(Presolver work, index_t j, double value) except -1 nogil:
    """Move the quadratic terms of a column that is being fixed into the costs and the offset."""
    cdef FoldedCurvature* record = <FoldedCurvature*>work.tape.push(
        undo_folded_curvature, sizeof(FoldedCurvature)
    )
    cdef Entry* kept = <Entry*>work.tape.take((work.couplings[j] + 1) * sizeof(Entry))
    cdef index_t k, size = 1
    cdef offset_t p
    kept[0] = Entry(work.diagonal[j], j, 0)
    work.offset += work.diagonal[j] * value * value / 2
    for p in range(work.hessian.start[j], work.hessian.start[j + 1]):
        k = work.hessian.index[p]
        if k != j and work.cols[k].alive and size <= work.couplings[j]:
            kept[size] = Entry(work.hessian.value[p], k, 0)
            size += 1
            work.shift_cost(k, work.hessian.value[p] * value, 0)
            work.couplings[k] = max(work.couplings[k] - 1, 0)
            work.cols[k].curved = work.couplings[k] > 0 or work.diagonal[k] != 0
    record.col, record.entries = j, Span(kept, size)
    return 0


cdef struct PassedCurvature:
    index_t row, col
    double factor


cdef void undo_passed_curvature(const void* data, Postsolved* point) noexcept nogil:
    """The two gradients differ by a multiple of the equation, which its multiplier takes up."""
    cdef const PassedCurvature* record = <const PassedCurvature*>data
    point.y[record.row] += point.cost_weight * record.factor * point.x[record.col]


cdef int pass_curvature(Presolver work, index_t i, index_t position) except -1 nogil:
    """Write h x_j^2 / 2 in terms of x_k, where the doubleton equation says x_j = base + slope x_k.

    Column j has no other quadratic term, and column k has a diagonal one.
    """
    cdef const Line* row = &work.rows[i]
    cdef index_t j = row.at[position].index, k = row.at[1 - position].index
    cdef double a = row.at[position].value, h = work.diagonal[j]
    cdef double base = row.lower / a, slope = -row.at[1 - position].value / a
    cdef PassedCurvature* record = <PassedCurvature*>work.tape.push(
        undo_passed_curvature, sizeof(PassedCurvature)
    )
    record[0] = PassedCurvature(i, j, h / a)
    work.offset += h * base * base / 2
    work.shift_cost(k, h * base * slope, 0)
    work.diagonal[k] += h * slope * slope
    work.diagonal[j], work.cols[j].curved = 0, False
    return 0
