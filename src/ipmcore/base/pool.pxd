from ipmcore.base.atomics cimport atomic
from ipmcore.base.budget cimport Budget

# `worker` is below Pool.threads, and no two running tasks share it. Worker 0 is the thread that
# called `run`, and the only one that may poll the Budget or raise.
ctypedef int (*task_t)(void* context, Py_ssize_t task, int worker) except -1 nogil

cdef struct Board


cdef class Pool:
    cdef readonly int threads
    cdef atomic lent  # cores that other work has for now; this changes no result
    cdef Board* board
    cdef long process

    cdef int run(self, task_t function, void* context, Py_ssize_t count) except -1 nogil
    cdef int start(self, int wanted) noexcept


cpdef Pool pool_of(Budget budget)


cdef inline Py_ssize_t share(Py_ssize_t length, Py_ssize_t task, Py_ssize_t count) noexcept nogil:
    """Task k of `count` takes the items from share(length, k, count) to that of k + 1."""
    return length if task == count else (length * task // count) & ~<Py_ssize_t>7


cdef inline void run_both(Pool pool, task_t function, void* context) noexcept nogil:
    """Tasks 0 and 1, side by side unless the pool is None. Neither may raise."""
    if pool is None:
        function(context, 0, 0)
        function(context, 1, 0)
    else:
        pool.run(function, context, 2)
