from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.presolver cimport Activity, Presolver


cdef const Activity* activity_of(Presolver work, index_t i) noexcept nogil
cdef void note_implied_bounds(Presolver work, index_t i) noexcept nogil
cdef int implied_sides(Presolver work, index_t j) noexcept nogil
