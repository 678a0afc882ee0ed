from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.presolver cimport Presolver
from ipmcore.transform.presolve.tape cimport Entry


cdef Entry* find_entry(Presolver work, index_t i, index_t j) noexcept nogil
cdef int note_added_equation(
    Presolver work, index_t source, index_t target, double factor
) except -1 nogil
cdef int cancel_entry(Presolver work, index_t j, Entry pivot, Entry target) except -1 nogil
cdef int clear_column(Presolver work, index_t j, Entry pivot) except -1 nogil
