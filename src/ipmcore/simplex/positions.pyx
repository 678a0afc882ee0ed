"""Finding an entry of a dense row or column without scanning it."""

cimport cython
from libc.string cimport memset

# A long line exceeds this length, and this multiple of the mean.
cdef double LONG = 200
cdef double LONG_RATIO = 10


@cython.final
cdef class Positions:
    """A hash table of the entries of the long lines, which `insert` and `delete` keep in step."""

    def __init__(self, Lines lines, index_t max_lines):
        self.arena, self.lines = Arena(), lines
        self.long_line = <char*>self.arena.zeros(max_lines, 1)

    cdef int index_long_lines(self, index_t n_lines, const index_t* step) except -1 nogil:
        """Start afresh, with the lines whose step is negative."""
        cdef double limit, live = 0, entries = 0
        cdef const index_t* index
        cdef index_t k, p
        for k in range(n_lines):
            if step[k] < 0:
                live, entries = live + 1, entries + self.lines.line[k].count
        limit = max(LONG, LONG_RATIO * entries / max(live, 1.0))
        self.size = self.used = 0
        for k in range(n_lines):
            self.long_line[k] = step[k] < 0 and self.lines.line[k].count > limit
            if self.long_line[k]:
                self.make_room(self.lines.line[k].count)
                index = self.lines.index + first(self.lines, k)
                for p in range(self.lines.line[k].count):
                    slot_of(self, k, index[p])[0] = Slot(k, index[p], p)
        return 0

    cdef int make_room(self, size_t entries) except -1 nogil:
        """For this many more, in a table that stays half empty."""
        cdef const Slot* old = self.table
        cdef size_t s, old_size = self.size, size = 1
        self.used += entries
        if 2 * self.used <= old_size:
            return 0
        while size < 2 * self.used:
            size *= 2
        with gil:
            old_arena, self.table_arena = self.table_arena, Arena()
            self.table, self.size = <Slot*>self.table_arena.unset(size, sizeof(Slot)), size
            memset(self.table, -1, size * sizeof(Slot))
            for s in range(old_size):
                if old[s].position >= 0:
                    slot_of(self, old[s].line, old[s].index)[0] = old[s]
            del old_arena
        return 0
