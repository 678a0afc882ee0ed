"""The pattern of the factor, and the addresses that spare the numeric phase all searching.

Row r of the factor is the union of the paths in the tree from the entries of row r of the matrix
up to r. Walking those paths for one row after another appends r to each block on them. That
leaves every list sorted, and tells at once where each entry (r, c) is stored.
"""

cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc
from ipmcore.linalg.ldl.layout cimport Layout, Panel, Run


cdef struct Block:
    # A thin column or a panel, filed under its first column.
    index_t seen  # the last row that reached it
    index_t here  # the place of that row in each of its columns
    index_t parent  # the next block on a path
    index_t group  # -1 for a panel
    offset_t rows  # plus `here`, the place for that row's number
    offset_t target  # the next free target


cdef struct Column:
    offset_t values
    index_t block
    index_t entry  # the block at which a path from this column starts


cdef struct Slot:
    index_t row  # plus one
    uint32_t place


@cython.final
cdef class Pattern:
    def __init__(self, Csc lower not None, Layout layout not None, Budget budget not None):
        cdef Arena arena = Arena()
        if lower.n_cols != layout.size:
            raise ValueError("the analysis belongs to another matrix")
        self.arena = arena
        self.rows = arena.indices(layout.n_rows)
        self.destination = arena.offsets(lower.nnz)
        self.targets = <uint32_t*>arena.zeros(layout.n_targets, sizeof(uint32_t))
        # Only the pages that are used become memory.
        self.slot_target = <uint32_t*>arena.zeros(
            layout.n_targets if layout.n_groups else 0, sizeof(uint32_t)
        )
        cdef Walk walk = Walk(self, lower, layout)
        cdef index_t r
        with nogil:
            walk.describe_blocks()
            walk.sort_entries_by_row()
            for r in range(layout.size):
                walk.add_row(r)
                if r % 256 == 0:
                    budget.poll()
            walk.find_destinations()


@cython.final
cdef class Walk:
    cdef Arena arena
    cdef Pattern pattern
    cdef Layout layout
    cdef Csc lower
    cdef Block* block
    cdef Column* column
    cdef offset_t* row_start
    cdef index_t* row_entry  # the column of an entry, and once its row is done its place in it
    cdef index_t* reached
    cdef Slot* slot  # for each group but the first, and each column of the top
    cdef index_t top

    def __init__(self, Pattern pattern, Csc lower, Layout layout):
        cdef index_t n = layout.size
        cdef Arena arena = Arena()
        self.arena, self.pattern, self.layout, self.lower = arena, pattern, layout, lower
        self.top = layout.segments[layout.n_groups].first
        self.block = <Block*>arena.zeros(n, sizeof(Block))
        self.column = <Column*>arena.zeros(n, sizeof(Column))
        self.row_start, self.row_entry = arena.offsets(n + 2), arena.indices(lower.nnz)
        self.reached = arena.indices(n)
        self.slot = <Slot*>arena.zeros(
            max(layout.n_groups - 1, 0) * <offset_t>(n - self.top), sizeof(Slot)
        )

    cdef void describe_blocks(self) noexcept nogil:
        cdef index_t g, k, j, parent, n = self.layout.size
        cdef offset_t entry, target
        cdef Panel* panels = self.layout.panels
        cdef Panel* panel
        cdef Run* run
        for k in range(self.layout.n_panels):
            panel = &panels[k]
            parent = n if panel.parent < 0 else panels[panel.parent].first
            self.block[panel.first] = Block(-1, panel.width - 1, parent, -1, panel.rows, 0)
            self.block[panel.first].rows -= panel.width
            for j in range(panel.width):
                self.column[panel.first + j] = Column(
                    panel.values + <offset_t>j * panel.stride, panel.first,
                    panels[panel.leader].first,
                )
        for g in range(self.layout.n_groups, -1, -1):
            for k in range(self.layout.segments[g].end_run - 1,
                           self.layout.segments[g].first_run - 1, -1):
                run = &self.layout.runs[k]
                for j in range(run.end - 1, run.first - 1, -1):
                    entry = run.entry + <offset_t>(j - run.first) * run.count
                    target = <offset_t>(j - run.first) * (run.count * (run.count + 1) // 2)
                    parent = self.column[self.layout.parent[j]].entry if run.count else n
                    self.column[j] = Column(n + entry, j, j)
                    self.block[j] = Block(
                        -1, -1, parent, g if g < self.layout.n_groups else 0, entry,
                        run.target + target,
                    )

    cdef void sort_entries_by_row(self) noexcept nogil:
        """Meanwhile `destination` holds the place of each entry in this order."""
        cdef const index_t* position = self.layout.position
        cdef const offset_t* start = self.lower.start
        cdef const index_t* index = self.lower.index
        cdef offset_t* free_place = self.row_start + 1
        cdef offset_t* destination = self.pattern.destination
        cdef index_t j, a, b
        cdef offset_t p, q
        for j in range(self.layout.size):
            a = position[j]
            for p in range(start[j] + 1, start[j + 1]):
                free_place[max(a, position[index[p]]) + 1] += 1
        for j in range(self.layout.size):
            free_place[j + 1] += free_place[j]
        for j in range(self.layout.size):
            a = position[j]
            for p in range(start[j] + 1, start[j + 1]):
                b = position[index[p]]
                q = free_place[max(a, b)]
                free_place[max(a, b)] = q + 1
                self.row_entry[q], destination[p] = min(a, b), q

    cdef void add_row(self, index_t r) noexcept nogil:
        cdef index_t* rows = self.pattern.rows
        cdef index_t k, b, c, n_thin = 0, own = self.column[r].block
        cdef offset_t q
        cdef Block* block = &self.block[own]
        cdef index_t resume = block.here
        block.seen, block.here = r, r - own
        # Every earlier panel of the same supernode has this row, if only as zeros.
        b = self.column[r].entry
        while b != own:
            b = self.append(b, r)
        for q in range(self.row_start[r], self.row_start[r + 1]):
            c = self.row_entry[q]
            b = self.column[c].entry
            while self.block[b].seen != r:
                self.reached[n_thin] = b
                n_thin += self.block[b].group >= 0
                b = self.append(b, r)
            self.row_entry[q] = self.block[self.column[c].block].here
        for k in range(n_thin):
            self.add_targets(&self.block[self.reached[k]], rows, r)
        block.here = resume

    cdef inline index_t append(self, index_t b, index_t r) noexcept nogil:
        cdef Block* block = &self.block[b]
        block.seen = r
        block.here += 1
        self.pattern.rows[block.rows + block.here] = r
        return block.parent

    cdef inline offset_t diagonal(self, index_t c) noexcept nogil:
        cdef Column* column = &self.column[c]
        return c if self.block[column.block].group >= 0 else column.values + c - column.block

    cdef inline void add_targets(self, Block* block, const index_t* rows, index_t r) noexcept nogil:
        """The products of a thin column's entry in row r with each of its entries so far."""
        cdef uint32_t* targets = self.pattern.targets + block.target
        cdef index_t k, here = block.here
        cdef Column* column
        rows += block.rows
        for k in range(here):
            column = &self.column[rows[k]]
            targets[k] = column.values + self.block[column.block].here
        targets[here] = self.diagonal(r)
        block.target += here + 1
        if block.group > 0:
            while here >= 0 and rows[here] >= self.top:
                targets[here] = self.private_slot(block.group, r, rows[here], targets[here])
                here -= 1

    cdef inline uint32_t private_slot(
        self, index_t group, index_t r, index_t c, uint32_t target
    ) noexcept nogil:
        cdef Slot* slot = &self.slot[
            (group - 1) * <offset_t>(self.layout.size - self.top) + c - self.top
        ]
        if slot.row != r + 1:
            slot.row, slot.place = r + 1, self.layout.n_values + self.pattern.n_slots
            self.pattern.slot_target[self.pattern.n_slots] = target
            self.pattern.n_slots += 1
        return slot.place

    cdef void find_destinations(self) noexcept nogil:
        cdef const index_t* position = self.layout.position
        cdef const offset_t* start = self.lower.start
        cdef offset_t* destination = self.pattern.destination
        cdef index_t j, c
        cdef offset_t p
        for j in range(self.layout.size):
            destination[start[j]] = self.diagonal(position[j])
            for p in range(start[j] + 1, start[j + 1]):
                c = min(position[j], position[self.lower.index[p]])
                destination[p] = self.column[c].values + self.row_entry[destination[p]]
