"""The model while it is being reduced, and the edits from which every rule is built.

The matrix is held by rows and by columns, and each entry knows the position of its twin, so that
changing or removing one costs O(1). Every edit queues the lines that it affects.
"""

cimport cython
from libc.math cimport fabs, isinf
from libc.string cimport memcpy

from ipmcore.base.types cimport offset_t
from ipmcore.model.model cimport Model
from ipmcore.transform.presolve.tape cimport Postsolved, Span, dot
from ipmcore.transform.presolve.tolerances cimport clean_sum, larger

cdef int64_t POLL_INTERVAL = 200000  # entries visited


cdef struct RemovedRow:
    index_t row
    Span entries


cdef void undo_removed_row(const void* data, Postsolved* point) noexcept nogil:
    cdef const RemovedRow* record = <const RemovedRow*>data
    point.activity[record.row] = dot(record.entries, point.x)


cdef Line* new_lines(
    Arena arena, Queue* queue, index_t count, const double* lower, const double* upper
) except NULL:
    cdef Line* lines = <Line*>arena.zeros(count, sizeof(Line))
    cdef index_t k
    queue.items = arena.indices(count)
    for k in range(count):
        lines[k].lower, lines[k].upper = lower[k], upper[k]
        lines[k].alive, lines[k].changes = True, 1
    return lines


cdef inline void unlink(Line* line, index_t position, Line* crossing) noexcept nogil:
    """Close the gap with the line's last entry."""
    line.size -= 1
    if position != line.size:
        line.at[position] = line.at[line.size]
        crossing[line.at[position].index].at[line.at[position].twin].twin = position


cdef inline int make_room(Line* line, Arena arena) except -1 nogil:
    cdef Entry* moved
    if line.size == line.capacity:
        line.capacity = <index_t>min(2 * <int64_t>line.size + 2, 0x7fffffff)
        moved = <Entry*>arena.unset(line.capacity, sizeof(Entry))
        memcpy(moved, line.at, line.size * sizeof(Entry))
        line.at = moved
    return 0


@cython.final
cdef class Presolver:
    def __init__(self, Model model not None, Budget budget not None):
        cdef Csc A = model.A.compressed()
        cdef index_t j
        self.arena, self.tape, self.budget = Arena(), Tape(), budget
        self.n_rows = self.live_rows = A.n_rows
        self.n_cols = self.live_cols = A.n_cols
        self.nnz, self.offset = A.nnz, model.offset
        self.hessian = None if model.H is None else model.H.compressed()
        self.rows = new_lines(
            self.arena, &self.row_queue, A.n_rows, model.lower + A.n_cols, model.upper + A.n_cols
        )
        self.cols = new_lines(self.arena, &self.col_queue, A.n_cols, model.lower, model.upper)
        self.activities = <Activity*>self.arena.zeros(A.n_rows, sizeof(Activity))
        self.dense = self.arena.reals(max(A.n_rows, A.n_cols))
        with nogil:
            for j in range(A.n_cols):
                self.cols[j].cost = model.c[j]
            self.load_matrix(A)
            if self.hessian is not None:
                self.load_hessian()

    cdef int load_matrix(self, Csc A) except -1 nogil:
        cdef Entry* by_column = <Entry*>self.arena.zeros(A.nnz, sizeof(Entry))
        cdef Entry* by_row = <Entry*>self.arena.zeros(A.nnz, sizeof(Entry))
        cdef Line* row
        cdef Line* col
        cdef index_t i, j, k
        cdef offset_t p
        for p in range(A.nnz):
            self.rows[A.index[p]].capacity += 1
        for i in range(self.n_rows):
            self.rows[i].at = by_row
            by_row += self.rows[i].capacity
        for j in range(self.n_cols):
            col, p = &self.cols[j], A.start[j]
            col.at = by_column + p
            col.size = col.capacity = <index_t>(A.start[j + 1] - p)
            for k in range(col.size):
                row = &self.rows[A.index[p + k]]
                col.at[k] = Entry(A.value[p + k], A.index[p + k], row.size)
                row.at[row.size] = Entry(A.value[p + k], j, k)
                row.size += 1
        return 0

    cdef int load_hessian(self) except -1 nogil:
        cdef index_t j
        cdef offset_t p
        self.diagonal = self.arena.reals(self.n_cols)
        self.couplings = self.arena.indices(self.n_cols)
        for j in range(self.n_cols):
            for p in range(self.hessian.start[j], self.hessian.start[j + 1]):
                self.cols[j].curved = True
                if self.hessian.index[p] == j:
                    self.diagonal[j] = self.hessian.value[p]
                else:
                    self.couplings[j] += 1
        return 0

    cdef void* scratch(self, size_t size) except NULL nogil:
        """Dirty memory for one pass, which the next call may hand out again."""
        if size >= self.spare_size:
            self.spare, self.spare_size = self.arena.zeros(size + 1, 1), size + 1
        return self.spare

    cdef int spend(self, int64_t effort) except -1 nogil:
        """Count work done, and now and then see whether the solve must stop."""
        self.effort += effort
        if self.effort >= self.next_poll:
            self.next_poll = self.effort + POLL_INTERVAL
            self.budget.poll()
        return 0

    cdef int add_entry(self, index_t i, index_t j, double value) except -1 nogil:
        cdef Line* row = &self.rows[i]
        cdef Line* col = &self.cols[j]
        make_room(row, self.arena)
        make_room(col, self.arena)
        row.at[row.size] = Entry(value, j, col.size)
        col.at[col.size] = Entry(value, i, row.size)
        row.size += 1
        col.size += 1
        self.nnz += 1
        touch_row(self, i)
        touch_column(self, j)
        return 0

    cdef void remove_entry(self, index_t i, index_t position) noexcept nogil:
        cdef Entry entry = self.rows[i].at[position]
        unlink(&self.rows[i], position, self.cols)
        unlink(&self.cols[entry.index], entry.twin, self.rows)
        self.nnz -= 1
        touch_row(self, i)
        touch_column(self, entry.index)

    cdef int remove_row(self, index_t i) except -1 nogil:
        """Its multiplier is zero, unless an earlier record says otherwise."""
        cdef Line* row = &self.rows[i]
        cdef RemovedRow* record
        cdef index_t p
        if row.watched and row.size:
            record = <RemovedRow*>self.tape.push(undo_removed_row, sizeof(RemovedRow))
            record.row = i
            self.tape.keep(&record.entries, row.at, row.size)
        for p in range(row.size):
            unlink(&self.cols[row.at[p].index], row.at[p].twin, self.rows)
            touch_column(self, row.at[p].index)
        self.nnz -= row.size
        self.live_rows -= 1
        row.size, row.alive = 0, False
        return 0

    cdef void remove_column(self, index_t j) noexcept nogil:
        cdef Line* col = &self.cols[j]
        cdef index_t p
        for p in range(col.size):
            unlink(&self.rows[col.at[p].index], col.at[p].twin, self.cols)
            touch_row(self, col.at[p].index)
        self.nnz -= col.size
        self.live_cols -= 1
        col.size, col.alive = 0, False

    cdef void set_row_bounds(self, index_t i, double lower, double upper) noexcept nogil:
        cdef Line* row = &self.rows[i]
        cdef index_t p
        if (isinf(lower) and not isinf(row.lower)) or (isinf(upper) and not isinf(row.upper)):
            for p in range(row.size):  # the row holds its columns back in one direction fewer
                touch_column(self, row.at[p].index)
        row.lower, row.upper = lower, upper
        enqueue(&self.row_queue, row, i)

    cdef void set_column_bounds(self, index_t j, double lower, double upper) noexcept nogil:
        cdef Line* col = &self.cols[j]
        cdef index_t p
        col.lower, col.upper = lower, upper
        touch_column(self, j)
        if not col.announced:
            col.announced = True
            self.effort += col.size
            for p in range(col.size):
                touch_row(self, col.at[p].index)

    cdef void shift_row(self, index_t i, double shift, double mass) noexcept nogil:
        """Add to both bounds an amount that came from terms of size `mass`."""
        cdef Line* row = &self.rows[i]
        row.lower, row.upper = clean_sum(row.lower, shift), clean_sum(row.upper, shift)
        row.mass = <float>larger(row.mass, larger(fabs(shift), mass))

    cdef void shift_cost(self, index_t j, double shift, double mass) noexcept nogil:
        cdef Line* col = &self.cols[j]
        col.cost = clean_sum(col.cost, shift)
        col.mass = <float>larger(col.mass, larger(fabs(shift), mass))
        touch_column(self, j)

    cdef int conclude(self, Verdict verdict, index_t k, double value) except -1 nogil:
        """Give a verdict, and one entry of its certificate for the model as it now stands."""
        if self.verdict == UNDECIDED:
            self.verdict = verdict
            self.witness = self.arena.reals(max(self.n_rows, self.n_cols))
        self.witness[k] = value
        return 0
