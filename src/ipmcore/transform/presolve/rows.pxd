from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.presolver cimport Presolver, Rule


cdef int drop_row(Presolver work, index_t i, Rule rule) except -1 nogil
cdef int remove_empty_row(Presolver work, index_t i) except -1 nogil
cdef int remove_singleton_row(Presolver work, index_t i, Rule rule) except -1 nogil
cdef int compare_activity(Presolver work, index_t i) except -1 nogil
