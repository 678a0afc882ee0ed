from ipmcore.base.types cimport index_t


cdef class EliminationTree:
    cdef readonly index_t size
    cdef readonly object permutation, parents, counts
    cdef index_t* order
    cdef index_t* parent
    cdef index_t* count
