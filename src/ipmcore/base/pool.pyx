"""A small thread pool: one parallel loop at a time, for one solve.

Tasks are claimed in order by whichever thread is free, the caller included. The caller therefore
never waits for a helper that is asleep, has lost its core, or did not survive a fork: at worst it
does all the work itself. Results are reproducible as long as they depend on the task alone.
"""

cimport cython
from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_release_lock,
    PyThread_start_new_thread,
    PyThread_type_lock,
)
from libc.stdlib cimport calloc, free

from ipmcore.base.atomics cimport (
    add,
    back_off,
    flush_subnormals,
    load,
    process_id,
    replace,
    restore_rounding,
    store,
)
from ipmcore.base.types cimport clock

cdef extern from "pythread.h" nogil:
    void PyThread_free_lock(PyThread_type_lock lock)

cdef enum:
    MAX_THREADS = 64

# An idle helper looks for work this long, in seconds, before it sleeps.
cdef double PATIENCE = 1e-3

ctypedef int (*quiet_task_t)(void* context, Py_ssize_t task, int worker) noexcept nogil


cdef struct Helper:
    Board* board
    int worker
    atomic asleep
    PyThread_type_lock alarm


cdef struct Board:
    # Shared by the pool and its helpers. The last of them to leave frees it.
    task_t function
    void* context
    int count
    atomic unclaimed, unfinished, closed, users
    int n_helpers
    Helper helpers[MAX_THREADS]


cpdef Pool pool_of(Budget budget):
    """The pool of this solve. All its parts share one, so that they do not compete for cores."""
    if budget.pool is None:
        budget.pool = Pool(budget.thread_count())
    return budget.pool


@cython.final
cdef class Pool:
    """The helper threads start when a loop first needs them, and end with the pool."""

    def __init__(self, int threads):
        self.threads = min(max(threads, 1), MAX_THREADS)

    def __dealloc__(self):
        if self.board != NULL and self.process == process_id():
            store(&self.board.closed, True)
            wake(self.board, self.board.n_helpers)
            leave(self.board)

    cdef int start(self, int wanted) noexcept:
        """Have this many helpers. The work of any that the system refuses falls to the others."""
        cdef Helper* helper
        if self.board == NULL:
            self.board = <Board*>calloc(1, sizeof(Board))
            if self.board == NULL:
                return 0
            self.process, self.board.users = process_id(), 1
        while self.board.n_helpers < wanted:
            helper = &self.board.helpers[self.board.n_helpers]
            helper.board, helper.worker = self.board, self.board.n_helpers + 1
            helper.alarm = PyThread_allocate_lock()
            if helper.alarm == NULL:
                return 0
            self.board.n_helpers += 1
            PyThread_acquire_lock(helper.alarm, WAIT_LOCK)
            add(&self.board.users, 1)
            if <long>PyThread_start_new_thread(serve, helper) == -1:
                add(&self.board.users, -1)
        return 0

    cdef int run(self, task_t function, void* context, Py_ssize_t count) except -1 nogil:
        """Call function(context, task, worker) for each task below `count`. Not re-entrant."""
        cdef Py_ssize_t task
        cdef int helpers = min(count, self.threads - load(&self.lent)) - 1
        cdef unsigned rounding = flush_subnormals()
        if helpers > 0 and (self.board == NULL or self.board.n_helpers < helpers):
            with gil:
                self.start(helpers)
        try:
            if helpers < 1 or self.board == NULL:
                for task in range(count):
                    function(context, task, 0)
            else:
                lead(self.board, function, context, count)
        finally:
            restore_rounding(rounding)
        return 0


cdef int lead(Board* board, task_t function, void* context, int count) except -1 nogil:
    cdef int task = 0
    cdef Py_ssize_t attempt = 0
    board.function, board.context, board.count = function, context, count
    store(&board.unfinished, count)
    store(&board.unclaimed, count - 1)
    wake(board, count - 1)
    try:
        while task >= 0:
            function(context, task, 0)
            add(&board.unfinished, -1)
            task = claim(board)
    finally:
        while task >= 0:  # after an exception, drop what nobody has started
            add(&board.unfinished, -1)
            task = claim(board)
        while load(&board.unfinished):
            back_off(attempt)
            attempt += 1
    return 0


cdef inline int claim(Board* board) noexcept nogil:
    """The next task, or -1. A claimed task keeps the loop's description on the board."""
    cdef int left = load(&board.unclaimed)
    while left > 0:
        if replace(&board.unclaimed, left, left - 1):
            return board.count - left
        left = load(&board.unclaimed)
    return -1


cdef void wake(Board* board, int wanted) noexcept nogil:
    cdef int k
    for k in range(min(wanted, board.n_helpers)):
        if load(&board.helpers[k].asleep) and replace(&board.helpers[k].asleep, True, False):
            PyThread_release_lock(board.helpers[k].alarm)


cdef void serve(void* argument) noexcept nogil:
    cdef Helper* helper = <Helper*>argument
    cdef Board* board = helper.board
    cdef int task
    flush_subnormals()
    while not load(&board.closed):
        task = claim(board)
        if task < 0:
            idle(helper)
        else:
            (<quiet_task_t>board.function)(board.context, task, helper.worker)
            add(&board.unfinished, -1)
    leave(board)


cdef void idle(Helper* helper) noexcept nogil:
    cdef Board* board = helper.board
    cdef double bedtime = clock() + PATIENCE
    cdef Py_ssize_t attempt = 0
    while not has_news(board):
        if back_off(attempt) and clock() > bedtime:
            store(&helper.asleep, True)
            # If the flag is already taken back, the alarm is on its way and must be consumed.
            if not (has_news(board) and replace(&helper.asleep, True, False)):
                PyThread_acquire_lock(helper.alarm, WAIT_LOCK)
            return
        attempt += 1


cdef inline bint has_news(Board* board) noexcept nogil:
    return load(&board.unclaimed) or load(&board.closed)


cdef void leave(Board* board) noexcept nogil:
    cdef int k
    if add(&board.users, -1) == 1:
        for k in range(board.n_helpers):
            PyThread_free_lock(board.helpers[k].alarm)
        free(board)
