cimport cython
from libc.stdint cimport int64_t, uint64_t

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.model.model cimport Model


# The nodes of one colour are members[first:first + size], and the touched ones come last.
cdef struct Cell:
    index_t first, size, touched


# The touched nodes of a cell that have one key.
cdef struct Group:
    uint64_t key
    index_t size, end


@cython.final
cdef class Partition:
    cdef Arena arena
    cdef Model model
    cdef Csc columns, rows
    cdef index_t n, n_nodes, n_cells, n_pending
    cdef int64_t saving  # the weight of the rows that folding would remove
    cdef index_t* colour
    cdef index_t* members
    cdef index_t* place  # of each node in `members`
    cdef Cell* cell
    cdef uint64_t* key
    cdef index_t* pending  # the cells that have yet to split their neighbours
    cdef index_t* touched_cells
    cdef Group* group
    cdef index_t* table
    cdef index_t* moved

    cdef int refine(self, int64_t least_saving, Budget budget) except -1 nogil
    cdef void new_cell(self, index_t first, index_t size) noexcept nogil
    cdef index_t touch_neighbours(self, index_t c) noexcept nogil
    cdef index_t group_by_key(self, index_t first, index_t count) noexcept nogil
    cdef void split(self, index_t c) noexcept nogil
    cdef bint is_equitable(self) except -1


cdef Partition worthwhile_partition(Model model, double least_share, Budget budget)
