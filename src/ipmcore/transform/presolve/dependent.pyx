"""Equations that are combinations of others: y'A = 0 for some y that is zero on inequalities.

Three stages each leave less to the next.

1. A column in one equation makes its y zero. Peeling these off leaves a core, or nothing.
2. A column in two fixes the ratio of their y. That joins the core into groups with one unknown
   each, and settles a network.
3. Gaussian elimination on the weighted sums of the groups empties the dependent ones. It gives up
   at a work limit, since the method tolerates dependent rows.
"""

from libc.math cimport fabs
from libc.stdint cimport int64_t

from ipmcore.base.matrix cimport Csc, empty_csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.model.model cimport blank_model
from ipmcore.transform.presolve.elimination cimport clear_column
from ipmcore.transform.presolve.presolver cimport DEPENDENT_EQUATION, INFEASIBLE, Line, is_equation
from ipmcore.transform.presolve.rows cimport drop_row
from ipmcore.transform.presolve.tape cimport Entry, Postsolved
from ipmcore.transform.presolve.tolerances cimport LARGEST_SLIP, PIVOT, clean_sum, larger, violated

# The limit on elimination, in entries visited for each nonzero that it starts with.
cdef int64_t FIRST_EFFORT = 10
cdef int64_t EFFORT_PER_FIND = 4
cdef int64_t MOST_EFFORT = 150
cdef double FILL_BYTES = 150  # for each new entry: it also gives up at the user's limit on memory
# The smallest pivot relative to its column, and the smallest weight of a row that is dropped.
cdef double THRESHOLD = 0.1

cdef enum:
    OUTSIDE = -2
    UNGROUPED = -1


cdef struct Core:
    index_t* group  # of each row
    double* weight  # of each row in its group
    index_t* spare_row  # of each group: the one to drop if it is dependent
    index_t* degree  # of each column: its entries in the core, or 0 once it has joined two rows
    index_t* stack
    index_t n_groups


cdef int drop_dependent_equations(Presolver work) except -1 nogil:
    cdef index_t i
    for i in range(work.n_rows):
        if work.rows[i].size and is_equation(&work.rows[i]):
            with gil:
                return examine_equations(work)
    return 0


cdef int examine_equations(Presolver work) except -1:
    cdef Arena arena = Arena()
    cdef Core core = Core(
        arena.indices(work.n_rows),
        arena.reals(work.n_rows),
        arena.indices(work.n_rows),
        arena.indices(work.n_cols),
        arena.indices(max(work.n_rows, work.n_cols)),
        0,
    )
    cdef Presolver sums
    cdef index_t i
    with nogil:
        peel(work, &core)
        for i in range(work.n_rows):
            if core.group[i] == UNGROUPED:
                grow_group(work, &core, i)
    if core.n_groups:
        sums = sum_groups(work, &core)
        with nogil:
            eliminate(sums)
            drop_emptied(work, &core, sums)
    return 0


cdef inline const Entry* entry_in_core(
    const Line* col, const Core* core, index_t other_than
) noexcept nogil:
    cdef const Entry* entry = col.at
    while core.group[entry.index] == OUTSIDE or entry.index == other_than:
        entry += 1
    return entry


cdef void peel(Presolver work, Core* core) noexcept nogil:
    cdef const Line* row
    cdef index_t i, j, p, top = 0
    for i in range(work.n_rows):
        row, core.group[i] = &work.rows[i], OUTSIDE
        if row.size and is_equation(row):
            core.group[i] = UNGROUPED
            for p in range(row.size):
                core.degree[row.at[p].index] += 1
    for j in range(work.n_cols):
        if core.degree[j] == 1:
            core.stack[top], top = j, top + 1
    while top:
        top -= 1
        j = core.stack[top]
        if core.degree[j] == 0:
            continue
        i = entry_in_core(&work.cols[j], core, -1).index
        row, core.group[i] = &work.rows[i], OUTSIDE
        for p in range(row.size):
            j = row.at[p].index
            core.degree[j] -= 1
            if core.degree[j] == 1:
                core.stack[top], top = j, top + 1


cdef void grow_group(Presolver work, Core* core, index_t root) noexcept nogil:
    """Collect the rows that columns of degree 2 tie to this one, with weights that cancel those."""
    cdef const Line* row
    cdef const Entry* far
    cdef double weight
    cdef index_t i, j, p, top = 1, longest = root
    core.group[root], core.weight[root], core.stack[0] = core.n_groups, 1, root
    while top:
        top -= 1
        i = core.stack[top]
        row = &work.rows[i]
        if row.size > work.rows[longest].size and fabs(core.weight[i]) >= THRESHOLD:
            longest = i
        for p in range(row.size):
            j = row.at[p].index
            if core.degree[j] != 2:
                continue
            far = entry_in_core(&work.cols[j], core, i)
            weight = -core.weight[i] * row.at[p].value / far.value
            if core.group[far.index] == UNGROUPED and PIVOT <= fabs(weight) <= 1 / PIVOT:
                core.group[far.index], core.weight[far.index] = core.n_groups, weight
                core.stack[top], top = far.index, top + 1
            if core.group[far.index] == core.n_groups:
                if clean_sum(weight, -core.weight[far.index]) == 0:
                    core.degree[j] = 0
    core.spare_row[core.n_groups] = longest
    core.n_groups += 1


cdef offset_t sum_column(
    const Line* col, const Core* core, double* dense, Csc A, offset_t end
) noexcept nogil:
    """Append the column's nonzero sums over the groups to A, and return the new end."""
    cdef index_t i, p, group
    for p in range(col.size):
        i = col.at[p].index
        group = core.group[i]
        if group != OUTSIDE:
            dense[group] = clean_sum(dense[group], core.weight[i] * col.at[p].value)
    for p in range(col.size):
        group = core.group[col.at[p].index]
        if group != OUTSIDE and dense[group] != 0:
            A.index[end], A.value[end], dense[group] = group, dense[group], 0
            end += 1
    return end


cdef Presolver sum_groups(Presolver work, const Core* core):
    """A presolver with one equation for each group."""
    cdef index_t i, j, n_cols = 0
    cdef offset_t nnz = 0
    cdef Presolver sums
    cdef Csc A
    cdef double weight
    for j in range(work.n_cols):
        n_cols, nnz = n_cols + (core.degree[j] > 0), nnz + core.degree[j]
    A, n_cols, nnz = empty_csc(core.n_groups, n_cols, nnz), 0, 0
    for j in range(work.n_cols):
        if core.degree[j]:
            nnz = sum_column(&work.cols[j], core, work.dense, A, nnz)
            n_cols += 1
            A.start[n_cols] = nnz
    A.nnz = nnz
    sums = Presolver(blank_model(A, None), work.budget)
    for i in range(work.n_rows):
        if core.group[i] != OUTSIDE:
            weight = core.weight[i]
            sums.shift_row(
                core.group[i], weight * work.rows[i].lower, fabs(weight) * work.rows[i].mass
            )
    return sums


cdef int eliminate_column(Presolver sums, index_t j) except -1 nogil:
    """Pivot in the shortest row that passes the threshold, and remove that row."""
    cdef const Line* col = &sums.cols[j]
    cdef double largest = 0
    cdef index_t p, shortest = 0x7fffffff
    cdef Entry entry, pivot = col.at[0]
    for p in range(col.size):
        largest = larger(largest, fabs(col.at[p].value))
    for p in range(col.size):
        entry = col.at[p]
        if sums.rows[entry.index].size < shortest and fabs(entry.value) >= THRESHOLD * largest:
            pivot, shortest = entry, sums.rows[entry.index].size
    clear_column(sums, j, pivot)
    sums.rows[pivot.index].watched = False
    return sums.remove_row(pivot.index)


cdef int64_t effort_earned(Presolver sums) noexcept nogil:
    """Rows found so far promise more, and so buy more work."""
    cdef int64_t found = 0
    cdef index_t i
    for i in range(sums.n_rows):
        if sums.rows[i].alive and sums.rows[i].size == 0:
            found += 1
    return min(FIRST_EFFORT + EFFORT_PER_FIND * found, MOST_EFFORT)


cdef int eliminate(Presolver sums) except -1 nogil:
    """Short columns first. The rows that are alive and empty afterwards are dependent."""
    cdef int64_t longest = 2, nnz = sums.nnz, limit = FIRST_EFFORT * nnz
    cdef double spare = sums.budget.memory_limit - sums.budget.memory_held
    cdef index_t j
    while sums.nnz:
        for j in range(sums.n_cols):
            if 0 < sums.cols[j].size <= longest:
                eliminate_column(sums, j)
                if FILL_BYTES * (sums.nnz - nnz) > spare:
                    return 0
                if sums.effort >= limit:
                    limit = effort_earned(sums) * nnz
                    if sums.effort >= limit:
                        return 0
        longest *= 2
    return 0


cdef int drop_emptied(Presolver work, const Core* core, Presolver sums) except -1 nogil:
    cdef const Line* row
    cdef index_t group
    for group in range(core.n_groups):
        row = &sums.rows[group]
        if row.alive and row.size == 0 and violated(fabs(row.lower), 0, row.mass):
            return refute(work, core, sums, group)
    for group in range(core.n_groups):
        row = &sums.rows[group]
        if row.alive and row.size == 0 and fabs(row.lower) <= LARGEST_SLIP * (1 + row.mass):
            drop_row(work, core.spare_row[group], DEPENDENT_EQUATION)
    return 0


cdef int refute(Presolver work, const Core* core, Presolver sums, index_t group) except -1 nogil:
    """The combination that emptied this group reads 0 = b, with b far from 0."""
    cdef Postsolved point = Postsolved(
        NULL, sums.arena.reals(sums.n_rows), NULL, sums.arena.reals(sums.n_rows), 1, 0
    )
    cdef index_t i
    point.y[group] = 1 if sums.rows[group].lower > 0 else -1
    sums.tape.unwind(&point)
    for i in range(work.n_rows):
        if core.group[i] != OUTSIDE:
            work.conclude(INFEASIBLE, i, core.weight[i] * point.y[core.group[i]])
    return 0
