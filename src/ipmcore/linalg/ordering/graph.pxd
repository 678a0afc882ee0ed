from ipmcore.base.types cimport index_t, offset_t


cdef class Graph:
    cdef readonly index_t size
    cdef readonly object indptr, indices
    cdef offset_t* start
    cdef index_t* neighbour
