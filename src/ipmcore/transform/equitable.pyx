"""The coarsest equitable partition of an LP's columns and rows, by colour refinement.

Column j is node j, and row i is node n + i. A partition is equitable if the nodes of each cell have
the same cost and bounds, and the same multiset of entries in the lines of each other cell.

A few passes of hashing dismiss most models. The others are refined to the end by Hopcroft's rule,
in O(nnz log(n + m)). That compares hashes too, so its outcome is verified on the numbers.
"""

cimport cython
from libc.string cimport memcpy, memset

from ipmcore.base.matrix cimport Column, Matrix, column, column_length
from ipmcore.base.memory cimport index_array, index_data
from ipmcore.base.random cimport scramble

cdef int64_t LINE_WEIGHT = 6  # what a line costs an iteration beyond its entries, in entries
# Hashing goes on while each pass leaves at most this share of the saving that seemed possible.
cdef double STILL_FALLING = 0.9
cdef int FEWEST_PASSES = 2
# Unless the columns save this share of what the rows must, equal rows are only parallel rows.
cdef double COLUMN_SHARE = 0.2
cdef int POLL_INTERVAL = 256  # cells


cdef inline uint64_t hash_of(double value) noexcept nogil:
    """0 for either zero, so that a stored zero counts for nothing."""
    cdef uint64_t bits
    value += 0.0
    memcpy(&bits, &value, sizeof(double))
    return scramble(bits)


cdef inline size_t table_mask(size_t count) noexcept nogil:
    """A table of mask + 1 slots, at most 4 count + 2, stays half empty."""
    cdef size_t mask = 1
    while mask < 2 * count:
        mask = 2 * mask + 1
    return mask


cdef inline int64_t line_weight(Py_ssize_t length) noexcept nogil:
    """Presolve removes the shortest lines anyway."""
    return LINE_WEIGHT + length if length > 1 else 0


cdef void hash_vectors(Model model, uint64_t* key) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(model.n + model.m):
        key[k] = 1 + hash_of(model.lower[k]) + 3 * hash_of(model.upper[k])
    for k in range(model.n):
        key[k] += 5 * hash_of(model.c[k])


cdef void hash_neighbours(Matrix A, uint64_t* key, uint64_t* sums) noexcept nogil:
    """One pass: each column's key takes in those of its rows, and then each row's its columns'."""
    cdef uint64_t* row_key = key + A.n_cols
    cdef uint64_t total
    cdef Column entries
    cdef Py_ssize_t k, p
    for k in range(A.n_rows):
        sums[k] = row_key[k] = scramble(row_key[k]) | 1
    for k in range(A.n_cols):
        entries, total = column(A, k), key[k]
        for p in range(entries.size):
            total += hash_of(entries.value[p]) * row_key[entries.row[p]]
        key[k] = total = scramble(total) | 1
        for p in range(entries.size):
            sums[entries.row[p]] += hash_of(entries.value[p]) * total
    memcpy(row_key, sums, A.n_rows * sizeof(uint64_t))


cdef int64_t repeated_weight(
    index_t count, const uint64_t* key, const index_t* length, index_t* table
) noexcept nogil:
    """Of the lines whose key an earlier line has."""
    cdef size_t slot, mask = table_mask(count)
    cdef int64_t weight = 0
    cdef index_t k
    memset(table, -1, (mask + 1) * sizeof(index_t))
    for k in range(count):
        if line_weight(length[k]):
            slot = scramble(key[k]) & mask
            while table[slot] >= 0 and key[table[slot]] != key[k]:
                slot = (slot + 1) & mask
            weight += line_weight(length[k]) if table[slot] >= 0 else 0
            table[slot] = k
    return weight


cdef int64_t measure_lines(Matrix A, index_t* length) noexcept nogil:
    """Count the nonzeros of each node. Returns the weight of all rows."""
    cdef int64_t weight = 0
    cdef Column entries
    cdef Py_ssize_t k, p
    for k in range(A.n_cols):
        entries = column(A, k)
        for p in range(entries.size):
            length[k] += entries.value[p] != 0
            length[A.n_cols + entries.row[p]] += entries.value[p] != 0
    for k in range(A.n_rows):
        weight += line_weight(length[A.n_cols + k])
    return weight


cdef Partition worthwhile_partition(Model model, double least_share, Budget budget):
    """The partition, or None if folding would save less than this share of the rows' weight.

    Refinement only parts nodes, so the saving only falls, and the search ends once it is too small.
    """
    cdef index_t m = model.m, n = model.n
    cdef Arena scratch = Arena()
    cdef uint64_t* key = <uint64_t*>scratch.unset(n + m, sizeof(uint64_t))
    cdef uint64_t* sums = <uint64_t*>scratch.unset(m, sizeof(uint64_t))
    cdef index_t* table = <index_t*>scratch.unset(table_mask(max(m, n)) + 1, sizeof(index_t))
    cdef index_t* length = scratch.indices(n + m)
    cdef int64_t least, before, saving
    cdef int passes = 0
    with nogil:
        before = saving = measure_lines(model.A, length)
        least = <int64_t>(least_share * saving)
        hash_vectors(model, key)
        while saving > least and (passes < FEWEST_PASSES or saving <= STILL_FALLING * before):
            budget.poll()
            hash_neighbours(model.A, key, sums)
            before, saving = saving, repeated_weight(m, key + n, length + n, table)
            passes += 1
    if saving <= least or repeated_weight(n, key, length, table) < COLUMN_SHARE * least:
        return None
    cdef Partition partition = Partition(model)
    memcpy(partition.key, key, partition.n_nodes * sizeof(uint64_t))
    with nogil:
        partition.refine(least, budget)
    return partition if partition.saving > least and partition.is_equitable() else None


def coarsest_colours(Model model not None, Budget budget not None):
    """A colour for each column and then each row, or None if no rows of two entries share one."""
    cdef Partition partition = worthwhile_partition(model, 0, budget)
    return None if partition is None else index_array(partition.colour, partition.n_nodes)


def is_equitable(Model model not None, colours):
    """For any colours of the columns and then the rows, numbered from 0."""
    cdef Partition partition = Partition(model)
    cdef const index_t* colour = index_data(colours, partition.n_nodes)
    cdef index_t k
    for k in range(partition.n_nodes):
        partition.key[k] = colour[k]
    for k in range(partition.n_cells):
        partition.split(k)
    return partition.is_equitable()


# How often a line has one value in the lines of one colour.
cdef struct Tally:
    double value
    index_t colour, count
    index_t matcher, matched  # the last line that was compared, and its own count


@cython.final
cdef class Partition:
    """It starts with one cell of columns and one of rows, which are touched and pending."""

    def __init__(self, Model model not None):
        cdef index_t k, size = model.n + model.m
        cdef Arena arena = Arena()
        self.arena, self.model, self.n, self.n_nodes = arena, model, model.n, size
        self.columns = model.A.compressed()
        self.rows = self.columns.transpose()
        self.colour, self.members = arena.indices(size), arena.indices(size)
        self.place, self.moved = arena.indices(size), arena.indices(size)
        self.pending, self.touched_cells = arena.indices(size), arena.indices(size)
        self.cell = <Cell*>arena.zeros(size, sizeof(Cell))
        self.group = <Group*>arena.zeros(size, sizeof(Group))
        self.key = <uint64_t*>arena.zeros(size, sizeof(uint64_t))
        self.table = arena.indices(table_mask(size) + 1)
        for k in range(size):
            self.members[k] = self.place[k] = k
        if model.n:
            self.new_cell(0, model.n)
        if model.m:
            self.new_cell(model.n, model.m)
        for k in range(self.n_cells):
            self.cell[k].touched = self.cell[k].size

    cdef int refine(self, int64_t least_saving, Budget budget) except -1 nogil:
        """Split by the keys, and then by each pending cell, until the saving is too small."""
        cdef index_t k, c, steps = 0
        for c in range(self.n_cells):
            self.split(c)
        # From here the rows of a cell are equally long, so each new cell takes one from the saving.
        self.saving = 0
        for c in range(self.n_cells):
            k = self.members[self.cell[c].first]
            self.saving += (self.cell[c].size - 1) * weight_of(self, k)
        while self.n_pending and self.saving > least_saving:
            self.n_pending -= 1
            for k in range(self.touch_neighbours(self.pending[self.n_pending])):
                self.split(self.touched_cells[k])
            steps += 1
            if steps % POLL_INTERVAL == 0:
                budget.poll()
        return 0

    cdef void new_cell(self, index_t first, index_t size) noexcept nogil:
        cdef index_t p
        for p in range(first, first + size):
            self.colour[self.members[p]] = self.n_cells
        self.cell[self.n_cells] = Cell(first, size, 0)
        self.pending[self.n_pending] = self.n_cells
        self.n_cells += 1
        self.n_pending += 1
        self.saving -= weight_of(self, self.members[first])

    cdef index_t touch_neighbours(self, index_t c) noexcept nogil:
        """Key each neighbour of the cell by its entries there. Returns the cells touched."""
        cdef index_t p, v, last, other, count = 0
        cdef index_t offset = self.n if self.members[self.cell[c].first] < self.n else 0
        cdef Py_ssize_t q
        cdef Column entries
        cdef Cell* cell
        for p in range(self.cell[c].first, self.cell[c].first + self.cell[c].size):
            entries = line_of(self, self.members[p])
            for q in range(entries.size):
                v = offset + entries.row[q]
                cell = &self.cell[self.colour[v]]
                if cell.size == 1:
                    continue
                last = cell.first + cell.size - cell.touched - 1  # of the untouched
                if self.place[v] <= last:
                    self.touched_cells[count] = self.colour[v]
                    count += cell.touched == 0
                    cell.touched += 1
                    other = self.members[last]
                    self.members[self.place[v]], self.place[other] = other, self.place[v]
                    self.members[last], self.place[v], self.key[v] = v, last, 0
                self.key[v] += hash_of(entries.value[q])
        return count

    cdef index_t group_by_key(self, index_t first, index_t count) noexcept nogil:
        """Arrange these members so that equal keys are together. Returns the number of groups."""
        cdef size_t slot, mask = table_mask(count)
        cdef index_t g, p, v, n_groups = 0
        memset(self.table, -1, (mask + 1) * sizeof(index_t))
        for p in range(count):
            v = self.moved[p] = self.members[first + p]
            slot = scramble(self.key[v]) & mask
            while self.table[slot] >= 0 and self.group[self.table[slot]].key != self.key[v]:
                slot = (slot + 1) & mask
            if self.table[slot] < 0:
                self.table[slot], self.group[n_groups] = n_groups, Group(self.key[v], 0, 0)
                n_groups += 1
            self.key[v] = self.table[slot]
            self.group[self.table[slot]].size += 1
        for g in range(n_groups):
            self.group[g].end = first
            first += self.group[g].size
        for p in range(count):
            v = self.moved[p]
            g = <index_t>self.key[v]
            self.members[self.group[g].end], self.place[v] = v, self.group[g].end
            self.group[g].end += 1
        return n_groups

    cdef void split(self, index_t c) noexcept nogil:
        """Part the untouched nodes, and the touched ones by their keys.

        The largest part keeps the colour and does not become pending: a node's entries there follow
        from those in the old cell and in the other parts. So a node is pending O(log) times.
        """
        cdef Cell old = self.cell[c]
        cdef index_t g, largest = 0, untouched = old.size - old.touched
        cdef index_t n_groups = self.group_by_key(old.first + untouched, old.touched)
        if untouched:
            self.group[n_groups] = Group(0, untouched, old.first + untouched)
            n_groups += 1
        for g in range(n_groups):
            if self.group[g].size > self.group[largest].size:
                largest = g
        for g in range(n_groups):
            if g == largest:
                self.cell[c] = Cell(self.group[g].end - self.group[g].size, self.group[g].size, 0)
            else:
                self.new_cell(self.group[g].end - self.group[g].size, self.group[g].size)

    cdef bint is_equitable(self) except -1:
        """Compare each node with the first of its cell, number by number."""
        cdef Arena scratch = Arena()
        cdef Py_ssize_t longest = 0
        cdef index_t c, p
        for p in range(self.n_nodes):
            longest = max(longest, line_of(self, p).size)
        cdef Tally* tallies = <Tally*>scratch.unset(table_mask(longest) + 1, sizeof(Tally))
        for c in range(self.n_cells):
            if self.cell[c].size > 1 and not are_alike(
                self, self.members + self.cell[c].first, self.cell[c].size, tallies
            ):
                return False
        return True


cdef inline Column line_of(Partition partition, index_t v) noexcept nogil:
    if v < partition.n:
        return column(partition.columns, v)
    return column(partition.rows, v - partition.n)


cdef inline int64_t weight_of(Partition partition, index_t v) noexcept nogil:
    return 0 if v < partition.n else line_weight(column_length(partition.rows, v - partition.n))


cdef inline Tally* tally_of(
    Tally* tallies, size_t mask, index_t colour, double value
) noexcept nogil:
    """An unused one, with a count of 0, if there is none."""
    cdef size_t slot = (hash_of(value) + scramble(colour)) & mask
    while tallies[slot].count and (tallies[slot].colour != colour or tallies[slot].value != value):
        slot = (slot + 1) & mask
    return &tallies[slot]


cdef bint are_alike(
    Partition partition, const index_t* nodes, index_t count, Tally* tallies
) noexcept nogil:
    cdef index_t k, v, u = nodes[0]
    cdef const index_t* colour = partition.colour + (partition.n if u < partition.n else 0)
    cdef const double* lower = partition.model.lower
    cdef const double* upper = partition.model.upper
    cdef Column entries = line_of(partition, u)
    cdef Py_ssize_t p, length = entries.size
    cdef size_t mask = table_mask(length)
    cdef Tally* tally
    memset(tallies, 0, (mask + 1) * sizeof(Tally))
    for p in range(length):
        tally = tally_of(tallies, mask, colour[entries.row[p]], entries.value[p])
        tally[0] = Tally(entries.value[p], colour[entries.row[p]], tally.count + 1, u, 0)
    for k in range(1, count):
        v = nodes[k]
        entries = line_of(partition, v)
        if entries.size != length or lower[v] != lower[u] or upper[v] != upper[u]:
            return False
        if v < partition.n and partition.model.c[v] != partition.model.c[u]:
            return False
        for p in range(length):
            tally = tally_of(tallies, mask, colour[entries.row[p]], entries.value[p])
            tally.matched = tally.matched + 1 if tally.matcher == v else 1
            tally.matcher = v
            if tally.matched > tally.count:
                return False
    return True
