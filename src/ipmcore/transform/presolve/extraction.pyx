"""Copying what is left out of the presolver."""

from ipmcore.base.algebra cimport best_storage
from ipmcore.base.matrix cimport Csc, empty_csc
from ipmcore.base.types cimport offset_t
from ipmcore.model.model cimport blank_model


cdef void list_survivors(const Line* lines, index_t count, index_t* kept) noexcept:
    cdef index_t k, size = 0
    for k in range(count):
        if lines[k].alive:
            kept[size] = k
            size += 1


cdef Csc matrix(Presolver work, const index_t* kept_rows, const index_t* kept_cols):
    """Filled row by row, so that the row numbers come out sorted."""
    cdef Csc A = empty_csc(work.live_rows, work.live_cols, work.nnz)
    cdef offset_t* position = work.arena.offsets(work.n_cols)
    cdef const Line* row
    cdef index_t i, j, p
    cdef offset_t q
    A.nnz = work.nnz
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
    result.nnz = size
    return result


cdef Model reduced_model(Presolver work, const index_t* kept_rows, const index_t* kept_cols):
    cdef Csc A = matrix(work, kept_rows, kept_cols), H = hessian(work, kept_cols)
    cdef Model model = blank_model(
        best_storage(A, A.nnz), None if H is None else best_storage(H, H.nnz)
    )
    cdef const Line* line
    cdef index_t k
    for k in range(model.n + model.m):
        line = &work.cols[kept_cols[k]] if k < model.n else &work.rows[kept_rows[k - model.n]]
        model.lower[k], model.upper[k] = line.lower, line.upper
        if k < model.n:
            model.c[k] = line.cost
    model.offset = work.offset
    return model
