"""The adjacency structure of a symmetric matrix."""

cimport cython

import numpy as np

from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport index_data, offset_data


@cython.final
cdef class Graph:
    """Node i is joined to neighbour[start[i]:start[i + 1]], and never to itself.

    `lower` is a lower triangle with the diagonal entry first in each column.
    """

    def __init__(self, Csc lower not None):
        cdef index_t i, j, n = lower.n_cols
        cdef const offset_t* column = lower.start
        cdef const index_t* row = lower.index
        cdef offset_t p
        require_lower_triangle(lower)
        self.size = n
        self.indptr = np.zeros(<Py_ssize_t>n + 1, np.int64)
        self.indices = np.empty(2 * (lower.nnz - n), np.int32)
        cdef offset_t* start = offset_data(self.indptr, <Py_ssize_t>n + 1)
        cdef index_t* neighbour = index_data(self.indices, 2 * (lower.nnz - n))
        self.start, self.neighbour = start, neighbour
        with nogil:
            for j in range(n):
                start[j] += column[j + 1] - column[j] - 1
                for p in range(column[j] + 1, column[j + 1]):
                    start[row[p]] += 1
            for j in range(n):
                start[j + 1] += start[j]
            # start[i] is now the end of list i, and moves to its beginning as the list fills.
            for j in range(n - 1, -1, -1):
                start[j] -= column[j + 1] - column[j] - 1
                for p in range(column[j] + 1, column[j + 1]):
                    i = row[p]
                    neighbour[start[j] + p - column[j] - 1] = i
                    start[i] -= 1
                    neighbour[start[i]] = j


cdef int require_lower_triangle(Csc lower) except -1:
    cdef index_t j, n = lower.n_cols
    cdef offset_t p
    cdef bint wrong = lower.n_rows != n
    for j in range(n):
        if lower.start[j] >= lower.start[j + 1] or lower.index[lower.start[j]] != j:
            raise ValueError(f"column {j} does not start with its diagonal entry")
        for p in range(lower.start[j] + 1, lower.start[j + 1]):
            wrong |= (lower.index[p] <= j) | (lower.index[p] >= n)
    if wrong:
        raise ValueError("the matrix is not a square lower triangle")
    return 0
