cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.simplex.lines cimport Lines
from ipmcore.simplex.positions cimport Positions


cdef struct Buckets:  # doubly linked lists of the lines that have each count
    index_t* head
    index_t* next
    index_t* previous
    index_t* count  # the list that a line is in, or -1


cdef struct Pivot:
    index_t row, col
    double merit, quality


@cython.final
cdef class Elimination:
    cdef Lines cols  # the input, which is used up
    cdef double* weight
    cdef double threshold, smallest_pivot
    cdef bint guard_singletons

    cdef index_t rank
    cdef index_t* pivot_row
    cdef index_t* pivot_col
    cdef double* pivot_value
    cdef index_t* row_step  # the step that pivoted on a row, or -1
    cdef index_t* col_step
    cdef Lines lower, upper
    cdef double operations

    cdef Arena arena
    cdef Budget budget
    cdef Lines rows
    cdef Positions in_rows, in_cols
    cdef index_t n_rows, n_cols, live_rows, live_cols
    cdef offset_t live_entries
    cdef double next_indexing  # in entries visited
    cdef Buckets row_buckets, col_buckets
    cdef index_t* remaining
    cdef index_t* queue
    cdef double* col_size
    cdef double* multiplier
    cdef index_t* visited

    cdef int run(self, index_t n_rows, index_t n_cols) except -1 nogil
    cdef void record(self, index_t i, index_t j, double value) noexcept nogil
    cdef double size_of(self, index_t j) noexcept nogil
    cdef double quality(self, index_t i, index_t j, double value) noexcept nogil
    cdef int take_column_singletons(self) except -1 nogil
    cdef int take_row_singletons(self) except -1 nogil
    cdef void gather_nucleus(self) noexcept nogil
    cdef double entries_visited(self) noexcept nogil
    cdef int index_long_lines(self) except -1 nogil
    cdef void file_row(self, index_t i) noexcept nogil
    cdef void retire_column(self, index_t j) noexcept nogil
    cdef bint offer(self, Pivot* best, index_t i, index_t j, double value) noexcept nogil
    cdef Pivot search(self) noexcept nogil
    cdef int eliminate(self, index_t i, index_t j) except -1 nogil
    cdef int update_column(self, index_t j, index_t step, double factor) except -1 nogil
    cdef int update_long_column(self, index_t j, index_t step, double factor) except -1 nogil
    cdef int finish_dense(self) except -1 nogil
    cdef int factor_dense(self, double* block, index_t height, index_t width) except -1 nogil
