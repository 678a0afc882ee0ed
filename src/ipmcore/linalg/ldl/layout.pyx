"""The final order of the columns, and where each lives in memory.

Any order that puts children before parents gives the same factor, and this one is chosen for
speed. Whole subtrees are dealt to *groups*, one for each thread, and what is left is the *top*.
In each of those segments the thin columns come first, sorted so that neighbours are independent
and equally long, which keeps the branches predictable. Supernodes follow, cut into panels.

The values of the factor are one array: the pivots, the thin columns, the panels.
"""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memset

from ipmcore.linalg.ordering.supernodes cimport THIN_COUNT, Supernodes, solve_seconds

cdef enum:
    SORTED_TOGETHER = 2048  # thin columns; few enough that their data stay in the cache
    SPLIT_TRIALS = 6
    # Threads overlap the panels of a front, so a small front is cut finer, down to a limit.
    PANELS_PER_THREAD = 3
    NARROWEST_CUT = 56

# A substitution is split among threads when that is predicted to save this many seconds.
cdef double WORTH_SPLITTING = 25e-6


@cython.final
cdef class Layout:
    def __init__(self, Supernodes blocks not None, int threads, index_t panel_width):
        cdef index_t j, n = blocks.tree.size
        cdef Arena arena = Arena(), scratch = Arena()
        cdef index_t* column = scratch.indices(n)  # the tree's column at each place
        cdef index_t* place = scratch.indices(n + 1)
        cdef uint8_t* segment_of = <uint8_t*>scratch.zeros(n, 1)
        self.arena, self.size = arena, n
        self.order, self.position = arena.indices(n), arena.indices(n)
        self.parent = arena.indices(n)
        with nogil:
            self.n_groups = split_tree(blocks, min(threads, MAX_GROUPS), segment_of, scratch)
            place_blocks(self, blocks, segment_of, column, place)
            sort_thin_columns(self, blocks, column, place, scratch)
            place[n] = n
            for j in range(n):
                place[column[j]] = j
            for j in range(n):
                self.order[j] = blocks.tree.order[column[j]]
                self.position[self.order[j]] = j
                self.parent[j] = place[blocks.tree.parent[column[j]]]
            describe_runs(self, blocks, column)
            describe_panels(self, blocks, column, panel_width, threads)


cdef int split_tree(
    Supernodes blocks, int groups, uint8_t* segment_of, Arena scratch
) except -1 nogil:
    """Give each block a segment, and return the number of groups, which is also the top's number.

    The top takes the blocks whose subtrees cost more than a limit, and several limits are tried.
    """
    cdef index_t j, n = blocks.tree.size
    cdef double limit, seconds, best_limit = 0, best = blocks.solve_cost - WORTH_SPLITTING
    if groups < 2 or blocks.solve_cost < 2 * WORTH_SPLITTING:
        return 0
    cdef double* subtree = scratch.reals(n + 1)
    cdef index_t* above = scratch.indices(n)
    for j in range(n):
        if blocks.last[j] == j:
            above[j] = n if blocks.tree.parent[j] == n else blocks.last[blocks.tree.parent[j]]
            subtree[j] += solve_seconds(blocks.width[j], blocks.tree.count[j])
            subtree[above[j]] += subtree[j]
    subtree[n] = 2 * blocks.solve_cost
    limit = 1.2 * blocks.solve_cost / groups
    for _ in range(SPLIT_TRIALS):
        seconds = deal_subtrees(blocks, subtree, above, limit, groups, segment_of)
        if seconds < best:
            best, best_limit = 0.98 * seconds, limit
        limit /= 2.5
    if best_limit == 0:
        memset(segment_of, 0, n)
        return 0
    deal_subtrees(blocks, subtree, above, best_limit, groups, segment_of)
    for j in range(n - 1, -1, -1):
        if blocks.last[j] != j:
            segment_of[j] = segment_of[blocks.last[j]]
        elif subtree[j] > best_limit:
            segment_of[j] = groups
        elif subtree[above[j]] <= best_limit:
            segment_of[j] = segment_of[above[j]]
    return groups


cdef double deal_subtrees(
    Supernodes blocks, const double* subtree, const index_t* above, double limit, int groups,
    uint8_t* segment_of,
) noexcept nogil:
    """Deal the largest subtrees within the limit, in order. Returns the time of a substitution."""
    cdef double load[MAX_GROUPS]
    cdef double total = 0, dealt = 0, heaviest = 0
    cdef index_t j
    cdef int group
    for j in range(blocks.tree.size):
        if 0 < subtree[j] <= limit < subtree[above[j]]:
            total += subtree[j]
    memset(load, 0, sizeof(load))
    for j in range(blocks.tree.size):
        if 0 < subtree[j] <= limit < subtree[above[j]]:
            group = min(<int>((dealt + subtree[j] / 2) / total * groups), groups - 1)
            segment_of[j] = group
            dealt += subtree[j]
            load[group] += subtree[j]
            heaviest = max(heaviest, load[group])
    return blocks.solve_cost - total + heaviest


cdef inline bint is_thin(Supernodes blocks, index_t j) noexcept nogil:
    return blocks.width[blocks.last[j]] == 0


cdef void place_blocks(
    Layout layout, Supernodes blocks, const uint8_t* segment_of, index_t* column, index_t* room
) noexcept nogil:
    """Order by segment, then thin before supernodes, then as the last columns are in the tree."""
    cdef index_t thin_end[MAX_GROUPS + 1]
    cdef index_t end[MAX_GROUPS + 1]
    cdef index_t j, g, first = 0
    cdef Segment* segment
    memset(thin_end, 0, sizeof(thin_end))
    memset(end, 0, sizeof(end))
    for j in range(layout.size):
        thin_end[segment_of[j]] += is_thin(blocks, j)
        end[segment_of[j]] += 1
    for g in range(layout.n_groups + 1):
        segment = &layout.segments[g]
        thin_end[g] += first
        end[g] += first
        segment.first, segment.end_thin, segment.end = first, thin_end[g], end[g]
        first = end[g]
    for j in range(layout.size - 1, -1, -1):
        g = segment_of[j]
        if is_thin(blocks, j):
            thin_end[g] -= 1
            column[thin_end[g]] = j
            continue
        if blocks.last[j] == j:
            room[j] = end[g]
            end[g] -= blocks.width[j]
        room[blocks.last[j]] -= 1
        column[room[blocks.last[j]]] = j


cdef int sort_thin_columns(
    Layout layout, Supernodes blocks, index_t* column, index_t* level, Arena scratch
) except -1 nogil:
    """Sort each batch by the height in the tree, counted inside the batch, then by length."""
    cdef index_t g, k, j, first, length, parent, final
    cdef index_t most = min(layout.size, <index_t>SORTED_TOGETHER)
    cdef index_t* by_length = scratch.indices(most)
    cdef index_t* tally = scratch.indices(most + THIN_COUNT + 2)
    memset(level, 0, layout.size * sizeof(index_t))
    for g in range(layout.n_groups + 1):
        first = layout.segments[g].first
        while first < layout.segments[g].end_thin:
            length = min(most, layout.segments[g].end_thin - first)
            final = column[first + length - 1]
            for k in range(first, first + length):
                j = column[k]
                parent = blocks.tree.parent[j]
                if parent <= final:
                    level[parent] = min(max(level[parent], level[j] + 1), most)
            sort_by(blocks.tree.count, THIN_COUNT, column + first, length, by_length, tally)
            sort_by(level, most, by_length, length, column + first, tally)
            first += length
    return 0


cdef void sort_by(
    const index_t* key, index_t largest, const index_t* items, index_t length, index_t* out,
    index_t* tally,
) noexcept nogil:
    """A stable counting sort."""
    cdef index_t k
    memset(tally, 0, (largest + 2) * sizeof(index_t))
    for k in range(length):
        tally[key[items[k]] + 1] += 1
    for k in range(largest):
        tally[k + 1] += tally[k]
    for k in range(length):
        out[tally[key[items[k]]]] = items[k]
        tally[key[items[k]]] += 1


cdef int describe_runs(Layout layout, Supernodes blocks, const index_t* column) except -1 nogil:
    cdef const index_t* counts = blocks.tree.count
    cdef index_t g, j, count, most = layout.n_groups + 1
    cdef Segment* segment
    for j in range(1, layout.size):
        most += is_thin(blocks, column[j]) and counts[column[j]] != counts[column[j - 1]]
    layout.runs = <Run*>layout.arena.zeros(most, sizeof(Run))
    for g in range(layout.n_groups + 1):
        segment = &layout.segments[g]
        segment.first_run = layout.n_runs
        for j in range(segment.first, segment.end_thin):
            count = counts[column[j]]
            if j == segment.first or count != counts[column[j - 1]]:
                layout.runs[layout.n_runs] = Run(
                    j, j, count, layout.n_thin_entries, layout.n_targets
                )
                layout.n_runs += 1
            layout.runs[layout.n_runs - 1].end += 1
            layout.n_thin_entries += count
            layout.n_targets += count * (count + 1) // 2
        segment.end_run = layout.n_runs
    layout.n_rows = layout.n_thin_entries
    layout.n_values = layout.size + layout.n_thin_entries
    return 0


cdef int describe_panels(
    Layout layout, Supernodes blocks, const index_t* column, index_t panel_width, int threads
) except -1 nogil:
    cdef index_t g, j, width, below, cut, most = 0
    cdef index_t narrowest = panel_width if threads == 1 else min(panel_width, NARROWEST_CUT)
    cdef Segment* segment
    cdef Panel* panel
    for j in range(layout.size):
        most += (blocks.width[j] + narrowest - 1) // narrowest
    layout.panels = <Panel*>layout.arena.zeros(most, sizeof(Panel))
    for g in range(layout.n_groups + 1):
        segment = &layout.segments[g]
        segment.first_panel, j = layout.n_panels, segment.end_thin
        while j < segment.end:
            width = blocks.width[blocks.last[column[j]]]
            below = blocks.tree.count[blocks.last[column[j]]]
            cut = ((width + below) // (PANELS_PER_THREAD * threads)) & ~3
            cut_supernode(layout, j, width, below, min(max(cut, narrowest), panel_width))
            j += width
        segment.end_panel = layout.n_panels
    for j in range(layout.n_panels):
        panel = &layout.panels[j]
        if panel.parent < 0 and panel.below:
            panel.parent = find_panel(layout, j, layout.parent[panel.first + panel.width - 1])
            panel.parent = layout.panels[panel.parent].leader
    return 0


cdef void cut_supernode(
    Layout layout, index_t first, index_t width, index_t below, index_t panel_width
) noexcept nogil:
    cdef index_t leader = layout.n_panels, pieces = (width + panel_width - 1) // panel_width
    cdef index_t taken, stride
    while pieces:
        taken = width if pieces == 1 else min((width // pieces + 3) & ~3, panel_width)
        stride = width + below
        if stride >= 64:
            # Aligned columns that do not all fall into the same sets of the cache.
            stride = (stride + 3) & ~3
            stride += 4 * (stride % 64 == 0)
            layout.n_values = (layout.n_values + 7) & ~7
        layout.panels[layout.n_panels] = Panel(
            first, taken, width - taken + below, stride, leader,
            layout.n_panels + 1 if pieces > 1 else -1, layout.n_values, layout.n_rows,
        )
        layout.n_panels += 1
        layout.n_values += <offset_t>stride * taken
        layout.n_rows += width - taken + below
        layout.tallest = max(layout.tallest, width + below)
        layout.widest = max(layout.widest, taken)
        first, width, pieces = first + taken, width - taken, pieces - 1


cdef index_t find_panel(Layout layout, index_t low, index_t column) noexcept nogil:
    """The panel that holds a column, which is not before panel `low`."""
    cdef index_t middle, high = layout.n_panels
    while high - low > 1:
        middle = low + (high - low) // 2
        if layout.panels[middle].first <= column:
            low = middle
        else:
            high = middle
    return low
