cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t


cdef struct Packed:  # a sparse vector
    index_t count
    index_t* index
    double* value


cdef struct Line:
    offset_t start
    index_t count, room


@cython.final
cdef class Lines:
    cdef Arena arena
    cdef Line* line
    cdef index_t* index
    cdef double* value
    cdef offset_t used, capacity

    cdef void clear(self, index_t n_lines) noexcept nogil
    cdef int grow(self, offset_t extra) except -1 nogil
    cdef int move(self, index_t k, index_t room) except -1 nogil
    cdef int transpose(self, Lines source, index_t n_source, index_t n_lines) except -1 nogil


cdef inline int new_packed(Packed* vector, Arena arena, Py_ssize_t capacity) except -1:
    vector.count = 0
    vector.index = arena.indices(capacity)
    vector.value = arena.reals(capacity)
    return 0


cdef inline void push(Packed* vector, index_t index, double value) noexcept nogil:
    vector.index[vector.count] = index
    vector.value[vector.count] = value
    vector.count += 1


cdef inline int begin(Lines lines, index_t k, index_t room) except -1 nogil:
    """Make line k empty, with room for this many calls of `put`."""
    if lines.used + room > lines.capacity:
        lines.grow(room)
    lines.line[k].start, lines.line[k].count, lines.line[k].room = lines.used, 0, room
    lines.used += room
    return 0


cdef inline void put(Lines lines, index_t k, index_t index, double value) noexcept nogil:
    cdef offset_t p = lines.line[k].start + lines.line[k].count
    lines.index[p], lines.value[p] = index, value
    lines.line[k].count += 1


cdef inline int append(Lines lines, index_t k, index_t index, double value) except -1 nogil:
    """`put` where there may be no room. Pointers into the pool do not survive it."""
    if lines.line[k].count == lines.line[k].room:
        lines.move(k, 2 * lines.line[k].count + 4)
    put(lines, k, index, value)
    return 0


cdef inline offset_t first(Lines lines, index_t k) noexcept nogil:
    return lines.line[k].start


cdef inline offset_t end(Lines lines, index_t k) noexcept nogil:
    return lines.line[k].start + lines.line[k].count


cdef inline offset_t find(Lines lines, index_t k, index_t index) noexcept nogil:
    """The position of an entry that is known to be in line k."""
    cdef offset_t p = lines.line[k].start
    while lines.index[p] != index:
        p += 1
    return p


cdef inline void remove(Lines lines, index_t k, offset_t p) noexcept nogil:
    """Overwrite the entry at position p with the last of line k."""
    cdef offset_t last = end(lines, k) - 1
    lines.index[p], lines.value[p] = lines.index[last], lines.value[last]
    lines.line[k].count -= 1
