from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.tape cimport Entry, Tape


cdef enum Rule:
    FIXED_COLUMN
    EMPTY_COLUMN
    DUAL_FIXING
    RELAXING_COLUMN
    DOMINATED_COLUMN
    SLACK_COLUMN
    FREE_SINGLETON
    PARALLEL_COLUMN
    EMPTY_ROW
    REDUNDANT_ROW
    SINGLETON_ROW
    FORCING_ROW
    TIGHT_ROW
    PARALLEL_ROW
    DOUBLETON_EQUATION
    AGGREGATION
    DEPENDENT_EQUATION
    NESTED_EQUATION
    RULES


cdef enum Verdict:
    UNDECIDED
    INFEASIBLE
    DUAL_INFEASIBLE


cdef enum:
    LOWER = 1
    UPPER = 2
    BOTH = 3
    # A line is scanned again once it has seen one change for this many entries.
    ENTRIES_PER_CHANGE = 16


# A row or a column. Its entries are in no order.
cdef struct Line:
    Entry* at
    index_t size, capacity
    double lower, upper
    double cost  # columns only
    float mass  # the largest term that went into a row's bounds or a column's cost
    index_t changes  # since it was last scanned
    uint8_t alive, queued
    uint8_t due  # may be scanned once more in this round, however few the changes
    uint8_t watched  # rows: some undo needs the activity
    uint8_t curved  # columns: has a quadratic term
    uint8_t announced  # columns: no row has read the bounds since they last changed
    uint8_t implied  # columns: the sides that some row was once seen to imply


# One end of the range of a row's activity: a finite part, and the number of unbounded terms.
cdef struct Extreme:
    double total
    float mass
    index_t unbounded


cdef struct Activity:
    Extreme least, most


cdef struct Ceiling:
    double value
    index_t source  # the line that implies it, or -1 for a bound that the model states


# Upper bounds on -v and on v, for a column's x or a row's y.
cdef struct Ceilings:
    Ceiling of[2]


cdef struct Queue:
    index_t* items
    index_t size


cdef class Presolver:
    cdef Arena arena
    cdef Tape tape
    cdef Budget budget
    cdef index_t n_rows, n_cols, live_rows, live_cols
    cdef int64_t nnz
    cdef Line* rows
    cdef Line* cols
    cdef Activity* activities
    cdef Queue row_queue, col_queue
    cdef double offset
    cdef Csc hessian
    cdef double* diagonal  # of H
    cdef index_t* couplings  # the number of live entries off the diagonal in each column of H
    cdef int64_t effort, next_poll, effort_limit  # in entries visited
    cdef int64_t counts[<int>RULES]
    cdef Verdict verdict
    cdef index_t longest_column  # that a substitution may create
    cdef int64_t long_row_allowance  # in entries
    cdef double* witness  # y or x of the verdict
    cdef double* dense  # room for one line; zero between uses
    cdef void* spare
    cdef size_t spare_size

    cdef int load_matrix(self, Csc A) except -1 nogil
    cdef int load_hessian(self) except -1 nogil
    cdef void* scratch(self, size_t size) except NULL nogil
    cdef int spend(self, int64_t effort) except -1 nogil
    cdef int add_entry(self, index_t i, index_t j, double value) except -1 nogil
    cdef void remove_entry(self, index_t i, index_t position) noexcept nogil
    cdef int remove_row(self, index_t i) except -1 nogil
    cdef void remove_column(self, index_t j) noexcept nogil
    cdef void set_row_bounds(self, index_t i, double lower, double upper) noexcept nogil
    cdef void set_column_bounds(self, index_t j, double lower, double upper) noexcept nogil
    cdef void shift_row(self, index_t i, double shift, double mass) noexcept nogil
    cdef void shift_cost(self, index_t j, double shift, double mass) noexcept nogil
    cdef int conclude(self, Verdict verdict, index_t k, double value) except -1 nogil


cdef inline void enqueue(Queue* queue, Line* line, index_t k) noexcept nogil:
    if not line.queued:
        line.queued = True
        queue.items[queue.size] = k
        queue.size += 1


cdef inline void touch_row(Presolver work, index_t i) noexcept nogil:
    work.rows[i].changes += 1
    enqueue(&work.row_queue, &work.rows[i], i)


cdef inline void touch_column(Presolver work, index_t j) noexcept nogil:
    work.cols[j].changes += 1
    enqueue(&work.col_queue, &work.cols[j], j)


cdef inline bint claim_scan(Line* line) noexcept nogil:
    """Whether a scan of this changed line is paid for, which keeps the total work linear."""
    if line.size > <int64_t>ENTRIES_PER_CHANGE * line.changes:
        if not line.due:
            return False
        line.due = False
    line.changes = 0
    return True


cdef inline bint may_continue(Presolver work) noexcept nogil:
    return work.verdict == UNDECIDED and work.effort <= work.effort_limit


cdef inline bint is_equation(const Line* row) noexcept nogil:
    return row.lower == row.upper


cdef inline int infinite_sides(const Line* line) noexcept nogil:
    return (LOWER if line.lower == -INFINITY else 0) | (UPPER if line.upper == INFINITY else 0)
