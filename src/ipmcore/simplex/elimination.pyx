"""Sparse Gaussian elimination of a rectangular matrix, which also reveals its rank."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from ipmcore.base.types cimport in_vector, out_vector, vectorised
from ipmcore.simplex.lines cimport begin, end, first, put, remove
from ipmcore.simplex.positions cimport delete, insert, is_long, locate

cdef int SEARCHED_LINES = 4  # rows and columns compared for one pivot
cdef double CANCELLATION = 1e-14  # a difference this small against its terms is zero
cdef double LOOKUP_COST = 4  # of an entry of a long line, in operations
cdef double INDEXING_INTERVAL = 10  # entries visited, for each entry and line that is left
cdef double DENSE_SHARE = 0.3  # what is left is factored as a dense block once it is this full,
cdef index_t DENSE_WIDTH = 16  # and this wide


@cython.final
cdef class Elimination:
    """Pivots on singletons, then by Markowitz's rule, then on a dense block.

    The caller fills `cols` and calls `run`. Step k pivots on (pivot_row[k], pivot_col[k]). Line k
    of `lower` holds its multipliers by row, and line k of `upper` the rest of its row by column.

    A pivot exceeds `smallest_pivot`, and weight[i] |a_ij| is at least `threshold` times the
    largest such product in its column. A column with no such entry is dependent and gets no step.
    Row singletons cause no growth, so they meet the threshold only under `guard_singletons`.

    A dense row or column meets most pivots, so it is never scanned for one: `Positions` finds its
    entries.
    """

    def __init__(self, index_t max_rows, index_t max_cols, Budget budget):
        cdef Py_ssize_t i, longest = max(max_rows, max_cols), steps = min(max_rows, max_cols)
        cdef Arena arena = Arena()
        self.arena, self.budget = arena, budget
        self.cols, self.rows = Lines(max_cols), Lines(max_rows)
        self.in_cols, self.in_rows = Positions(self.cols, max_cols), Positions(self.rows, max_rows)
        self.lower, self.upper = Lines(steps), Lines(steps)
        self.pivot_row, self.pivot_col = arena.indices(steps), arena.indices(steps)
        self.pivot_value = arena.reals(steps)
        self.row_step, self.col_step = arena.indices(max_rows), arena.indices(max_cols)
        self.remaining, self.queue = arena.indices(longest), arena.indices(longest)
        self.col_size, self.multiplier = arena.reals(max_cols), arena.reals(max_rows)
        self.visited, self.weight = arena.indices(max_rows), arena.reals(max_rows)
        new_buckets(&self.row_buckets, arena, longest)
        new_buckets(&self.col_buckets, arena, longest)
        for i in range(max_rows):
            self.weight[i] = 1

    cdef int run(self, index_t n_rows, index_t n_cols) except -1 nogil:
        cdef Pivot pivot
        cdef index_t j
        self.n_rows, self.n_cols, self.rank, self.operations = n_rows, n_cols, 0, 0
        self.next_indexing = self.in_rows.scanned = self.in_cols.scanned = 0
        self.rows.transpose(self.cols, n_cols, n_rows)
        self.lower.clear(min(n_rows, n_cols))
        self.upper.clear(min(n_rows, n_cols))
        memset(self.row_step, -1, n_rows * sizeof(index_t))
        memset(self.col_step, -1, n_cols * sizeof(index_t))
        for j in range(n_cols):
            self.col_size[j] = -1
        self.take_column_singletons()
        self.take_row_singletons()
        if self.rank == min(n_rows, n_cols):
            return 0
        self.gather_nucleus()
        while self.live_cols:
            if self.live_cols >= DENSE_WIDTH and (
                self.live_entries > DENSE_SHARE * self.live_rows * self.live_cols
            ):
                return self.finish_dense()
            if self.rank % 64 == 0:
                self.budget.poll()
            if self.entries_visited() >= self.next_indexing:
                self.index_long_lines()
            pivot = self.search()
            if pivot.row >= 0:
                self.eliminate(pivot.row, pivot.col)
        return 0

    cdef void record(self, index_t i, index_t j, double value) noexcept nogil:
        self.pivot_row[self.rank], self.pivot_col[self.rank] = i, j
        self.pivot_value[self.rank] = value
        self.row_step[i] = self.col_step[j] = self.rank
        self.rank += 1

    cdef double size_of(self, index_t j) noexcept nogil:
        """The largest weighted entry of column j that could be a pivot, cached."""
        cdef offset_t p
        cdef index_t i
        cdef double size = 0, entry
        if self.col_size[j] < 0:
            for p in range(first(self.cols, j), end(self.cols, j)):
                i, entry = self.cols.index[p], fabs(self.cols.value[p])
                if entry > self.smallest_pivot and self.row_step[i] < 0:
                    size = max(size, entry * self.weight[i])
            self.col_size[j] = size
        return self.col_size[j]

    cdef double quality(self, index_t i, index_t j, double value) noexcept nogil:
        """The weighted size of an entry relative to its column, from 0 to 1."""
        if fabs(value) <= self.smallest_pivot:
            return 0
        return fabs(value) * self.weight[i] / self.size_of(j)

    cdef int take_column_singletons(self) except -1 nogil:
        cdef index_t i, j, other, step, taken = 0, queued = 0
        cdef offset_t p
        for j in range(self.n_cols):
            self.remaining[j] = self.cols.line[j].count
            if self.remaining[j] == 1:
                self.queue[queued] = j
                queued += 1
        while taken < queued:
            j = self.queue[taken]
            taken += 1
            if self.remaining[j] != 1:
                continue
            p = first(self.cols, j)
            while self.row_step[self.cols.index[p]] >= 0:
                p += 1
            if fabs(self.cols.value[p]) <= self.smallest_pivot:
                continue
            i, step = self.cols.index[p], self.rank
            self.record(i, j, self.cols.value[p])
            begin(self.upper, step, self.rows.line[i].count - 1)
            for p in range(first(self.rows, i), end(self.rows, i)):
                other = self.rows.index[p]
                if other != j:
                    put(self.upper, step, other, self.rows.value[p])
                    self.remaining[other] -= 1
                    if self.remaining[other] == 1:
                        self.queue[queued] = other
                        queued += 1
        return 0

    cdef int take_row_singletons(self) except -1 nogil:
        cdef index_t i, j, other, step, taken = 0, queued = 0
        cdef offset_t p
        cdef double value
        for i in range(self.n_rows):
            self.remaining[i] = self.rows.line[i].count
            if self.remaining[i] == 1 and self.row_step[i] < 0:
                self.queue[queued] = i
                queued += 1
        while taken < queued:
            i = self.queue[taken]
            taken += 1
            if self.remaining[i] != 1:
                continue
            p = first(self.rows, i)
            while self.col_step[self.rows.index[p]] >= 0:
                p += 1
            j, value, step = self.rows.index[p], self.rows.value[p], self.rank
            if fabs(value) <= self.smallest_pivot or (
                self.guard_singletons and self.quality(i, j, value) < self.threshold
            ):
                continue
            self.record(i, j, value)
            begin(self.lower, step, self.cols.line[j].count - 1)
            for p in range(first(self.cols, j), end(self.cols, j)):
                other = self.cols.index[p]
                if self.row_step[other] < 0:
                    put(self.lower, step, other, self.cols.value[p] / value)
                    self.remaining[other] -= 1
                    if self.remaining[other] == 1:
                        self.queue[queued] = other
                        queued += 1
        return 0

    cdef void gather_nucleus(self) noexcept nogil:
        """Strip the singletons from the other lines. From here on, `rows` is only a pattern."""
        cdef index_t i, j
        clear_buckets(&self.row_buckets, max(self.n_rows, self.n_cols))
        clear_buckets(&self.col_buckets, max(self.n_rows, self.n_cols))
        self.live_rows = self.live_cols = self.live_entries = 0
        for j in range(self.n_cols):
            if self.col_step[j] < 0:
                keep_unpivoted(self.cols, j, self.row_step)
                refile(&self.col_buckets, j, self.cols.line[j].count)
                self.live_cols += 1
                self.live_entries += self.cols.line[j].count
        for i in range(self.n_rows):
            if self.row_step[i] < 0:
                keep_unpivoted(self.rows, i, self.col_step)
                self.visited[i] = -1
                self.live_rows += 1
                self.file_row(i)

    cdef double entries_visited(self) noexcept nogil:
        return self.operations + self.in_rows.scanned + self.in_cols.scanned

    cdef int index_long_lines(self) except -1 nogil:
        """Fill changes which lines are long, so this is repeated once other work has paid."""
        cdef index_t j
        self.next_indexing = self.entries_visited() + INDEXING_INTERVAL * (
            self.live_entries + self.n_rows + self.n_cols
        )
        for j in range(self.n_cols):
            if is_long(self.in_cols, j):
                self.col_size[j] = -1
        self.in_cols.index_long_lines(self.n_cols, self.col_step)
        return self.in_rows.index_long_lines(self.n_rows, self.row_step)

    cdef void file_row(self, index_t i) noexcept nogil:
        """Note the new count of a row that was live."""
        if self.rows.line[i].count:
            refile(&self.row_buckets, i, self.rows.line[i].count)
        else:
            unfile(&self.row_buckets, i)
            self.live_rows -= 1

    cdef void retire_column(self, index_t j) noexcept nogil:
        cdef offset_t p
        for p in range(first(self.cols, j), end(self.cols, j)):
            delete(self.in_rows, self.cols.index[p], locate(self.in_rows, self.cols.index[p], j))
        unfile(&self.col_buckets, j)
        self.live_cols -= 1
        self.live_entries -= self.cols.line[j].count

    cdef bint offer(self, Pivot* best, index_t i, index_t j, double value) noexcept nogil:
        """Keep the entry if it is the best pivot so far, and say whether it is stable."""
        cdef double quality = self.quality(i, j, value)
        cdef double merit = (self.rows.line[i].count - 1.0) * (self.cols.line[j].count - 1.0)
        if quality < self.threshold:
            return False
        if merit < best.merit or (merit == best.merit and quality > best.quality):
            best.row, best.col, best.merit, best.quality = i, j, merit, quality
        return True

    cdef Pivot search(self) noexcept nogil:
        """A stable entry of a short line with the least bound on fill, (r - 1)(c - 1).

        Where it meets a dependent column, it retires that and returns row -1.
        """
        cdef Pivot best
        cdef index_t count, i, j, following, searched = 0
        cdef offset_t p
        cdef bint stable
        best.row, best.col, best.merit, best.quality = -1, -1, INFINITY, 0
        for count in range(max(self.live_rows, self.live_cols) + 1):
            j = self.col_buckets.head[count]
            while j >= 0:
                if is_long(self.in_cols, j):
                    self.col_size[j] = -1  # it was only a bound
                if self.size_of(j) == 0:
                    self.retire_column(j)
                    for p in range(first(self.cols, j), end(self.cols, j)):
                        self.file_row(self.cols.index[p])
                    best.row = -1
                    return best
                for p in range(first(self.cols, j), end(self.cols, j)):
                    self.offer(&best, self.cols.index[p], j, self.cols.value[p])
                searched += 1
                if searched >= SEARCHED_LINES or best.merit <= (count - 1.0) * (count - 1.0):
                    return best
                j = self.col_buckets.next[j]
            i = self.row_buckets.head[count]
            while i >= 0:
                following, stable = self.row_buckets.next[i], False
                for p in range(first(self.rows, i), end(self.rows, i)):
                    j = self.rows.index[p]
                    stable |= self.offer(&best, i, j, self.cols.value[locate(self.in_cols, j, i)])
                if stable:
                    searched += 1
                    if searched >= SEARCHED_LINES or best.merit <= count * (count - 1.0):
                        return best
                else:
                    unfile(&self.row_buckets, i)  # not worth another look until it changes
                i = following
        return best

    cdef int eliminate(self, index_t i, index_t j) except -1 nogil:
        cdef index_t other, step = self.rank
        cdef offset_t p, q
        cdef double value = self.cols.value[locate(self.in_cols, j, i)]
        self.record(i, j, value)
        self.retire_column(j)
        unfile(&self.row_buckets, i)
        self.live_rows -= 1
        begin(self.lower, step, self.cols.line[j].count - 1)
        for p in range(first(self.cols, j), end(self.cols, j)):
            other = self.cols.index[p]
            if other != i:
                self.multiplier[other] = self.cols.value[p] / value
                put(self.lower, step, other, self.multiplier[other])
        begin(self.upper, step, self.rows.line[i].count)
        for p in range(first(self.rows, i), end(self.rows, i)):
            other = self.rows.index[p]
            self.live_entries -= self.cols.line[other].count
            q = locate(self.in_cols, other, i)
            value = self.cols.value[q]
            put(self.upper, step, other, value)
            delete(self.in_cols, other, q)
            if is_long(self.in_cols, other):
                self.update_long_column(other, step, value)
            else:
                if self.lower.line[step].count:
                    self.update_column(other, step, value)
                self.col_size[other] = -1
            self.live_entries += self.cols.line[other].count
            refile(&self.col_buckets, other, self.cols.line[other].count)
        for p in range(first(self.lower, step), end(self.lower, step)):
            other = self.lower.index[p]
            self.multiplier[other], self.visited[other] = 0, -1
            self.file_row(other)
        return 0

    cdef int update_column(self, index_t j, index_t step, double factor) except -1 nogil:
        """Column j -= factor * multipliers."""
        cdef index_t* index = self.cols.index
        cdef double* value = self.cols.value
        cdef const double* multiplier = self.multiplier
        cdef index_t i, fill = self.lower.line[step].count
        cdef offset_t p
        cdef double change
        self.operations += self.cols.line[j].count + fill
        for p in range(end(self.cols, j) - 1, first(self.cols, j) - 1, -1):
            i = index[p]
            if multiplier[i] != 0:
                change = factor * multiplier[i]
                value[p] -= change
                self.visited[i] = j
                fill -= 1
                if fabs(value[p]) <= CANCELLATION * fabs(change):
                    remove(self.cols, j, p)
                    delete(self.in_rows, i, locate(self.in_rows, i, j))
        if fill:
            for p in range(first(self.lower, step), end(self.lower, step)):
                i = self.lower.index[p]
                if self.visited[i] != j and multiplier[i] != 0:
                    insert(self.in_cols, j, i, -factor * multiplier[i])
                    insert(self.in_rows, i, j, 0)
        return 0

    cdef int update_long_column(self, index_t j, index_t step, double factor) except -1 nogil:
        """The same, in time proportional to the multipliers. Its cached size stays a bound."""
        cdef index_t i
        cdef offset_t p, q
        cdef double change, value
        self.operations += LOOKUP_COST * self.lower.line[step].count
        for p in range(first(self.lower, step), end(self.lower, step)):
            i, change = self.lower.index[p], factor * self.lower.value[p]
            q = locate(self.in_cols, j, i)
            value = -change if q < 0 else self.cols.value[q] - change
            if fabs(value) <= CANCELLATION * fabs(change):
                if q >= 0:
                    delete(self.in_cols, j, q)
                    delete(self.in_rows, i, locate(self.in_rows, i, j))
            elif q >= 0:
                self.cols.value[q] = value
            else:
                insert(self.in_cols, j, i, value)
                insert(self.in_rows, i, j, 0)
            if self.col_size[j] >= 0:
                self.col_size[j] = max(self.col_size[j], fabs(value) * self.weight[i])
        return 0

    cdef int finish_dense(self) except -1 nogil:
        """Copy what is left to a block with the rows in `queue` and the columns in `remaining`."""
        cdef index_t i, j, height = 0, width = 0
        cdef offset_t p
        for i in range(self.n_rows):
            if self.row_step[i] < 0 and self.rows.line[i].count:
                self.queue[height], self.visited[i] = i, height
                height += 1
        cdef double* block = <double*>calloc(<size_t>height * self.live_cols + 1, sizeof(double))
        if block == NULL:
            with gil:
                raise MemoryError("the factors of the basis do not fit in memory")
        for i in range(height + 1):  # short columns first, for the least fill
            j = self.col_buckets.head[i]
            while j >= 0:
                for p in range(first(self.cols, j), end(self.cols, j)):
                    block[<offset_t>width * height + self.visited[self.cols.index[p]]] = (
                        self.cols.value[p]
                    )
                self.remaining[width] = j
                width += 1
                j = self.col_buckets.next[j]
        try:
            self.factor_dense(block, height, width)
        finally:
            free(block)
        return 0

    cdef int factor_dense(self, double* block, index_t height, index_t width) except -1 nogil:
        """Partial pivoting. The pivot row changes places with the last live one."""
        cdef index_t* row = self.queue
        cdef index_t i, j, k, best, step, live = height
        cdef double* column
        cdef double* other
        cdef double size, value
        for j in range(width):
            self.budget.poll()
            column, best, size = block + <offset_t>j * height, -1, 0
            for i in range(live):
                value = fabs(column[i])
                if value > self.smallest_pivot and value * self.weight[row[i]] > size:
                    best, size = i, value * self.weight[row[i]]
            if best < 0:
                continue
            step, value = self.rank, column[best]
            self.record(row[best], self.remaining[j], value)
            live -= 1
            row[best], column[best] = row[live], column[live]
            begin(self.lower, step, live)
            for i in range(live):
                column[i] /= value
                if fabs(column[i]) > CANCELLATION:
                    put(self.lower, step, row[i], column[i])
            begin(self.upper, step, width - j - 1)
            for k in range(j + 1, width):
                other = block + <offset_t>k * height
                value = other[best]
                other[best] = other[live]
                if fabs(value) > CANCELLATION:
                    put(self.upper, step, self.remaining[k], value)
                    subtract_multiple(live, value, column, other)
                    self.operations += 0.1 * live
        return 0


cdef vectorised subtract_multiple(
    Py_ssize_t length, double factor, in_vector source, out_vector target
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        target[i] -= factor * source[i]


cdef void keep_unpivoted(Lines lines, index_t k, const index_t* step) noexcept nogil:
    cdef offset_t p
    for p in range(end(lines, k) - 1, first(lines, k) - 1, -1):
        if step[lines.index[p]] >= 0:
            remove(lines, k, p)


cdef int new_buckets(Buckets* buckets, Arena arena, Py_ssize_t size) except -1:
    buckets.head, buckets.count = arena.indices(size + 1), arena.indices(size)
    buckets.next, buckets.previous = arena.indices(size), arena.indices(size)
    return 0


cdef void clear_buckets(Buckets* buckets, Py_ssize_t size) noexcept nogil:
    memset(buckets.head, -1, (size + 1) * sizeof(index_t))
    memset(buckets.count, -1, size * sizeof(index_t))


cdef inline void unfile(Buckets* buckets, index_t k) noexcept nogil:
    if buckets.count[k] < 0:
        return
    if buckets.previous[k] >= 0:
        buckets.next[buckets.previous[k]] = buckets.next[k]
    else:
        buckets.head[buckets.count[k]] = buckets.next[k]
    if buckets.next[k] >= 0:
        buckets.previous[buckets.next[k]] = buckets.previous[k]
    buckets.count[k] = -1


cdef inline void refile(Buckets* buckets, index_t k, index_t count) noexcept nogil:
    unfile(buckets, k)
    buckets.count[k], buckets.previous[k], buckets.next[k] = count, -1, buckets.head[count]
    if buckets.head[count] >= 0:
        buckets.previous[buckets.head[count]] = k
    buckets.head[count] = k
