from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.presolver cimport Presolver, Rule


# The rows that hold a column back in one direction.
cdef struct Locks:
    index_t count
    index_t last  # a position in the column


cdef int fix_column(Presolver work, index_t j, double value, Rule rule) except -1 nogil
cdef void count_locks(Presolver work, index_t j, Locks* down, Locks* up) noexcept nogil
cdef int push_to_bound(Presolver work, index_t j, double direction) except -1 nogil
cdef int fix_separable(Presolver work, index_t j) except -1 nogil
