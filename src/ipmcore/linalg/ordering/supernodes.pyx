"""Group the columns of a factor into blocks, and predict what they cost.

A block is a *thin column*, which is short and has only thin columns below it in the tree, or a
*supernode*: columns that are stored as one dense trapezoid, if need be with some zeros.
"""

cimport cython
from libc.math cimport ceil

from ipmcore.base.costs cimport (
    PER_FACTOR_COLUMN,
    PER_FACTOR_ENTRY,
    PER_FACTOR_ROW,
    PER_FACTOR_SUPERNODE,
    PER_FLOP,
    PER_SCATTERED_ENTRY,
    PER_SOLVE_COLUMN,
    PER_SOLVE_ENTRY,
    PER_SOLVE_ROW,
    PER_SOLVE_SUPERNODE,
    PER_THIN_ENTRY,
    PER_THIN_PRODUCT,
    SOLVES_PER_FACTORISATION,
)

cdef double TYPICAL_PANEL = 128

# A chain of columns stays thin while it needs at most this many products.
cdef double THIN_PRODUCTS = 330
# Thin columns address the factor with 32 bits.
cdef double THIN_FACTOR_ENTRIES = 1e9

cdef enum:
    NONE = -1


cdef double factor_seconds(double width, double below) noexcept nogil:
    """To factor a block with `below` rows under its diagonal part. Width 0 is a thin column."""
    if width == 0:
        return PER_FACTOR_COLUMN + below * (PER_FACTOR_ENTRY + PER_THIN_PRODUCT * (below + 1) / 2)
    cdef double per_panel = (
        PER_FACTOR_SUPERNODE + below * (PER_FACTOR_ROW + PER_SCATTERED_ENTRY * below / 2)
    )
    return max(1.0, width / TYPICAL_PANEL) * per_panel + width * (
        PER_FACTOR_COLUMN
        + PER_FACTOR_ENTRY * (below + width / 2)
        + PER_FLOP * (below * (below + width) + width * width / 3)
    )


cdef double solve_seconds(double width, double below) noexcept nogil:
    """The block's part in one forward and one backward substitution."""
    if width == 0:
        return PER_SOLVE_COLUMN + PER_THIN_ENTRY * below
    return PER_SOLVE_SUPERNODE + PER_SOLVE_ROW * below + width * (
        PER_SOLVE_COLUMN + PER_SOLVE_ENTRY * (below + width / 2)
    )


cdef inline double iteration_seconds(double width, double below) noexcept nogil:
    return factor_seconds(width, below) + SOLVES_PER_FACTORISATION * solve_seconds(width, below)


@cython.final
cdef class Supernodes:
    """A block is known by its last column. Its columns need not be consecutive in the tree."""

    def __init__(self, EliminationTree tree not None):
        cdef index_t n = tree.size
        cdef Arena scratch = Arena()
        self.tree, self.arena = tree, Arena()
        self.last, self.width = self.arena.indices(n), self.arena.indices(n)
        with nogil:
            self.find_chains()
            if self.factor_nnz < THIN_FACTOR_ENTRIES:
                self.mark_thin(<char*>scratch.zeros(n + 1, 1))
            self.merge(scratch.indices(n + 1), scratch.indices(n))
            self.predict()

    cdef void find_chains(self) noexcept nogil:
        """Join the consecutive columns that have one pattern."""
        cdef const index_t* count = self.tree.count
        cdef index_t j, n = self.tree.size
        for j in range(n - 1, -1, -1):
            if self.tree.parent[j] == j + 1 < n and count[j] == count[j + 1] + 1:
                self.last[j] = self.last[j + 1]
            else:
                self.last[j] = j
            self.width[self.last[j]] += 1
            self.factor_nnz += count[j] + 1.0
            self.flops += (count[j] + 1.0) * (count[j] + 1.0)

    cdef void mark_thin(self, char* has_supernode_below) noexcept nogil:
        cdef const index_t* count = self.tree.count
        cdef index_t j, last, first = 0
        cdef double products
        cdef bint thin
        while first < self.tree.size:
            last, products, thin = self.last[first], 0, count[first] <= THIN_COUNT
            for j in range(first, last + 1):
                products += count[j] * (count[j] + 1.0) / 2
                thin &= not has_supernode_below[j]
            if thin and products <= THIN_PRODUCTS:
                for j in range(first, last + 1):
                    self.last[j], self.width[j] = j, 0
            else:
                has_supernode_below[self.tree.parent[last]] = True
            first = last + 1

    cdef void merge(self, index_t* child, index_t* sibling) noexcept nogil:
        """Merge each supernode into its parent where that is predicted to save time.

        The longest child has the first turn. The lists store columns plus one.
        """
        cdef const index_t* count = self.tree.count
        cdef index_t* width = self.width
        cdef index_t j, c, parent, n = self.tree.size
        for j in range(n):
            if width[j] == 0:
                continue
            c = child[j] - 1
            while c != NONE:
                if iteration_seconds(width[j] + width[c], count[j]) <= (
                    iteration_seconds(width[j], count[j]) + iteration_seconds(width[c], count[c])
                ):
                    width[j] += width[c]
                    width[c], self.last[c] = 0, j
                c = sibling[c] - 1
            if self.tree.parent[j] < n:
                parent = self.last[self.tree.parent[j]]
                c = child[parent] - 1
                if c == NONE or count[j] >= count[c]:
                    sibling[j], child[parent] = c + 1, j + 1
                else:
                    sibling[j], sibling[c] = sibling[c], j + 1
        for j in range(n - 1, -1, -1):
            self.last[j] = self.last[self.last[j]]

    cdef void predict(self) noexcept nogil:
        cdef index_t j
        cdef double width, below
        for j in range(self.tree.size):
            if self.last[j] != j:
                continue
            width, below = self.width[j], self.tree.count[j]
            self.factor_cost += factor_seconds(width, below)
            self.solve_cost += solve_seconds(width, below)
            if width == 0:
                self.bytes += 12 * below + 2 * below * (below + 1)
            else:
                self.bytes += 8 * width * (below + (width + min(width, 2 * TYPICAL_PANEL)) / 2)
                self.bytes += 48 + 8 * ceil(width / TYPICAL_PANEL) * (below + width / 2)
        self.bytes += 100.0 * self.tree.size
