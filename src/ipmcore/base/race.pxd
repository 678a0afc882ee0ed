cimport cython

from ipmcore.base.atomics cimport atomic


@cython.final
cdef class Race:
    cdef atomic is_running, has_finished
    cdef atomic outlook, allowance  # in ticks
    cdef bint has_allowance

    cpdef void begin(self) noexcept nogil
    cpdef bint goes_on(self, double outlook) noexcept nogil
    cpdef void end(self, bint has_finished) noexcept nogil
    cpdef void allow(self, double allowance, double spent) noexcept nogil
    cpdef bint is_won(self, double spent) noexcept nogil
    cpdef bint is_close(self, double spent) noexcept nogil
