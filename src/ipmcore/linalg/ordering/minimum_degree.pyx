"""Greedy orderings on the quotient graph: approximate minimum degree and minimum fill.

An eliminated node becomes an *element*, which stands for the clique of its neighbours. A node
not yet eliminated is a *variable*; its list holds its elements and then the variables that it
still meets by an edge of the matrix. Variables with equal lists merge, and `weight` counts the
members. After the pivot p has formed the clique L_p, each variable i in it has the degree bound

    d_i = |L_p - i| + |variables of i outside L_p| + sum over the elements e of i of |L_e - L_p|

of Amestoy, Davis and Duff. The score follows Rothberg and Eisenstat: of the pairs of neighbours,
those inside a known clique cause no fill, and a heavy variable does much for the fill it causes.

Most of the work would go into long lists that are nowhere near their turn, and on rows with many
entries it would be quadratic. So such a list goes *stale*: it keeps a lower bound as its degree,
and is brought up to date when enough pivots have touched it, or when it heads the queue.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

import numpy as np

from ipmcore.base.budget cimport Budget
from ipmcore.base.memory cimport Arena, array_data, index_data
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.linalg.ordering.graph cimport Graph


cpdef enum Score:
    DEGREE
    BLEND  # between degree and mean fill; the best on average
    FILL  # discounts the newest clique
    CLIQUE_FILL  # discounts every adjacent clique, and divides by the weight


cdef enum:
    NONE = -1
    # A pivot with a clique of c variables pays for SCAN_BASE + SCAN_RATE c entries of each list,
    # but only for FAR_SCAN where the degree is above FAR_RATIO times its own plus FAR_MARGIN.
    SCAN_BASE = 32
    SCAN_RATE = 8
    FAR_SCAN = 2
    FAR_MARGIN = 4
    # A node with more than DENSE_FACTOR sqrt(n) neighbours, and more than DENSE_FACTOR times
    # the mean, is left out and ordered last.
    DENSE_FACTOR = 10
    BUCKETS_PER_DEGREE = 4
    POLL_WORK = 20000

cdef double FAR_RATIO = 1.5
cdef double BLEND_DISCOUNT = 0.75
# A stale variable keeps its place in the queue until its degree falls to this share.
cdef double REFILE_SHARE = 0.88


cdef struct Node:
    offset_t start
    index_t length
    index_t n_elements
    index_t degree
    index_t credit  # positive while the list is stale
    index_t refile_below
    index_t first_bucket  # the late nodes have buckets of their own
    index_t bucket, before, after  # the place in the queue
    index_t next_member, last_member  # the nodes that are eliminated with this one


cdef struct Element:
    index_t size  # the weight of its variables; NONE for a node that never was a pivot
    index_t absorber  # the element that replaced it; itself while it lives
    index_t seen_by  # the pivot for which `outside` holds
    index_t outside  # |L_e - L_p|


cdef struct Candidate:
    # A variable of the new clique whose list is up to date.
    index_t node
    index_t outside  # the bound on its neighbours outside the clique
    index_t same_slot  # the previous candidate in its slot of the hash table
    uint32_t checksum
    double covered  # twice the pairs of neighbours that older cliques join


def greedy_order(Graph graph not None, Score score, Budget budget not None,
                 double work_limit=INFINITY, late=None):
    """The nodes in order of elimination, or None once the flops are sure to pass `work_limit`.

    The nodes that the boolean array `late` marks wait for all the others.
    """
    cdef QuotientGraph quotient = QuotientGraph(graph, score, late)
    cdef bint finished
    order = np.empty(graph.size, np.int32)
    cdef index_t* out = index_data(order, graph.size)
    with nogil:
        finished = quotient.eliminate_all(budget, work_limit)
        if finished:
            quotient.write_order(out)
    return order if finished else None


@cython.final
cdef class QuotientGraph:
    cdef Arena arena
    cdef Score score
    cdef index_t n, remaining, n_pivots, n_dense, n_candidates, lowest, n_buckets
    cdef Node* node
    cdef Element* element
    cdef Candidate* candidate
    cdef index_t* weight  # negated inside the new clique; 0 for all but variables
    cdef index_t* lists  # the lists of the variables, which never grow, then those of the elements
    cdef offset_t cliques_start, cliques_end, capacity
    cdef index_t* pivots
    cdef index_t* dense
    cdef index_t* head  # of each bucket of the queue
    cdef index_t* slot
    cdef index_t* scratch
    cdef offset_t* mark
    cdef offset_t stamp

    def __init__(self, Graph graph, Score score, late):
        cdef index_t i, n = graph.size
        cdef offset_t edges = graph.start[n]
        cdef Arena arena = Arena()
        self.arena, self.score, self.n = arena, score, n
        self.n_buckets = min(<offset_t>BUCKETS_PER_DEGREE * n, 1 << 22) + 1
        # Live cliques hold at most one entry for each pair of neighbours, edges / 2 in all.
        self.cliques_start = self.cliques_end = edges
        self.capacity = 2 * edges + 2 * <offset_t>n
        self.lists = arena.indices(self.capacity)
        self.node = <Node*>arena.zeros(n, sizeof(Node))
        self.element = <Element*>arena.zeros(n, sizeof(Element))
        self.candidate = <Candidate*>arena.zeros(n, sizeof(Candidate))
        self.weight, self.pivots, self.dense = arena.indices(n), arena.indices(n), arena.indices(n)
        self.head = arena.indices(2 * self.n_buckets)
        self.slot = arena.indices(4 * <offset_t>n + 1)
        self.scratch, self.mark = arena.indices(n), arena.offsets(n)
        cdef const char* is_late
        if late is not None:
            is_late = <char*>array_data(late, n, 1, False)
            for i in range(n):
                self.node[i].first_bucket = self.n_buckets if is_late[i] else 0
        with nogil:
            self.load(graph)

    cdef void load(self, Graph graph) noexcept nogil:
        cdef index_t i, k, degree
        cdef double dense_degree = DENSE_FACTOR * max(
            sqrt(self.n), graph.start[self.n] / (self.n + 1.0)
        )
        cdef Node* node
        memcpy(self.lists, graph.neighbour, graph.start[self.n] * sizeof(index_t))
        for i in range(self.n):
            node = &self.node[i]
            node.start, node.length = graph.start[i], graph.start[i + 1] - graph.start[i]
            node.next_member, node.last_member = NONE, i
            self.element[i] = Element(NONE, i, NONE, 0)
            if node.length > dense_degree:
                self.dense[self.n_dense] = i
                self.n_dense += 1
            else:
                self.weight[i] = 1
        self.remaining = self.n - self.n_dense
        for i in range(self.n):
            if self.weight[i]:
                node = &self.node[i]
                degree = node.length
                if self.n_dense:
                    degree = 0
                    for k in range(node.length):
                        degree += self.weight[self.lists[node.start + k]]
                node.degree = degree
                self.enqueue(i, 0, 0)

    cdef int eliminate_all(self, Budget budget, double work_limit) except -1 nogil:
        cdef index_t pivot, before
        cdef offset_t work = 0
        cdef double flops = 0, size, width
        while self.remaining > 0:
            pivot = self.dequeue_best()
            before = self.remaining
            self.form_clique(pivot)
            self.measure_elements(pivot)
            self.prune_lists(pivot)
            self.merge_twins()
            self.requeue_clique(pivot, before - self.remaining)
            size, width = self.element[pivot].size, before - self.remaining
            flops += width * (size * (size + width) + width * width / 3)
            if flops + size * size * size / 3 > work_limit:
                return False
            work += 1 + self.node[pivot].length
            if work > POLL_WORK:
                work = 0
                budget.poll()
        return True

    cdef void write_order(self, index_t* order) noexcept nogil:
        cdef index_t i, k, filled = 0
        for k in range(self.n_pivots):
            i = self.pivots[k]
            while i != NONE:
                order[filled] = i
                filled += 1
                i = self.node[i].next_member
        memcpy(order + filled, self.dense, self.n_dense * sizeof(index_t))

    # The queue. Heads are stored plus one, so that zeroed memory is an empty queue.

    cdef inline void enqueue(self, index_t i, double clique, double covered) noexcept nogil:
        """File i under its score. `clique` of its neighbours are known to be joined."""
        cdef Node* node = &self.node[i]
        cdef double degree = node.degree, fill
        cdef index_t bucket
        if self.score == DEGREE:
            fill = degree * degree
        elif self.score == BLEND:
            fill = degree * (degree - 1) - BLEND_DISCOUNT * clique * (clique - 1)
            if self.weight[i] > 1:
                fill /= sqrt(self.weight[i])
        else:
            fill = degree * (degree - 1) - clique * (clique - 1) - covered
            if self.score == CLIQUE_FILL:
                fill /= self.weight[i]
        bucket = <index_t>min(BUCKETS_PER_DEGREE * sqrt(max(fill, 0.0)), self.n_buckets - 1)
        bucket += node.first_bucket
        node.refile_below = <index_t>(REFILE_SHARE * degree)
        node.bucket, node.before, node.after = bucket, NONE, self.head[bucket] - 1
        if node.after != NONE:
            self.node[node.after].before = i
        self.head[bucket] = i + 1
        self.lowest = min(self.lowest, bucket)

    cdef inline void dequeue(self, index_t i) noexcept nogil:
        cdef Node* node = &self.node[i]
        if node.after != NONE:
            self.node[node.after].before = node.before
        if node.before != NONE:
            self.node[node.before].after = node.after
        else:
            self.head[node.bucket] = node.after + 1

    cdef index_t dequeue_best(self) noexcept nogil:
        cdef index_t i
        while True:
            while self.head[self.lowest] == 0:
                self.lowest += 1
            i = self.head[self.lowest] - 1
            self.dequeue(i)
            if self.node[i].credit == 0:
                return i
            self.refresh(i)
            self.enqueue(i, self.count_neighbours(i), 0)

    # Stale lists.

    cdef void refresh(self, index_t i) noexcept nogil:
        """Replace each former pivot in the list of i by the live element that covers it."""
        cdef Node* node = &self.node[i]
        cdef index_t* entries = self.lists + node.start
        cdef Element* element = self.element
        cdef index_t k, e, n_elements = 0, n_variables = 0
        self.stamp += 1
        for k in range(node.length):
            e = entries[k]
            if self.weight[e] != 0:
                self.scratch[n_variables] = e
                n_variables += 1
            elif element[e].size != NONE:
                while element[e].absorber != e:
                    element[e].absorber = element[element[e].absorber].absorber
                    e = element[e].absorber
                if self.mark[e] != self.stamp:
                    self.mark[e] = self.stamp
                    entries[n_elements] = e
                    n_elements += 1
        memcpy(entries + n_elements, self.scratch, n_variables * sizeof(index_t))
        node.n_elements, node.length, node.credit = n_elements, n_elements + n_variables, 0

    cdef index_t count_neighbours(self, index_t i) noexcept nogil:
        """Give i its exact degree. Returns the most neighbours that share one element."""
        cdef Node* node = &self.node[i]
        cdef index_t* entries = self.lists + node.start
        cdef const index_t* members
        cdef offset_t* mark = self.mark
        cdef index_t k, t, j, degree = 0, largest = 0
        self.stamp += 1
        cdef offset_t stamp = self.stamp
        mark[i] = stamp
        for k in range(node.n_elements):
            largest = max(largest, self.element[entries[k]].size - self.weight[i])
            members = self.lists + self.node[entries[k]].start
            for t in range(self.node[entries[k]].length):
                j = members[t]
                degree += self.weight[j] * (mark[j] != stamp)
                mark[j] = stamp
        for k in range(node.n_elements, node.length):
            degree += self.weight[entries[k]] * (mark[entries[k]] != stamp)
        node.degree = degree
        return largest

    # One elimination.

    cdef void form_clique(self, index_t pivot) noexcept nogil:
        """Turn the pivot into an element that absorbs the elements round it."""
        cdef Node* node = &self.node[pivot]
        cdef const index_t* entries = self.lists + node.start
        cdef index_t k, e, length = 0
        if self.cliques_end + self.remaining > self.capacity:
            self.compact_cliques()
        cdef index_t* clique = self.lists + self.cliques_end
        self.remaining -= self.weight[pivot]
        self.weight[pivot] = 0
        for k in range(node.n_elements):
            e = entries[k]
            if self.element[e].absorber == e:
                self.element[e].absorber = pivot
                length += claim_variables(
                    self.lists + self.node[e].start, self.node[e].length, self.weight,
                    clique + length,
                )
        length += claim_variables(
            entries + node.n_elements, node.length - node.n_elements, self.weight, clique + length
        )
        node.start, node.length = self.cliques_end, length
        self.element[pivot].size = 0
        self.pivots[self.n_pivots] = pivot
        self.n_pivots += 1

    cdef void compact_cliques(self) noexcept nogil:
        cdef index_t k, t, e, j
        cdef offset_t start, end = self.cliques_start
        for k in range(self.n_pivots):
            e = self.pivots[k]
            if self.element[e].absorber == e:
                start = end
                for t in range(self.node[e].length):
                    j = self.lists[self.node[e].start + t]
                    self.lists[end] = j
                    end += self.weight[j] != 0
                self.node[e].start, self.node[e].length = start, end - start
        self.cliques_end = end

    cdef void measure_elements(self, index_t pivot) noexcept nogil:
        """Choose the candidates, and find |L_e - L_p| for each of their elements e."""
        cdef const index_t* clique = self.lists + self.node[pivot].start
        cdef const index_t* entries
        cdef index_t k, t, i, weight, length = self.node[pivot].length, count = 0
        cdef offset_t grant, allowance = SCAN_BASE + SCAN_RATE * <offset_t>length
        cdef offset_t far = <offset_t>(FAR_RATIO * self.node[pivot].degree) + FAR_MARGIN
        cdef Node* node
        cdef Element* element
        for k in range(length):
            i = clique[k]
            node = &self.node[i]
            grant = FAR_SCAN if node.degree > far else allowance
            if node.length > node.credit + grant:
                node.credit += grant
                continue
            self.dequeue(i)
            if node.credit:
                self.refresh(i)
            self.candidate[count].node = i
            count += 1
            entries, weight = self.lists + node.start, self.weight[i]
            for t in range(node.n_elements):
                element = &self.element[entries[t]]
                element.outside = weight + (
                    element.outside if element.seen_by == pivot else element.size
                )
                element.seen_by = pivot
        self.n_candidates = count
        if count < length:
            self.recount_small_elements(pivot, allowance)

    cdef void recount_small_elements(self, index_t pivot, offset_t allowance) noexcept nogil:
        """Stale variables of the clique still count as outside: correct that where it matters."""
        cdef const index_t* members
        cdef Node* node
        cdef index_t k, t, m, e, outside
        self.stamp += 1
        for k in range(self.n_candidates):
            node = &self.node[self.candidate[k].node]
            for t in range(node.n_elements):
                e = self.lists[node.start + t]
                if self.mark[e] == self.stamp or self.element[e].absorber != e:
                    continue
                self.mark[e] = self.stamp
                if self.node[e].length <= allowance:
                    members, outside = self.lists + self.node[e].start, 0
                    for m in range(self.node[e].length):
                        outside += max(self.weight[members[m]], 0)
                    self.element[e].outside = outside

    cdef void prune_lists(self, index_t pivot) noexcept nogil:
        """Drop what the new element covers from each candidate's list, and add the element.

        A candidate that is left with nothing else is eliminated together with the pivot.
        """
        cdef index_t* entries
        cdef index_t k, t, i, e, kept, n_elements, weight, count = 0
        cdef offset_t outside
        cdef uint32_t checksum
        cdef double covered
        cdef bint wants_cover = self.score == CLIQUE_FILL
        cdef Node* node
        cdef Element* element
        for k in range(self.n_candidates):
            i = self.candidate[k].node
            node = &self.node[i]
            entries = self.lists + node.start
            kept, outside, checksum, covered = 0, 0, 0, 0
            for t in range(node.n_elements):
                e = entries[t]
                element = &self.element[e]
                if element.absorber != e or e == pivot:
                    continue
                if element.outside == 0:
                    element.absorber = pivot
                    continue
                entries[kept] = e
                kept += 1
                outside += element.outside
                checksum += e
                if wants_cover:
                    covered += element.outside * (
                        2.0 * (element.size + self.weight[i]) - element.outside - 1
                    )
            n_elements = kept
            for t in range(node.n_elements, node.length):
                e = entries[t]
                weight = max(self.weight[e], 0)
                entries[kept] = e
                kept += weight > 0
                outside += weight
                checksum += e * (weight > 0)
            if kept == 0:
                self.remaining += self.weight[i]
                self.adopt(pivot, i)
                continue
            # The pivot or an absorbed element has left the list, so there is room.
            entries[kept] = entries[n_elements]
            entries[n_elements] = pivot
            node.n_elements, node.length = n_elements + 1, kept + 1
            self.candidate[count] = Candidate(
                i, <index_t>min(outside, self.n), NONE, checksum, covered
            )
            count += 1
        self.n_candidates = count

    cdef inline void adopt(self, index_t leader, index_t i) noexcept nogil:
        self.node[self.node[leader].last_member].next_member = i
        self.node[leader].last_member = self.node[i].last_member
        self.weight[i] = 0

    cdef void merge_twins(self) noexcept nogil:
        """Merge the candidates that have equal lists."""
        cdef Candidate* candidate = self.candidate
        cdef index_t k, other, i, j
        cdef uint32_t mask = 1
        if self.n_candidates < 2:
            return
        while mask < 2 * <uint32_t>self.n_candidates - 1:
            mask = 2 * mask + 1
        for k in range(self.n_candidates):
            i = candidate[k].node
            other = self.slot[candidate[k].checksum & mask] - 1
            candidate[k].same_slot = other
            while other != NONE:
                j = candidate[other].node
                if candidate[other].checksum == candidate[k].checksum and self.are_twins(i, j):
                    self.weight[j] += self.weight[i]
                    self.adopt(j, i)
                    break
                other = candidate[other].same_slot
            else:
                self.slot[candidate[k].checksum & mask] = k + 1
        for k in range(self.n_candidates):
            self.slot[candidate[k].checksum & mask] = 0

    cdef bint are_twins(self, index_t i, index_t j) noexcept nogil:
        cdef index_t t, length = self.node[i].length
        cdef const index_t* first = self.lists + self.node[i].start
        cdef const index_t* second = self.lists + self.node[j].start
        if self.node[j].length != length or self.node[i].first_bucket != self.node[j].first_bucket:
            return False
        self.stamp += 1
        for t in range(length):
            self.mark[first[t]] = self.stamp
        for t in range(length):
            if self.mark[second[t]] != self.stamp:
                return False
        return True

    cdef void requeue_clique(self, index_t pivot, index_t width) noexcept nogil:
        """Close the new element, and queue its variables under their new scores."""
        cdef index_t* clique = self.lists + self.node[pivot].start
        cdef index_t k, i, inside, length = 0, size = 0
        cdef Node* node
        for k in range(self.node[pivot].length):
            i = clique[k]
            clique[length] = i
            length += self.weight[i] != 0
            self.weight[i] = -self.weight[i]
            size += self.weight[i]
        self.node[pivot].length, self.element[pivot].size = length, size
        self.cliques_end += length
        for k in range(self.n_candidates):
            i = self.candidate[k].node
            if self.weight[i]:
                node, inside = &self.node[i], size - self.weight[i]
                node.degree = min(
                    <offset_t>self.candidate[k].outside + inside, self.remaining - self.weight[i]
                )
                self.enqueue(i, inside, self.candidate[k].covered)
        for k in range(length):
            i = clique[k]
            node = &self.node[i]
            if node.credit:
                inside = size - self.weight[i]
                node.degree = max(node.degree - width, inside)
                if node.degree < node.refile_below or node.degree < FAR_RATIO * size:
                    self.dequeue(i)
                    self.enqueue(i, inside, 0)


cdef inline index_t claim_variables(
    const index_t* entries, index_t length, index_t* weight, index_t* clique
) noexcept nogil:
    """Append the variables that are not yet in the clique. Returns how many."""
    cdef index_t k, j, w, count = 0
    for k in range(length):
        j = entries[k]
        w = weight[j]
        clique[count] = j
        count += w > 0
        weight[j] = min(w, -w)
    return count
