from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t


cdef struct Update:
    # `count` rows of the source, from its row `offset` below the diagonal part, are columns of
    # the target.
    index_t source, offset, count


cdef class Schedule:
    cdef Arena arena
    cdef readonly index_t n_tasks
    cdef index_t* task_start  # task k factors the panels sequence[task_start[k]:task_start[k + 1]]
    cdef index_t* sequence
    cdef offset_t* update_start
    cdef Update* updates  # for each panel, in the order of the sequence
