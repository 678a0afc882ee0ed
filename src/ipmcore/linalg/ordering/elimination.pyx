"""The elimination tree and the column counts of a factor, in nearly linear time."""

cimport cython

import numpy as np

from ipmcore.base.memory cimport Arena, array_data, index_data
from ipmcore.base.types cimport offset_t
from ipmcore.linalg.ordering.graph cimport Graph


@cython.final
cdef class EliminationTree:
    """An ordering, rearranged without changing its fill so that each subtree is contiguous.

    Column k of the factor belongs to node permutation[k] of the graph, has counts[k] entries below
    the diagonal, and the first of them is in row parents[k], which is `size` for a root.
    """

    def __init__(self, Graph graph not None, order):
        cdef index_t k, n = graph.size
        order = np.ascontiguousarray(order, np.int32)
        cdef const index_t* given = index_data(order, n)
        self.size = n
        self.permutation, self.parents = np.empty(n, np.int32), np.empty(n, np.int32)
        self.counts = np.zeros(n, np.int32)
        self.order, self.parent = index_data(self.permutation, n), index_data(self.parents, n)
        self.count = index_data(self.counts, n)
        cdef Arena arena = Arena()
        cdef index_t* position = arena.indices(n)
        cdef index_t* parent = arena.indices(n)
        cdef index_t* place = arena.indices(n + 1)
        cdef index_t* work = arena.indices(n + 1)
        invert(given, n, position)
        with nogil:
            find_parents(graph, given, position, parent, work)
            postorder(n, parent, place, work)
            for k in range(n):
                self.order[place[k]] = given[k]
                self.parent[place[k]] = place[parent[k]]
                position[given[k]] = place[k]
            count_columns(graph, self, position, parent, place, work)

    def separators(self, double smallest_part):
        """Mark the nodes of the graph above any fork of the tree into parts of this size."""
        cdef index_t j, parent, n = self.size
        cdef Arena arena = Arena()
        cdef index_t* below = arena.indices(n + 1)
        cdef index_t* large_parts = arena.indices(n + 1)
        marks = np.zeros(n, bool)
        cdef char* marked = <char*>array_data(marks, n, 1, False)
        for j in range(n):
            parent = self.parent[j]
            marked[self.order[j]] = large_parts[j] >= 2
            below[parent] += below[j] + 1
            large_parts[parent] += 2 if large_parts[j] >= 2 else below[j] + 1 >= smallest_part
        return marks


cdef int invert(const index_t* order, index_t n, index_t* position) except -1:
    cdef index_t k
    for k in range(n):
        position[k] = -1
    for k in range(n):
        if not 0 <= order[k] < n or position[order[k]] >= 0:
            raise ValueError("the ordering is not a permutation")
        position[order[k]] = k
    return 0


cdef void find_parents(
    Graph graph, const index_t* order, const index_t* position, index_t* parent, index_t* shortcut
) noexcept nogil:
    """Row k adopts the root of every tree so far in which it has an entry (Liu)."""
    cdef index_t k, j, above, n = graph.size
    cdef offset_t p
    for k in range(n):
        parent[k] = shortcut[k] = n
        for p in range(graph.start[order[k]], graph.start[order[k] + 1]):
            j = position[graph.neighbour[p]]
            while j < k:
                above = shortcut[j]
                shortcut[j] = k
                if above == n:
                    parent[j] = k
                j = above


cdef void postorder(index_t n, const index_t* parent, index_t* place, index_t* size) noexcept nogil:
    """Number a forest with parent[k] > k so that subtrees are contiguous and siblings keep order.

    Roots have the parent n. `place` and the work array `size` have n + 1 entries.
    """
    cdef index_t k, subtree
    for k in range(n + 1):
        size[k] = 1
    for k in range(n):
        size[parent[k]] += size[k]
    # From here size[k] is the end of the room that is left for the children of k.
    place[n] = size[n] = n
    for k in range(n - 1, -1, -1):
        subtree = size[k]
        place[k] = size[k] = size[parent[k]] - 1
        size[parent[k]] -= subtree


cdef void count_columns(
    Graph graph, EliminationTree tree, const index_t* position,
    index_t* first, index_t* latest, index_t* group,
) noexcept nogil:
    """Count the rows whose subtree holds each column (Gilbert, Ng and Peyton).

    Row i of the factor is the union of the paths from its entries up to i. With +1 on each entry
    and -1 where its path meets that of the entry before, and at i, the sum over the subtree of a
    column is 1 if the row holds the column and 0 otherwise.
    """
    cdef index_t* count = tree.count
    cdef const index_t* parent = tree.parent
    cdef index_t i, j, meeting, n = tree.size
    cdef offset_t p
    for j in range(n):
        first[j], latest[j], group[j] = j, -1, j
    for j in range(n):
        for p in range(graph.start[tree.order[j]], graph.start[tree.order[j] + 1]):
            i = position[graph.neighbour[p]]
            if i < j:
                continue
            meeting, latest[i] = latest[i], j
            if meeting >= first[j]:
                continue  # the paths meet at j itself
            if meeting < 0:
                meeting = i
            while group[meeting] != meeting:
                group[meeting] = group[group[meeting]]
                meeting = group[meeting]
            count[j] += 1
            count[meeting] -= 1
        if parent[j] < n:
            group[j] = parent[j]
            first[parent[j]] = min(first[parent[j]], first[j])
            count[parent[j]] += count[j]
