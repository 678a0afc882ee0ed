cimport cython

from ipmcore.parse.tables cimport Buffer, NameTable
from ipmcore.parse.text cimport Text
from ipmcore.base.types cimport index_t


cdef struct Row:
    double lower, upper


cdef struct Column:
    double cost, lower, upper
    bint has_lower, has_upper  # whether the file states the bound
    bint integer, binary, semicontinuous


@cython.final
cdef class Entries:
    cdef readonly Py_ssize_t count
    cdef Buffer rows, columns, values

    cdef int append(self, index_t row, index_t column, double value) except -1
    cdef void truncate(self, Py_ssize_t count) noexcept


@cython.final
cdef class Draft:
    cdef public Py_ssize_t line
    cdef readonly Py_ssize_t doubtful_comment_line
    cdef readonly bytes name
    cdef readonly bint maximize
    cdef readonly double offset
    cdef readonly str quadratic_section
    cdef readonly NameTable row_names, column_names
    cdef public Entries matrix, quadratic
    cdef readonly dict notes
    cdef readonly dict aliases
    cdef readonly bytes constant_column
    cdef Buffer rows, columns
    cdef bint relax
    cdef Py_ssize_t max_dimension, max_nonzeros, max_name

    cdef Row* row(self, index_t i) noexcept
    cdef Column* column(self, index_t j) noexcept
    cdef index_t add_name(self, NameTable table, Text name, str what) except -1
    cdef index_t add_row(self, Text name) except -1
    cdef index_t add_column(self, Text name) except -1
    cdef int add_entry(self, Entries entries, index_t i, index_t j, double value) except -1
    cdef int check_finite(self, double value) except -1
    cdef int set_lower(self, index_t j, double value) except -1
    cdef int set_upper(self, index_t j, double value) except -1
    cdef int set_row(self, index_t i, double lower, double upper) except -1
    cdef int mark_integer(self, index_t j) except -1
    cdef int mark_semicontinuous(self, index_t j) except -1
    cdef int require_relax(self, index_t j, str kind) except -1
    cdef void relax_semicontinuous(self, index_t j) noexcept
    cdef int read_alias(self, bytes comment) except -1
    cdef int fail(self, str cause) except -1
    cdef int refuse(self, str feature) except -1
    cdef int note(self, str template, Text subject) except -1
