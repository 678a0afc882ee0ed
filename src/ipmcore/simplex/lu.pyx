"""The LU factors of a basis, with hypersparse solves and Forrest-Tomlin updates."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from ipmcore.base.budget cimport Budget
from ipmcore.base.types cimport offset_t
from ipmcore.simplex.lines cimport Line, append, begin, end, first, new_packed, push, put

cdef double THRESHOLD = 0.1  # of a pivot against its column
# Along a chain, small pivots can compound. If the entries grow this much, larger ones are taken.
cdef double MOST_GROWTH = 1e8
cdef double STRICT_THRESHOLD = 0.6
cdef double SMALLEST_PIVOT = 1e-10
cdef double NEGLIGIBLE = 1e-14  # in a solve whose right-hand side is about 1
cdef double UPDATE_ERROR = 1e-8  # the two values of a pivot may differ by this share
cdef index_t MAX_UPDATES = 5000
# The cost of factoring, in operations of a solve: per entry of B, and per step of elimination.
cdef double ENTRY_COST = 12, ELIMINATION_COST = 3

cdef enum:
    BLOCK = 32  # words of marks under one flag

cdef extern from * nogil:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static inline int low_bit(uint64_t w) { unsigned long k; _BitScanForward64(&k, w); return k; }
    static inline int top_bit(uint64_t w) { unsigned long k; _BitScanReverse64(&k, w); return k; }
    #else
    #define low_bit(w) __builtin_ctzll(w)
    #define top_bit(w) (63 - __builtin_clzll(w))
    #endif
    """
    int low_bit(uint64_t word)
    int top_bit(uint64_t word)


@cython.final
cdef class Factors:
    """B = LU for m columns of [A, -I]. Variable j < n is a column of A, and n + i is row i.

    Both factors are triangular in the order of their slots, one for each pivot, and are stored by
    rows and by columns. An update retires the slot of the leaving variable and adds one at the
    end, with a new column of U and a new row of L. A retired slot has an inverse pivot of zero,
    so nothing has to be deleted.

    Vectors on the side of B's rows are indexed by row, and those on the other side by variable.
    """

    def __init__(self, Csc A, Budget budget):
        cdef Arena arena = Arena()
        self.arena, self.A, self.m, self.n = arena, A, A.n_rows, A.n_cols
        self.max_updates = min(self.m // 2 + 20, MAX_UPDATES)
        cdef Py_ssize_t slots = self.m + self.max_updates
        self.elimination = Elimination(self.m, self.m, budget)
        self.elimination.smallest_pivot = SMALLEST_PIVOT
        self.lower_cols, self.lower_rows = Lines(slots), Lines(slots)
        self.upper_cols, self.upper_rows = Lines(slots), Lines(slots)
        self.inverse_pivot, self.work = arena.reals(slots), arena.reals(slots)
        self.touched.words = <uint64_t*>arena.zeros(slots // 64 + 1, sizeof(uint64_t))
        self.touched.blocks = <char*>arena.zeros(slots // (64 * BLOCK) + 1, 1)
        self.slot, self.variable = arena.indices(self.n + self.m), arena.indices(slots)
        self.row_of_slot, self.slot_of_row = arena.indices(self.m), arena.indices(self.m)
        self.members = arena.indices(self.m)
        new_packed(&self.spike, arena, slots)
        new_packed(&self.eta, arena, slots)
        new_packed(&self.halfway, arena, slots)
        memset(self.slot, -1, (self.n + self.m) * sizeof(index_t))

    @property
    def entries_visited(self):
        """By the last factorisation, beyond those of its singletons."""
        return self.elimination.entries_visited()

    cdef index_t factor(self) except -1 nogil:
        """Factor the variables whose `slot` is not negative, and return how many rows it added.

        Dependent columns leave the basis, and each row without a pivot joins it.
        """
        cdef index_t k, count = self.load_basis()
        cdef double entries = self.elimination.cols.used
        cdef double largest = max(largest_entry(self.elimination.cols, count), 1.0)
        self.elimination.threshold = THRESHOLD
        self.elimination.run(self.m, count)
        if largest_entry(self.elimination.upper, self.elimination.rank) > MOST_GROWTH * largest:
            for k in range(count):
                self.slot[self.members[k]] = k
            self.elimination.threshold = STRICT_THRESHOLD
            self.elimination.run(self.m, self.load_basis())
        self.adopt_elimination()
        self.fresh_entries = self.m + 1 + self.lower_rows.used + self.upper_cols.used
        self.factor_cost = (
            ENTRY_COST * (entries + self.fresh_entries)
            + ELIMINATION_COST * self.elimination.operations
        )
        self.updates, self.added_entries, self.wasted = 0, 0, 0
        self.spike_variable = self.eta_variable = -1
        self.factorisations += 1
        self.factoring += self.factor_cost
        return self.m - self.elimination.rank

    cdef index_t load_basis(self) except -1 nogil:
        """Hand the basic columns to the elimination, rows first, and return their number."""
        cdef index_t j, count = 0
        cdef offset_t p
        self.elimination.cols.clear(0)
        for j in range(self.n + self.m - 1, -1, -1):
            if self.slot[j] >= 0 and count < self.m:
                if j >= self.n:
                    begin(self.elimination.cols, count, 1)
                    put(self.elimination.cols, count, j - self.n, -1)
                else:
                    begin(self.elimination.cols, count, self.A.start[j + 1] - self.A.start[j])
                    for p in range(self.A.start[j], self.A.start[j + 1]):
                        put(self.elimination.cols, count, self.A.index[p], self.A.value[p])
                self.members[count] = j
                count += 1
            self.slot[j] = -1
        return count

    cdef int adopt_elimination(self) except -1 nogil:
        """Number the slots by step, and store both factors both ways in that numbering."""
        cdef index_t i, k, rank = self.elimination.rank, spare = rank
        for i in range(self.m):
            k = self.elimination.row_step[i]
            if k >= 0:
                self.variable[k] = self.members[self.elimination.pivot_col[k]]
                self.inverse_pivot[k] = 1 / self.elimination.pivot_value[k]
            else:
                k = spare
                spare += 1
                self.variable[k], self.inverse_pivot[k] = self.n + i, -1
            self.slot_of_row[i], self.row_of_slot[k], self.slot[self.variable[k]] = k, i, k
        renumber(self.elimination.lower, rank, self.slot_of_row, self.lower_cols, self.m)
        renumber(self.elimination.upper, rank, self.elimination.col_step, self.upper_rows, self.m)
        self.lower_rows.transpose(self.lower_cols, rank, self.m)
        self.upper_cols.transpose(self.upper_rows, rank, self.m)
        return 0

    cdef void sweep(self, Lines lines, bint divide, bint forward, Packed* out) noexcept nogil:
        """One triangular solve, which moves `work` into `out` and leaves it zero.

        `touched` marks each slot that may hold a nonzero, so a sparse solve skips the rest.
        Once it has done as much work as a visit to every slot would take, it visits them all.
        """
        cdef const Line* line = lines.line
        cdef const index_t* index = lines.index
        cdef const double* value = lines.value
        cdef const double* inverse_pivot = self.inverse_pivot
        cdef double* work = self.work
        cdef Marks touched = self.touched
        cdef index_t* out_index = out.index
        cdef double* out_value = out.value
        cdef Py_ssize_t size = self.m + self.updates, words = (size + 63) // 64
        cdef Py_ssize_t step = 1 if forward else -1, w = 0 if forward else words - 1
        cdef Py_ssize_t bit, k = 0, p, start, stop, count = 0, operations = 0
        cdef bint marking = True
        cdef double entry
        while True:
            if marking:
                while 0 <= w < words and not touched.words[w]:
                    if not touched.blocks[w // BLOCK]:
                        w = w | (BLOCK - 1) if forward else w & -BLOCK
                    w += step
                if not 0 <= w < words:
                    break
                bit = low_bit(touched.words[w]) if forward else top_bit(touched.words[w])
                touched.words[w] ^= <uint64_t>1 << bit
                k = 64 * w + bit
            else:
                k += step
                while 0 <= k < size and work[k] == 0:
                    k += step
                if not 0 <= k < size:
                    break
            entry = work[k] * inverse_pivot[k] if divide else work[k]
            work[k] = 0
            if fabs(entry) <= NEGLIGIBLE:
                continue
            out_index[count], out_value[count] = k, entry
            count += 1
            start, stop = line[k].start, line[k].start + line[k].count
            operations += stop - start + 2
            if marking and operations > size:
                marking = False
                memset(touched.words, 0, words * sizeof(uint64_t))
            if marking:
                for p in range(start, stop):
                    work[index[p]] -= entry * value[p]
                    mark(touched, index[p])
            else:
                for p in range(start, stop):
                    work[index[p]] -= entry * value[p]
        out.count = count
        memset(touched.blocks, 0, size // (64 * BLOCK) + 1)
        self.solving += operations
        self.wasted += operations * self.added_entries / (self.fresh_entries + self.added_entries)

    cdef inline void place(self, index_t slot, double value) noexcept nogil:
        self.work[slot] = value
        mark(self.touched, slot)

    cdef void find_spike(self, index_t variable) noexcept nogil:
        """spike = inv(L) a, the first half of `solve_column`."""
        cdef offset_t p
        if variable >= self.n:
            self.place(self.slot_of_row[variable - self.n], -1)
        else:
            for p in range(self.A.start[variable], self.A.start[variable + 1]):
                self.place(self.slot_of_row[self.A.index[p]], self.A.value[p])
        self.sweep(self.lower_cols, False, True, &self.spike)
        self.spike_variable = variable

    cdef void find_eta(self, index_t variable) noexcept nogil:
        """eta = inv(U') e, the first half of `inverse_row`."""
        self.place(self.slot[variable], 1)
        self.sweep(self.upper_rows, True, True, &self.eta)
        self.eta_variable = variable

    cdef void finish_solve(self, const Packed* halfway, Packed* out) noexcept nogil:
        cdef index_t t
        for t in range(halfway.count):
            self.place(halfway.index[t], halfway.value[t])
        self.sweep(self.upper_cols, True, False, out)
        for t in range(out.count):
            out.index[t] = self.variable[out.index[t]]

    cdef void finish_transposed(self, const Packed* halfway, Packed* out) noexcept nogil:
        cdef index_t t
        for t in range(halfway.count):
            self.place(halfway.index[t], halfway.value[t])
        self.sweep(self.lower_rows, False, False, &self.halfway)
        out.count = 0
        for t in range(self.halfway.count):
            if self.halfway.index[t] < self.m:
                push(out, self.row_of_slot[self.halfway.index[t]], self.halfway.value[t])

    cdef void solve(self, const Packed* rhs, Packed* out) noexcept nogil:
        """out = inv(B) rhs. The two may be the same vector."""
        cdef index_t t
        for t in range(rhs.count):
            self.place(self.slot_of_row[rhs.index[t]], rhs.value[t])
        self.sweep(self.lower_cols, False, True, &self.halfway)
        self.finish_solve(&self.halfway, out)

    cdef void solve_transposed(self, const Packed* rhs, Packed* out) noexcept nogil:
        """out = inv(B') rhs. The two may be the same vector."""
        cdef index_t t
        for t in range(rhs.count):
            self.place(self.slot[rhs.index[t]], rhs.value[t])
        self.sweep(self.upper_rows, True, True, &self.halfway)
        self.finish_transposed(&self.halfway, out)

    cdef void solve_column(self, index_t variable, Packed* out) noexcept nogil:
        """inv(B) times the column of a variable."""
        self.find_spike(variable)
        self.finish_solve(&self.spike, out)

    cdef void inverse_row(self, index_t variable, Packed* out) noexcept nogil:
        """The row of inv(B) that gives a basic variable."""
        self.find_eta(variable)
        self.finish_transposed(&self.eta, out)

    cdef int update(self, index_t leaving, index_t entering, double pivot) except -1 nogil:
        """Exchange two variables, given their entry of the tableau.

        The spike becomes the last column of U. The leaving row of U moves to the end, where
        adding the other rows in the proportions of eta clears all but its diagonal.

        That diagonal gives the pivot a second time. If the two disagree and fresh factors could
        do better, nothing changes and the answer is False.
        """
        cdef index_t t, k, old = self.slot[leaving], new = self.m + self.updates
        cdef double check, old_pivot = 1 / self.inverse_pivot[old]
        if self.spike_variable != entering:
            self.find_spike(entering)
        if self.eta_variable != leaving:
            self.find_eta(leaving)
        check = sparse_dot(&self.spike, &self.eta, self.work)
        if self.updates and not fabs(check - pivot) <= UPDATE_ERROR * fabs(pivot):
            return False
        self.inverse_pivot[old], self.inverse_pivot[new] = 0, 1 / (pivot * old_pivot)
        self.slot[leaving], self.slot[entering], self.variable[new] = -1, new, entering
        begin(self.lower_cols, new, 0)
        begin(self.lower_rows, new, self.eta.count)
        for t in range(self.eta.count):
            put(self.lower_rows, new, self.eta.index[t], -self.eta.value[t] * old_pivot)
            append(self.lower_cols, self.eta.index[t], new, -self.eta.value[t] * old_pivot)
        begin(self.upper_rows, new, 0)
        begin(self.upper_cols, new, self.spike.count)
        for t in range(self.spike.count):
            k = self.spike.index[t]
            if self.inverse_pivot[k] != 0:
                put(self.upper_cols, new, k, self.spike.value[t])
                append(self.upper_rows, k, new, self.spike.value[t])
        self.updates += 1
        self.added_entries += self.eta.count + self.upper_cols.line[new].count
        self.spike_variable = self.eta_variable = -1
        return True

    cdef bint worn(self) noexcept nogil:
        """Whether the updates are full, or have slowed the solves by the cost of factoring."""
        return self.updates == self.max_updates or self.wasted > self.factor_cost


cdef double largest_entry(Lines lines, index_t count) noexcept nogil:
    cdef double largest = 0
    cdef index_t k
    cdef offset_t p
    for k in range(count):
        for p in range(first(lines, k), end(lines, k)):
            largest = max(largest, fabs(lines.value[p]))
    return largest


cdef inline void mark(Marks marks, size_t k) noexcept nogil:
    marks.words[k >> 6] |= <uint64_t>1 << (k & 63)
    marks.blocks[k // (64 * BLOCK)] = True


cdef double sparse_dot(const Packed* u, const Packed* v, double* zeros) noexcept nogil:
    cdef index_t t
    cdef double total = 0
    for t in range(v.count):
        zeros[v.index[t]] = v.value[t]
    for t in range(u.count):
        total += u.value[t] * zeros[u.index[t]]
    for t in range(v.count):
        zeros[v.index[t]] = 0
    return total


cdef int renumber(
    Lines source, index_t n_source, const index_t* number, Lines target, index_t n_lines
) except -1 nogil:
    """Copy lines under new numbers, leaving out the entries whose number is negative."""
    cdef index_t k
    cdef offset_t p
    target.clear(n_lines)
    for k in range(n_source):
        begin(target, k, source.line[k].count)
        for p in range(first(source, k), end(source, k)):
            if number[source.index[p]] >= 0:
                put(target, k, number[source.index[p]], source.value[p])
    return 0
