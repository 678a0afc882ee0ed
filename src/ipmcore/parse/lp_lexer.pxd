cimport cython

from ipmcore.parse.draft cimport Draft
from ipmcore.parse.text cimport Text


cdef enum Token:
    END_OF_FILE, WORD, LABEL, NUMBER, SIGN, LESS, GREATER, EQUAL
    OPEN, CLOSE, TIMES, POWER, DIVIDE, ARROW


@cython.final
cdef class Lexer:
    cdef Token token
    cdef Text text  # valid until the next token is read
    cdef double value  # of a NUMBER, or 1 or -1 for a SIGN
    cdef bint starts_line, indented
    cdef bint expects_constant  # set by the parser where no variable can follow a number
    cdef bint has_doubtful_exponent
    cdef bint spaces_operators  # the header names a writer that puts blanks around + and -
    cdef double commented_constant  # the objective's constant, which GLPK writes as a comment
    cdef Py_ssize_t first_line, previous_line  # of the first token, and of the one before this
    cdef Draft draft
    cdef object blocks
    cdef bytes block
    cdef const unsigned char* position
    cdef const unsigned char* end

    cdef int advance(self) except -1
    cdef unsigned char next_character(self) noexcept
    cdef Text next_word(self) noexcept
    cdef bint is_followed_by(self, const char* letters) noexcept
    cdef void absorb(self, Text word) noexcept
    cdef int find_token(self) except -1
    cdef int next_block(self) except -1
    cdef int skip_comment(self) except -1
    cdef int read_comment(self, bytes comment) except -1
    cdef bint scan_label(self) noexcept
    cdef int scan_odd_name(self) except -1
    cdef int scan_word(self) except -1
    cdef int scan_number(self) except -1
    cdef int is_fortran_exponent(self, const unsigned char* letter,
                                 const unsigned char* end) except -1
    cdef int scan_operator(self) except -1
