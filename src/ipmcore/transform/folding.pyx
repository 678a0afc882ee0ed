"""Folding an LP by its symmetry (Grohe, Kersting, Mladenov and Selman, 2014).

Averaging x and y over the cells of an equitable partition keeps them feasible, and keeps both
objectives. So the columns of a cell C may share one value, and the rows of a cell R are then equal:

    A[R, C] = sum of a_ij over j in C, for any i in R;    c[C] = |C| c_j

The bounds stay. The way back is x_j = x[C] and y_i = y[R] / |R|, for certificates too.
"""

cimport cython
from libc.math cimport fabs

from ipmcore.base.algebra cimport best_storage
from ipmcore.base.matrix cimport Column, Csc, append, column, column_length, empty_csc, end_column
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport offset_t
from ipmcore.base.vectors cimport fill
from ipmcore.model.model cimport blank_model, is_lp
from ipmcore.transform.chain cimport PointKind
from ipmcore.transform.equitable cimport Partition, worthwhile_partition

cdef Py_ssize_t SMALLEST_MODEL = 1000  # entries: below this, fixed costs make up most of a solve
# Folding costs about one cheap iteration, so it must remove this share of the rows and entries.
cdef double LEAST_SAVING = 0.05
cdef double CANCELLED = 1e-15  # a sum this small beside its terms is zero


cpdef Folded fold(Model model, Budget budget):
    """A new chain, or None if the model is no LP or has too little symmetry to pay."""
    if not is_lp(model) or model.A.nnz < SMALLEST_MODEL:
        return None
    cdef Partition partition = worthwhile_partition(model, LEAST_SAVING, budget)
    return None if partition is None else Folded(Transform(model), partition)


@cython.final
cdef class Folded(Transform):
    """One column or row for each cell, in the order of the cells' first members."""

    def __init__(self, Transform previous not None, Partition partition not None):
        cdef Model model = previous.model
        cdef Arena scratch = Arena()
        cdef index_t* number = scratch.indices(partition.n_cells)  # counted from 1
        cdef index_t* leader = scratch.indices(partition.n_cells)
        cdef index_t* image = scratch.indices(partition.n_nodes)
        cdef index_t k, v, n = 0, size = 0
        for v in range(partition.n_nodes):
            if number[partition.colour[v]] == 0:
                number[partition.colour[v]], leader[size] = size + 1, v
                size += 1
                n += v < model.n
            image[v] = number[partition.colour[v]] - 1
        cdef Csc A = summed_rows(partition.rows, leader + n, size - n, image, n).transpose()
        self.follow(previous, blank_model(best_storage(A, A.nnz), None))
        self.image, self.count = self.arena.indices(partition.n_nodes), self.arena.indices(size)
        for v in range(partition.n_nodes):
            self.image[v] = image[v]
            self.count[image[v]] += 1
        for k in range(size):
            self.model.lower[k] = model.lower[leader[k]]
            self.model.upper[k] = model.upper[leader[k]]
        for k in range(n):
            self.model.c[k] = self.count[k] * model.c[leader[k]]
        self.model.offset = model.offset

    cdef int undo(self, PointKind kind) except -1:
        cdef index_t k, v, n = self.previous.model.n
        for v in range(n):
            self.previous.x[v] = self.x[self.image[v]]
        for v in range(self.previous.model.m):
            k = self.image[n + v]
            self.previous.y[v] = self.y[k - self.model.n] / self.count[k]
        return 0

    cdef int redo(self) except -1:
        """The mean of x and the sum of y over each cell."""
        cdef index_t v, n = self.previous.model.n
        fill(self.model.n, 0, self.x)
        fill(self.model.m, 0, self.y)
        for v in range(n):
            self.x[self.image[v]] += self.previous.x[v]
        for v in range(self.model.n):
            self.x[v] /= self.count[v]
        for v in range(self.previous.model.m):
            self.y[self.image[n + v] - self.model.n] += self.previous.y[v]
        return 0


cdef Csc summed_rows(Csc rows, const index_t* leader, index_t m, const index_t* image, index_t n):
    """The transpose of the folded matrix, from that of A and a node of each cell of rows."""
    cdef Arena scratch = Arena()
    cdef double* total = scratch.reals(n)
    cdef double* mass = scratch.reals(n)
    cdef offset_t p, room = 0
    cdef index_t i, j
    cdef Column entries
    for i in range(m):
        room += column_length(rows, leader[i] - rows.n_rows)
    cdef Csc summed = empty_csc(n, m, room)
    for i in range(m):
        entries = column(rows, leader[i] - rows.n_rows)
        for p in range(entries.size):
            total[image[entries.row[p]]] += entries.value[p]
            mass[image[entries.row[p]]] += fabs(entries.value[p])
        for p in range(entries.size):
            j = image[entries.row[p]]
            if fabs(total[j]) > CANCELLED * mass[j]:
                append(summed, i, j, total[j])
            total[j] = mass[j] = 0
        end_column(summed, i)
    return summed
