"""The order in which the rules run, and when they stop."""

from libc.stdint cimport int64_t
from libc.string cimport memset

from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.dependent cimport drop_dependent_equations
from ipmcore.transform.presolve.dominance cimport fix_dominated_columns
from ipmcore.transform.presolve.fixing cimport (
    Locks,
    count_locks,
    fix_column,
    fix_separable,
    push_to_bound,
)
from ipmcore.transform.presolve.nested cimport cancel_nested_equations
from ipmcore.transform.presolve.parallel cimport merge_parallel_columns, merge_parallel_rows
from ipmcore.transform.presolve.presolver cimport (
    BOTH,
    FIXED_COLUMN,
    REDUNDANT_ROW,
    SINGLETON_ROW,
    Line,
    Queue,
    claim_scan,
    enqueue,
    infinite_sides,
    is_equation,
    may_continue,
)
from ipmcore.transform.presolve.redundancy cimport drop_implied_rows
from ipmcore.transform.presolve.rows cimport (
    compare_activity,
    drop_row,
    remove_empty_row,
    remove_singleton_row,
)
from ipmcore.transform.presolve.substitution cimport (
    aggregate,
    reduce_singleton_column,
    remove_doubleton_equation,
)

# A sweep runs again if its last run removed the first share of the model, or if the model has
# shrunk by the second since.
cdef double FRUITFUL = 0.01
cdef double CHANGED = 0.15
cdef int MOST_ROUNDS = 10
# A column of length k is a clique of k rows in A A', so substitution makes none longer than this,
# or than this multiple of the mean length, unless the model is too tall for A A' to be used.
cdef int64_t LONGEST_COLUMN = 20
cdef int64_t LONGEST_OVER_MEAN = 4
cdef int64_t TALL = 3  # rows for each column
# For each nonzero, the entries that may be visited to try pivots in long rows.
cdef int64_t LONG_ROW_EFFORT = 4
# For each unit of size, the entries visited at which presolve stops whatever is left to do.
cdef int64_t MOST_EFFORT = 100
# On a large matrix that is this full, the sweeps cost more than the dense iterations that follow.
cdef double DENSE_SHARE = 0.5
cdef double DENSE_NONZEROS = 1e4

ctypedef int (*Sweep)(Presolver work) except -1 nogil


# The size of the model around a sweep's last run.
cdef struct Yield:
    int64_t before, after


cdef struct Yields:
    Yield nested, parallel_rows, aggregation, implied_rows, parallel_columns, dominance


cdef int reduce_model(Presolver work) except -1 nogil:
    cdef Yield never = Yield(0, 0)
    cdef Yields last
    memset(&last, 0, sizeof(Yields))
    work.longest_column = longest_column(work)
    work.long_row_allowance = LONG_ROW_EFFORT * work.nnz
    work.effort_limit = MOST_EFFORT * size(work)
    remove_trivial(work)
    remove_short_rows(work)
    wake_all(work)
    if is_dense(work):
        return remove_trivial(work)
    run_rounds(work, &last)
    if run(work, drop_dependent_equations, &never):
        run_rounds(work, &last)
    return remove_trivial(work)


cdef bint is_dense(Presolver work) noexcept nogil:
    return work.nnz > max(DENSE_NONZEROS, DENSE_SHARE * work.live_rows * work.live_cols)


cdef index_t longest_column(Presolver work) noexcept nogil:
    cdef int64_t mean = work.nnz // max(work.n_cols, 1)
    if work.n_rows > TALL * work.n_cols:
        return work.n_rows
    return <index_t>min(max(LONGEST_COLUMN, LONGEST_OVER_MEAN * mean), work.n_rows)


cdef int run_rounds(Presolver work, Yields* last) except -1 nogil:
    cdef int64_t before
    for _ in range(MOST_ROUNDS):
        before = size(work)
        run(work, cancel_nested_equations, &last.nested)
        run(work, merge_parallel_rows, &last.parallel_rows)
        run(work, aggregate, &last.aggregation)
        run(work, drop_implied_rows, &last.implied_rows)
        run(work, merge_parallel_columns, &last.parallel_columns)
        run(work, fix_dominated_columns, &last.dominance)
        if size(work) == before:
            break
        wake_all(work)
    return 0


cdef int run(Presolver work, Sweep sweep, Yield* last) except -1 nogil:
    """One pass over the model and all that follows, if it may pay. Returns whether it did."""
    if work.nnz == 0 or not may_continue(work):
        return False
    if last.after > (1 - FRUITFUL) * last.before and size(work) > (1 - CHANGED) * last.after:
        return False
    last.before = size(work)
    sweep(work)
    settle(work)
    last.after = size(work)
    return last.after < last.before


cdef inline int64_t size(Presolver work) noexcept nogil:
    """In rough proportion to the cost of an iteration."""
    return 6 * <int64_t>work.live_rows + 2 * <int64_t>work.live_cols + work.nnz


cdef int remove_trivial(Presolver work) except -1 nogil:
    """Fixed columns and free rows, which the method cannot take."""
    cdef index_t k
    for k in range(work.n_cols):
        if work.cols[k].alive and work.cols[k].lower == work.cols[k].upper:
            fix_column(work, k, work.cols[k].lower, FIXED_COLUMN)
    for k in range(work.n_rows):
        if work.rows[k].alive and infinite_sides(&work.rows[k]) == BOTH:
            drop_row(work, k, REDUNDANT_ROW)
    return 0


cdef int remove_short_rows(Presolver work) except -1 nogil:
    """These change many bounds, so they go before any activity is summed."""
    cdef index_t i
    for i in range(work.n_rows):
        if work.rows[i].size == 1 and may_continue(work):
            remove_singleton_row(work, i, SINGLETON_ROW)
            work.spend(1)
    for i in range(work.n_rows):
        if work.rows[i].size == 2 and is_equation(&work.rows[i]) and may_continue(work):
            remove_doubleton_equation(work, i)
    return 0


cdef void wake(Queue* queue, Line* lines, index_t count) noexcept nogil:
    """Queue the lines whose scan was put off, and allow each line one more."""
    cdef index_t k
    for k in range(count):
        lines[k].due = True
        if lines[k].changes and lines[k].alive:
            enqueue(queue, &lines[k], k)


cdef int wake_all(Presolver work) except -1 nogil:
    wake(&work.row_queue, work.rows, work.n_rows)
    wake(&work.col_queue, work.cols, work.n_cols)
    return settle(work)


cdef inline index_t pop(Queue* queue, Line* lines) noexcept nogil:
    queue.size -= 1
    lines[queue.items[queue.size]].queued = False
    return queue.items[queue.size]


cdef int settle(Presolver work) except -1 nogil:
    """Apply the rules that look at one line, until no changed line is left."""
    while (work.row_queue.size or work.col_queue.size) and may_continue(work):
        while work.row_queue.size and may_continue(work):
            visit_row(work, pop(&work.row_queue, work.rows))
            work.spend(1)
        while work.col_queue.size and may_continue(work):
            visit_column(work, pop(&work.col_queue, work.cols))
            work.spend(1)
    return 0


cdef int visit_row(Presolver work, index_t i) except -1 nogil:
    cdef const Line* row = &work.rows[i]
    if not row.alive:
        return 0
    if infinite_sides(row) == BOTH:
        return drop_row(work, i, REDUNDANT_ROW)
    if row.size == 0:
        return remove_empty_row(work, i)
    if row.size == 1:
        return remove_singleton_row(work, i, SINGLETON_ROW)
    if row.size == 2 and is_equation(row):
        remove_doubleton_equation(work, i)
    if row.alive and may_continue(work):
        compare_activity(work, i)
    return 0


cdef int visit_column(Presolver work, index_t j) except -1 nogil:
    cdef Line* col = &work.cols[j]
    cdef Locks down, up
    if not col.alive:
        return 0
    if col.lower == col.upper:
        return fix_column(work, j, col.lower, FIXED_COLUMN)
    if not claim_scan(col):
        return 0
    if col.curved:
        return fix_separable(work, j)
    count_locks(work, j, &down, &up)
    if col.cost >= 0 and down.count == 0:
        push_to_bound(work, j, -1)
    elif col.cost <= 0 and up.count == 0:
        push_to_bound(work, j, 1)
    elif col.size == 1:
        reduce_singleton_column(work, j)
    return 0
