from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.presolver cimport Presolver


cdef int reduce_singleton_column(Presolver work, index_t j) except -1 nogil
cdef int remove_doubleton_equation(Presolver work, index_t i) except -1 nogil
cdef int aggregate(Presolver work) except -1 nogil
cdef void tighten_row(Presolver work, index_t i, double sign) noexcept nogil
