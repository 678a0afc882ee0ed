cimport cython
from libc.stdint cimport uint64_t

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.simplex.lines cimport Lines, append, end, find, first, remove


cdef struct Slot:
    index_t line, index
    index_t position  # from the start of the line; -1 once the entry is deleted


@cython.final
cdef class Positions:
    cdef Arena arena, table_arena
    cdef Lines lines
    cdef char* long_line
    cdef Slot* table
    cdef size_t size, used
    cdef offset_t scanned  # entries of the other lines that `locate` has passed

    cdef int index_long_lines(self, index_t n_lines, const index_t* step) except -1 nogil
    cdef int make_room(self, size_t entries) except -1 nogil


cdef inline bint is_long(Positions positions, index_t k) noexcept nogil:
    return positions.long_line[k]


cdef inline Slot* slot_of(Positions positions, index_t k, index_t index) noexcept nogil:
    """The slot of an entry, or the free one that it would take."""
    cdef uint64_t key = (<uint64_t>k * 0xD6E8FEB86659FD93ULL + index) * 0x9E3779B97F4A7C15ULL
    cdef size_t s = (key >> 32) & (positions.size - 1)
    cdef Slot* table = positions.table
    while table[s].line >= 0 and (table[s].line != k or table[s].index != index):
        s = (s + 1) & (positions.size - 1)
    return &table[s]


cdef inline offset_t locate(Positions positions, index_t k, index_t index) noexcept nogil:
    """The position of an entry of line k. Only a long line may lack it, which gives -1."""
    cdef offset_t p
    if not is_long(positions, k):
        p = find(positions.lines, k, index)
        positions.scanned += p - first(positions.lines, k)
        return p
    cdef index_t position = slot_of(positions, k, index).position
    return -1 if position < 0 else first(positions.lines, k) + position


cdef inline void delete(Positions positions, index_t k, offset_t p) noexcept nogil:
    cdef index_t moved
    if is_long(positions, k):
        moved = positions.lines.index[end(positions.lines, k) - 1]
        slot_of(positions, k, moved).position = <index_t>(p - first(positions.lines, k))
        slot_of(positions, k, positions.lines.index[p]).position = -1
    remove(positions.lines, k, p)


cdef inline int insert(Positions positions, index_t k, index_t index, double value) except -1 nogil:
    if is_long(positions, k):
        positions.make_room(1)
        slot_of(positions, k, index)[0] = Slot(k, index, positions.lines.line[k].count)
    return append(positions.lines, k, index, value)
