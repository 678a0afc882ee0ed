cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t


@cython.final
cdef class Candidates:
    cdef Arena arena
    cdef index_t count
    cdef index_t* member
    cdef index_t* place  # of each variable among the members, or -1
    cdef int32_t* merit  # the bits of a positive float, which order like it

    cdef index_t best(self) noexcept nogil


cdef inline void rate(Candidates candidates, index_t k, double merit) noexcept nogil:
    """List variable k, with a positive merit."""
    cdef float rounded = <float>(merit if merit < 1e38 else 1e38)
    if candidates.place[k] < 0:
        candidates.place[k], candidates.member[candidates.count] = candidates.count, k
        candidates.count += 1
    memcpy(candidates.merit + candidates.place[k], &rounded, sizeof(float))


cdef inline void withdraw(Candidates candidates, index_t k) noexcept nogil:
    cdef index_t last, place = candidates.place[k]
    if place >= 0:
        last = candidates.count = candidates.count - 1
        candidates.member[place] = candidates.member[last]
        candidates.merit[place] = candidates.merit[last]
        candidates.place[candidates.member[last]] = place
        candidates.place[k] = -1
