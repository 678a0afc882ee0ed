"""The lower triangle of A D A' over some of the columns of A, on a pattern found once.

A column adds d a a' in one of three ways. A short one has the target of each product listed.
Long ones are summed row by row in a dense accumulator. Nearly full ones are multiplied as a block.
"""

cimport cython
from libc.string cimport memset

import numpy as np

from ipmcore.base.dense cimport OVERREAD
from ipmcore.base.memory cimport index_data, offset_data
from ipmcore.base.pool cimport pool_of, share
from ipmcore.linalg.factory cimport require_memory

cdef int SHORT_LENGTH = 8
cdef offset_t SPARE_TARGETS = 500_000  # lists up to this size are cheap for any column length
cdef double DENSE_SHARE = 0.3  # of the rows; a block does ten products in the time of one
cdef int FEWEST_DENSE = 32
cdef int PANEL_WIDTH = 128
cdef int POLL_ROWS = 256
cdef double PATTERN_BYTES = 20  # an entry's row and value here, and its value in the factor
cdef offset_t TASK_PRODUCTS = 100_000  # the work that is worth handing to another thread


cdef struct Assembly:
    void* product
    const double* d
    double* out


cdef inline offset_t products(offset_t length) noexcept nogil:
    return length * (length + 1) // 2


cdef RowEntry* entries_by_row(
    Csc A, const index_t* columns, index_t count, offset_t* start, Arena arena
) except NULL:
    """The entries of these columns sorted by row. `start` has m + 2 zeros on entry."""
    cdef index_t i, j, k
    cdef offset_t p
    for k in range(count):
        for p in range(A.start[columns[k]], A.start[columns[k] + 1]):
            start[A.index[p] + 2] += 1
    for i in range(A.n_rows):
        start[i + 2] += start[i + 1]
    cdef RowEntry* entries = <RowEntry*>arena.zeros(start[A.n_rows + 1], sizeof(RowEntry))
    for k in range(count):
        j = columns[k]
        for p in range(A.start[j], A.start[j + 1]):
            entries[start[A.index[p] + 1]] = RowEntry(j, <index_t>(p - A.start[j]))
            start[A.index[p] + 1] += 1
    return entries


@cython.final
cdef class NormalProduct:
    """The rows in each column of A must be sorted. In the product the diagonal comes first."""

    def __init__(self, Csc A, Budget budget):
        self.arena, self.m = Arena(), A.n_rows
        self.attach(A, budget)

    cdef int attach(self, Csc A, Budget budget) except -1:
        self.A, self.budget, self.pool = A, budget, pool_of(budget)
        if self.gram is not None:
            self.gram.attach(budget)
        return 0

    cdef int find_pattern(self, const index_t* columns, index_t count) except -1:
        cdef Arena scratch = Arena()
        cdef const offset_t* a_start = self.A.start
        cdef const index_t* a_index = self.A.index
        cdef index_t i, k, m = self.m
        cdef offset_t* row_start = scratch.offsets(m + 2)
        cdef RowEntry* entries = entries_by_row(self.A, columns, count, row_start, scratch)
        cdef index_t* seen_by = scratch.indices(m)
        cdef offset_t e, p, size = 0, capacity = 2 * row_start[m] + 2 * <offset_t>m + 1
        self.indptr, self.indices = np.zeros(m + 1, np.int64), np.empty(capacity, np.int32)
        self.start = offset_data(self.indptr, m + 1)
        cdef index_t* index = index_data(self.indices, capacity)
        for i in range(m):
            if size + m + 1 > capacity:
                require_memory(size, PATTERN_BYTES * size, self.budget)
                capacity *= 2
                self.indices.resize(capacity, refcheck=False)
                index = index_data(self.indices, capacity)
            if i % POLL_ROWS == 0:
                self.budget.poll()
            index[size] = i
            size += 1
            for e in range(row_start[i], row_start[i + 1]):
                for p in range(
                    a_start[entries[e].column] + entries[e].place + 1,
                    a_start[entries[e].column + 1],
                ):
                    k = a_index[p]
                    index[size] = k
                    size += seen_by[k] != i + 1
                    seen_by[k] = i + 1
                if size - self.start[i] == m - i:
                    break
            self.start[i + 1] = size
        self.indices.resize(size, refcheck=False)
        self.index = index_data(self.indices, size)
        return 0

    cdef int prepare(self, const index_t* columns, index_t count) except -1:
        """Sort the columns into the three kinds. Only a product that will be used needs this."""
        cdef Arena scratch = Arena()
        cdef index_t* long_columns = scratch.indices(count)
        cdef index_t j, k, n_long = 0, n_full = 0
        cdef offset_t length, total = 0, long_products = 0, short_length = SHORT_LENGTH
        cdef double dense_length = max(DENSE_SHARE * self.m, SHORT_LENGTH)
        for k in range(count):
            length = self.A.start[columns[k] + 1] - self.A.start[columns[k]]
            n_full += length > dense_length
            total += products(length)
        if n_full < FEWEST_DENSE:
            dense_length = self.m
        if total <= SPARE_TARGETS:
            short_length *= 2
        if self.start[self.m] >> 32:
            short_length = 0
        self.short_columns = self.arena.indices(count)
        self.dense_columns = self.arena.indices(n_full)
        for k in range(count):
            j = columns[k]
            length = self.A.start[j + 1] - self.A.start[j]
            if length > dense_length:
                self.dense_columns[self.n_dense] = j
                self.n_dense += 1
            elif length <= short_length:
                self.short_columns[self.n_short] = j
                self.n_short += 1
            else:
                long_columns[n_long] = j
                n_long += 1
                long_products += products(length)
        self.find_targets()
        if n_long:
            self.long_start = self.arena.offsets(self.m + 2)
            self.accumulators = self.arena.reals(<offset_t>self.m * self.pool.threads)
            self.tasks = min(long_products // TASK_PRODUCTS + 1, <offset_t>self.m)
            self.long_entries = entries_by_row(
                self.A, long_columns, n_long, self.long_start, self.arena
            )
        if self.n_dense:
            self.panel = self.arena.reals(<offset_t>self.m * PANEL_WIDTH + OVERREAD)
            self.weights = self.arena.reals(PANEL_WIDTH)
            self.gram = DenseLDL(self.m, 0, self.n_dense, self.budget)
        return 0

    cdef int find_targets(self) except -1:
        cdef Arena scratch = Arena()
        cdef const offset_t* a_start = self.A.start
        cdef offset_t* row_start = scratch.offsets(self.m + 2)
        cdef RowEntry* entries = entries_by_row(
            self.A, self.short_columns, self.n_short, row_start, scratch
        )
        cdef offset_t* next_target = scratch.offsets(self.A.n_cols)
        cdef uint32_t* position = <uint32_t*>scratch.zeros(self.m, sizeof(uint32_t))
        cdef offset_t e, p, slot, total = 0
        cdef index_t i, j, k
        for k in range(self.n_short):
            j = self.short_columns[k]
            next_target[j] = total
            total += products(a_start[j + 1] - a_start[j])
        self.targets = <uint32_t*>self.arena.zeros(total, sizeof(uint32_t))
        for i in range(self.m):
            for p in range(self.start[i], self.start[i + 1]):
                position[self.index[p]] = <uint32_t>p
            for e in range(row_start[i], row_start[i + 1]):
                j = entries[e].column
                slot = next_target[j]
                for p in range(a_start[j] + entries[e].place, a_start[j + 1]):
                    self.targets[slot] = position[self.A.index[p]]
                    slot += 1
                next_target[j] = slot
        return 0

    cdef int assemble(self, const double* d, double* out) except -1 nogil:
        cdef Assembly assembly = Assembly(<void*>self, d, out)
        memset(out, 0, self.start[self.m] * sizeof(double))
        self.add_short(d, out)
        if self.long_entries != NULL:
            self.pool.run(long_task, &assembly, self.tasks)
        if self.n_dense:
            self.add_dense(d, out)
        return 0

    cdef void add_short(self, const double* d, double* out) noexcept nogil:
        cdef const uint32_t* target = self.targets
        cdef const offset_t* a_start = self.A.start
        cdef const double* a
        cdef Py_ssize_t j, k, p, q, length
        cdef double weight
        for k in range(self.n_short):
            j = self.short_columns[k]
            a, length = self.A.value + a_start[j], a_start[j + 1] - a_start[j]
            for p in range(length):
                weight = d[j] * a[p]
                for q in range(p, length):
                    out[target[0]] += weight * a[q]
                    target += 1

    cdef void add_long(
        self, const double* d, double* out, index_t first_row, index_t last_row, double* accumulator
    ) noexcept nogil:
        cdef const offset_t* a_start = self.A.start
        cdef const index_t* a_index = self.A.index
        cdef const double* a_value = self.A.value
        cdef offset_t e, p, first
        cdef index_t i, j
        cdef double weight
        for i in range(first_row, last_row):
            if self.long_start[i] == self.long_start[i + 1]:
                continue
            for e in range(self.long_start[i], self.long_start[i + 1]):
                j = self.long_entries[e].column
                first = a_start[j] + self.long_entries[e].place
                weight = d[j] * a_value[first]
                for p in range(first, a_start[j + 1]):
                    accumulator[a_index[p]] += weight * a_value[p]
            for p in range(self.start[i], self.start[i + 1]):
                out[p] += accumulator[self.index[p]]
                accumulator[self.index[p]] = 0

    cdef int add_dense(self, const double* d, double* out) except -1 nogil:
        cdef Py_ssize_t i, j, k, width, first = 0, m = self.m
        cdef offset_t p
        self.gram.load(NULL)
        while first < self.n_dense:
            width = min(PANEL_WIDTH, self.n_dense - first)
            memset(self.panel, 0, m * width * sizeof(double))
            for k in range(width):
                j = self.dense_columns[first + k]
                self.weights[k] = -d[j]
                for p in range(self.A.start[j], self.A.start[j + 1]):
                    self.panel[k * m + self.A.index[p]] = self.A.value[p]
            self.gram.subtract_gram(self.panel, m, width, self.weights)
            first += width
        for i in range(m):
            for p in range(self.start[i], self.start[i + 1]):
                out[p] += self.gram.matrix[i * self.gram.stride + self.index[p]]
        return 0


cdef int long_task(void* context, Py_ssize_t task, int worker) except -1 nogil:
    cdef Assembly* job = <Assembly*>context
    cdef Py_ssize_t m = (<NormalProduct>job.product).m, tasks = (<NormalProduct>job.product).tasks
    (<NormalProduct>job.product).add_long(
        job.d, job.out, share(m, task, tasks), share(m, task + 1, tasks),
        (<NormalProduct>job.product).accumulators + worker * m,
    )
    return (<NormalProduct>job.product).budget.poll() if worker == 0 else 0
