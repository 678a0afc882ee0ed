"""The stack of undo records.

Each reduction turns one valid model into another and pushes a record. Its undo maps a point of the
later model to one of the earlier, with dual signs as feasible and a gap no larger. It may look at
the signs of multipliers, but never asks whether x is at a bound: an interior point never is.
"""

cimport cython
from libc.string cimport memcpy


@cython.final
cdef class Tape:
    def __cinit__(self):
        self.arena = Arena()

    cdef void* take(self, size_t size) except NULL nogil:
        """Zeroed memory that lives as long as the records."""
        return self.arena.zeros(size, 1)

    cdef void* push(self, Undo undo, size_t size) except NULL nogil:
        """Room for a record, which the caller fills and `undo` later receives."""
        cdef Header* header = <Header*>self.take(sizeof(Header) + (size + 7) // 8 * 8)
        header.undo, header.previous = undo, self.last
        self.last = header
        return header + 1

    cdef int keep(self, Span* copy, const Entry* entries, index_t size) except -1 nogil:
        """Copy entries for a record, which outlives the working matrix."""
        copy.at, copy.size = <Entry*>self.take(size * sizeof(Entry)), size
        memcpy(copy.at, entries, size * sizeof(Entry))
        return 0

    cdef void unwind(self, Postsolved* point) noexcept nogil:
        cdef Header* header = self.last
        while header != NULL:
            header.undo(header + 1, point)
            header = header.previous

    cdef int transfer(self, bint dual, index_t to, index_t source, double factor) except -1 nogil:
        """Note that a reduction changes the meaning of an x or a y that stays."""
        cdef Transfer* step = <Transfer*>self.take(sizeof(Transfer))
        step[0] = Transfer(dual, to, source, factor, NULL)
        if self.last_transfer == NULL:
            self.first_transfer = step
        else:
            self.last_transfer.next = step
        self.last_transfer = step
        return 0

    cdef void replay(self, double* x, double* y) noexcept nogil:
        cdef const Transfer* step = self.first_transfer
        cdef double* vector
        while step != NULL:
            vector = y if step.dual else x
            vector[step.target] += step.factor * (1 if step.source < 0 else vector[step.source])
            step = step.next
