cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.simplex.basis cimport Basis
from ipmcore.simplex.ratio cimport Block


cdef struct Breakpoint:
    double step  # at which the reduced cost reaches zero
    double pivot  # the entry of the tableau's row
    index_t variable


@cython.final
cdef class BoundFlipping:
    cdef Arena arena
    cdef Basis t
    cdef Breakpoint* points
    cdef index_t count, passed
    cdef unsigned char* freedom  # of a nonbasic variable: 1 if it can rise, and 2 if it can fall

    cdef void note_place(self, index_t k) noexcept nogil
    cdef Block ratio_test(
        self, double sign, double slope, double tolerance, double smallest_pivot
    ) noexcept nogil
    cdef double gather(self, double sign, double tolerance, double smallest_pivot) noexcept nogil
    cdef double drop(self, index_t first, index_t last) noexcept nogil
    cdef index_t split(self, index_t first, index_t last, double step) noexcept nogil
    cdef void pass_breakpoints(self, double slope, double reach) noexcept nogil
    cdef Block stable_block(self, double tolerance) noexcept nogil
    cdef bint flip(self, double step) noexcept nogil
