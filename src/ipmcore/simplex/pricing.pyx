"""The variables that a simplex method may choose from."""

cimport cython
from libc.string cimport memset

from ipmcore.base.types cimport vectorised

cdef enum:
    CHUNK = 256


@cython.final
cdef class Candidates:
    """A pivot changes few merits. They are kept packed, so that the search runs at vector speed."""

    def __init__(self, index_t size):
        self.arena = Arena()
        self.member, self.place = self.arena.indices(size), self.arena.indices(size)
        self.merit = <int32_t*>self.arena.zeros(size, sizeof(int32_t))
        memset(self.place, -1, size * sizeof(index_t))

    cdef index_t best(self) noexcept nogil:
        """The one with the largest merit, or -1 if there is none."""
        cdef Py_ssize_t place
        if self.count == 0:
            return -1
        find_largest(self.count, self.merit, &place)
        return self.member[place]


cdef vectorised find_largest(Py_ssize_t n, const int32_t* values, Py_ssize_t* out) noexcept nogil:
    cdef Py_ssize_t k, first = 0, place = 0
    cdef int32_t top, largest = -1
    while first < n:
        top = 0
        for k in range(first, min(first + CHUNK, n)):
            top = max(top, values[k])
        if top > largest:
            largest, place = top, first
        first += CHUNK
    while values[place] != largest:
        place += 1
    out[0] = place
