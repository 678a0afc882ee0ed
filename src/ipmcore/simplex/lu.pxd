cimport cython
from libc.stdint cimport uint64_t

from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.simplex.elimination cimport Elimination
from ipmcore.simplex.lines cimport Lines, Packed


# A bit for each slot that may hold a nonzero, and a flag for each block of words that has one.
cdef struct Marks:
    uint64_t* words
    char* blocks


@cython.final
cdef class Factors:
    cdef index_t* slot  # of each variable, or -1 for a nonbasic one
    cdef readonly index_t updates, factorisations
    cdef readonly double solving, factoring  # operations, so far

    cdef Arena arena
    cdef Csc A
    cdef Elimination elimination
    cdef index_t m, n, max_updates
    cdef Lines lower_cols, lower_rows, upper_cols, upper_rows
    cdef double* inverse_pivot
    cdef index_t* variable
    cdef index_t* row_of_slot
    cdef index_t* slot_of_row
    cdef index_t* members
    cdef double* work
    cdef Marks touched
    cdef Packed spike, eta, halfway
    cdef index_t spike_variable, eta_variable
    cdef double factor_cost, fresh_entries, added_entries, wasted

    cdef index_t factor(self) except -1 nogil
    cdef index_t load_basis(self) except -1 nogil
    cdef int adopt_elimination(self) except -1 nogil
    cdef void sweep(self, Lines lines, bint divide, bint forward, Packed* out) noexcept nogil
    cdef void place(self, index_t slot, double value) noexcept nogil
    cdef void find_spike(self, index_t variable) noexcept nogil
    cdef void find_eta(self, index_t variable) noexcept nogil
    cdef void finish_solve(self, const Packed* halfway, Packed* out) noexcept nogil
    cdef void finish_transposed(self, const Packed* halfway, Packed* out) noexcept nogil
    cdef void solve(self, const Packed* rhs, Packed* out) noexcept nogil
    cdef void solve_transposed(self, const Packed* rhs, Packed* out) noexcept nogil
    cdef void solve_column(self, index_t variable, Packed* out) noexcept nogil
    cdef void inverse_row(self, index_t variable, Packed* out) noexcept nogil
    cdef int update(self, index_t leaving, index_t entering, double pivot) except -1 nogil
    cdef bint worn(self) noexcept nogil
