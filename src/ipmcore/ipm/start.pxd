from ipmcore.ipm.iterate cimport Iterate


cdef void widen(Iterate point) noexcept nogil
