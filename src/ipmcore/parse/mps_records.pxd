cimport cython

from ipmcore.parse.draft cimport Draft
from ipmcore.parse.mps_fields cimport Fields
from ipmcore.parse.tables cimport Buffer, NameTable
from ipmcore.parse.text cimport Text
from ipmcore.base.types cimport index_t


cdef enum Section:
    START, NAME, OBJSENSE, OBJNAME, ROWS, COLUMNS, RHS, RANGES, BOUNDS, QUADRATIC, REFUSED, ENDATA


cdef struct Sense:  # a row as the file states it
    unsigned char kind
    index_t last_column
    double rhs, range  # NaN until given


cdef struct Pair:  # a row and a value, of which a record has one or two
    index_t row
    double value
    Text row_name, spelling


@cython.final
cdef class Records:
    cdef Draft draft
    cdef Buffer senses
    cdef NameTable n_rows  # the rows of type N
    cdef bytes objective_name
    cdef index_t objective, column
    cdef double objective_rhs
    cdef bint in_integer_block, in_first_set, has_sense
    cdef bint from_glpk
    cdef bint adds_columns  # whether a bound may name a column that COLUMNS did not
    cdef dict first_sets, long_ranges
    cdef Pair[2] pairs
    cdef int pair_count
    cdef str fault
    cdef Text culprit

    cdef int read(self, Section section, const Fields* fields) except -1
    cdef str explain_fault(self)
    cdef int finish(self) except -1
    cdef int reject(self, str fault, Text culprit) except -1
    cdef Sense* sense(self, index_t i) noexcept
    cdef int read_sense(self, Text word) except -1
    cdef int read_objective_name(self, Text name) except -1
    cdef int read_row(self, const Fields* fields) except -1
    cdef int read_column(self, const Fields* fields) except -1
    cdef int read_marker(self, Text kind) except -1
    cdef int enter_column(self, Text name) except -1
    cdef int read_side(self, Section section, const Fields* fields) except -1
    cdef int set_once(self, double* target, const Pair* pair, str what) except -1
    cdef int read_bound(self, const Fields* fields) except -1
    cdef bint may_be_new_column(self, const Fields* fields, int at) except -1
    cdef int apply_bound(self, int kind, index_t j, double value) except -1
    cdef int read_quadratic(self, const Fields* fields) except -1
    cdef int find_pairs(self, const Fields* fields, int first, NameTable names) except -1
    cdef index_t find_row(self, Text name) noexcept
    cdef int choose_set(self, Section section, Text name) except -1
    cdef int finish_objective(self) except -1
    cdef int finish_row(self, index_t i) except -1
