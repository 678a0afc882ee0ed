from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.linalg.ordering.elimination cimport EliminationTree

cdef enum:
    THIN_COUNT = 25  # the most entries in a thin column


cdef class Supernodes:
    cdef Arena arena
    cdef readonly EliminationTree tree
    cdef index_t* last  # for each column, the last column of its block
    cdef index_t* width  # at the last column of a supernode; 0 for a thin column
    cdef readonly double factor_nnz, flops, factor_cost, solve_cost, bytes

    cdef void find_chains(self) noexcept nogil
    cdef void mark_thin(self, char* has_supernode_below) noexcept nogil
    cdef void merge(self, index_t* child, index_t* sibling) noexcept nogil
    cdef void predict(self) noexcept nogil


cdef double factor_seconds(double width, double below) noexcept nogil
cdef double solve_seconds(double width, double below) noexcept nogil
