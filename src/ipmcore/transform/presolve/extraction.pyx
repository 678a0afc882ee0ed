"""Copying what is left out of the workspace."""

import numpy as np

from ipmcore.base.memory cimport index_data, real_data
from ipmcore.base.matrix cimport Csc, empty_csc
from ipmcore.base.types cimport offset_t

from ipmcore.model import Model


cdef object survivors(const Line* lines, index_t count, index_t live):
    kept = np.empty(live, np.int32)
    cdef index_t* numbers = index_data(kept, live)
    cdef index_t k, size = 0
    for k in range(count):
        if lines[k].alive:
            numbers[size] = k
            size += 1
    return kept


cdef tuple bounds(const Line* lines, const index_t* kept, index_t live):
    lower, upper = np.empty(live), np.empty(live)
    cdef double* lowers = real_data(lower, live)
    cdef double* uppers = real_data(upper, live)
    cdef index_t k
    for k in range(live):
        lowers[k], uppers[k] = lines[kept[k]].lower, lines[kept[k]].upper
    return lower, upper


cdef Csc matrix(Presolver work, const index_t* kept_rows, const index_t* kept_cols):
    """Filled row by row, so that the row numbers come out sorted."""
    cdef Csc A = empty_csc(work.live_rows, work.live_cols, work.nnz)
    cdef offset_t* position = work.arena.offsets(work.n_cols)
    cdef const Line* row
    cdef index_t i, j, p
    cdef offset_t q
    with nogil:
        for j in range(work.live_cols):
            position[kept_cols[j]] = A.start[j]
            A.start[j + 1] = A.start[j] + work.cols[kept_cols[j]].size
        for i in range(work.live_rows):
            row = &work.rows[kept_rows[i]]
            for p in range(row.size):
                q = position[row.at[p].index]
                position[row.at[p].index] = q + 1
                A.index[q], A.value[q] = i, row.at[p].value
    return A


cdef Csc hessian(Presolver work, const index_t* kept_cols):
    """None if no quadratic term is left."""
    cdef Csc H = work.hessian, result
    cdef index_t* renumbered
    cdef index_t j, k
    cdef offset_t p, size = 0
    if H is None or work.live_cols == work.n_cols:
        return H
    renumbered = work.arena.indices(work.n_cols)
    for k in range(work.live_cols):
        j = kept_cols[k]
        renumbered[j] = k
        for p in range(H.start[j], H.start[j + 1]):
            size += work.cols[H.index[p]].alive
    if size == 0:
        return None
    result, size = empty_csc(work.live_cols, work.live_cols, size), 0
    for k in range(work.live_cols):
        j = kept_cols[k]
        for p in range(H.start[j], H.start[j + 1]):
            if work.cols[H.index[p]].alive:
                result.index[size] = renumbered[H.index[p]]
                result.value[size] = work.diagonal[j] if H.index[p] == j else H.value[p]
                size += 1
        result.start[k + 1] = size
    return result


cdef object reduced_model(Presolver work, kept_rows, kept_cols):
    cdef const index_t* rows = index_data(kept_rows, work.live_rows)
    cdef const index_t* cols = index_data(kept_cols, work.live_cols)
    cdef index_t j
    c = np.empty(work.live_cols)
    cdef double* costs = real_data(c, work.live_cols)
    for j in range(work.live_cols):
        costs[j] = work.cols[cols[j]].cost
    row_lower, row_upper = bounds(work.rows, rows, work.live_rows)
    lower, upper = bounds(work.cols, cols, work.live_cols)
    A, H = matrix(work, rows, cols), hessian(work, cols)
    return Model(c, A, row_lower, row_upper, lower, upper, H, work.offset)
