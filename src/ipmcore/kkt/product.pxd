from libc.stdint cimport uint32_t

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.pool cimport Pool
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.linalg.dense cimport DenseLDL


cdef struct RowEntry:
    index_t column
    index_t place  # within the column


cdef class NormalProduct:
    cdef Arena arena
    cdef Csc A
    cdef Budget budget
    cdef Pool pool
    cdef index_t m
    cdef readonly object indptr, indices
    cdef offset_t* start
    cdef index_t* index

    cdef index_t n_short, n_dense
    cdef index_t* short_columns
    cdef index_t* dense_columns
    cdef uint32_t* targets  # for each product within a short column, where it is added
    cdef offset_t* long_start  # the long columns' entries, by row
    cdef RowEntry* long_entries
    cdef double* accumulators  # m for each thread
    cdef Py_ssize_t tasks
    cdef double* panel
    cdef double* weights
    cdef DenseLDL gram

    cdef int attach(self, Csc A, Budget budget) except -1
    cdef int find_pattern(self, const index_t* columns, index_t count) except -1
    cdef int prepare(self, const index_t* columns, index_t count) except -1
    cdef int find_targets(self) except -1
    cdef int assemble(self, const double* d, double* out) except -1 nogil
    cdef void add_short(self, const double* d, double* out) noexcept nogil
    cdef void add_long(
        self, const double* d, double* out, index_t first_row, index_t last_row, double* accumulator
    ) noexcept nogil
    cdef int add_dense(self, const double* d, double* out) except -1 nogil
