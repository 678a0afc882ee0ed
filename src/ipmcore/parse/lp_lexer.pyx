"""The tokens of the CPLEX LP format."""

cimport cython
from libc.string cimport strlen

from ipmcore.parse.text cimport (
    Decimal,
    between,
    end_of,
    is_blank,
    is_digit,
    is_sign,
    is_word,
    parse_number,
    quoted,
    scan_exponent,
    scan_mantissa,
    to_bytes,
    to_double,
    view,
    why_not_a_number,
)

import re

cdef object NAME_COMMENT = re.compile(rb"\\\s*Problem name\s*:(.*)", re.IGNORECASE)
cdef object GUROBI_HEADER = re.compile(rb"\\\s*LP\s+format\s+\S+\s+for\s+model\s+browsing")
cdef object SCIP_HEADER = re.compile(rb"\\\s*SCIP\s+STATISTICS")
cdef object GLPK_CONSTANT = re.compile(
    rb"\\\*\s*constant\s+term\s*=\s*([^\s*]+)\s*\*\\", re.IGNORECASE
)

cdef enum:
    LONGEST_SUBSCRIPT = 256  # bounds the search for the ] of a name such as x[1,2]


@cython.final
cdef class Lexer:
    """Shows one token at a time, and looks ahead within its line only."""

    def __cinit__(self, blocks, Draft draft):
        self.blocks, self.draft = iter(blocks), draft
        self.position = self.end = NULL

    cdef int advance(self) except -1:
        self.previous_line = self.draft.line
        if not self.find_token():
            self.token, self.text, self.starts_line = END_OF_FILE, view(b""), True
            return 0
        if self.first_line == 0:
            self.first_line = self.draft.line
        if self.starts_line and self.scan_label():
            return 0
        if self.spaces_operators and self.scan_odd_name():
            return 0
        cdef const unsigned char* p = self.position
        if is_digit(p[0]) or (p[0] == c'.' and is_digit(p[1])):
            return self.scan_number()
        if in_word(p[0]) and p[0] != c'/' and not is_unicode_comparison(p):
            return self.scan_word()
        return self.scan_operator()

    cdef unsigned char next_character(self) noexcept:
        """The first character after this token; a newline if there is only a comment."""
        cdef const unsigned char* p = skip_blanks(self.position)
        if is_unicode_comparison(p):
            return c'='
        return c'\n' if p[0] == c'\\' else p[0]

    cdef Text next_word(self) noexcept:
        """The word after this token on the same line, which may be empty."""
        cdef const unsigned char* p = skip_blanks(self.position)
        return between(p, end_of_word(p))

    cdef bint is_followed_by(self, const char* letters) noexcept:
        cdef Py_ssize_t length = min(<Py_ssize_t>strlen(letters), self.end - self.position)
        return is_word(Text(self.position, length), letters)

    cdef void absorb(self, Text word) noexcept:
        """Extend this token to the end of a later word on its line."""
        self.position = end_of(word)
        self.text = between(self.text.start, self.position)

    cdef int find_token(self) except -1:
        """Skip blanks, comments and line ends. Returns False at the end of the file."""
        cdef const unsigned char* start
        self.starts_line = self.position == self.end
        while True:
            if self.position == self.end and not self.next_block():
                return False
            start, self.position = self.position, skip_blanks(self.position)
            if self.position[0] == c'\\':
                self.skip_comment()
            if self.position[0] != c'\n':
                self.indented = self.position != start
                return True
            self.position += 1
            self.starts_line = True
            self.draft.line += self.position != self.end

    cdef int next_block(self) except -1:
        block = next(self.blocks, None)
        if block is None:
            return False
        if not block.endswith(b"\n"):
            raise ValueError("a block must end with a newline")
        self.block = block
        self.position, self.end = view(self.block).start, end_of(view(self.block))
        self.draft.line += 1
        return True

    cdef int skip_comment(self) except -1:
        cdef const unsigned char* start = self.position
        while self.position[0] != c'\n':
            self.position += 1
        if self.first_line == 0 or start[1] == c'*':
            self.read_comment(to_bytes(between(start, self.position)))
        return 0

    cdef int read_comment(self, bytes comment) except -1:
        """Some writers put a part of the model in a comment."""
        if self.first_line == 0:
            if GUROBI_HEADER.match(comment):
                self.spaces_operators, self.draft.constant_column = True, b"Constant"
            self.spaces_operators |= SCIP_HEADER.match(comment) is not None
            match = NAME_COMMENT.match(comment)
            if match:
                self.draft.name = match[1].strip()
            return self.draft.read_alias(comment)
        match = GLPK_CONSTANT.match(comment)
        if not match:
            return 0
        cdef bytes spelling = match[1]
        if not parse_number(view(spelling), &self.commented_constant):
            self.draft.fail(why_not_a_number(view(spelling)))
        self.draft.check_finite(self.commented_constant)
        return self.draft.note(
            "GLPK's comment gives the objective the constant {}; other readers leave it out",
            view(spelling),
        )

    cdef bint scan_label(self) noexcept:
        """A label that starts a line may hold anything but blanks, as in day_2031-05-06."""
        cdef const unsigned char* start = self.position
        cdef const unsigned char* end = start
        cdef const unsigned char* colon = NULL
        cdef bint subscripted = False  # a variable may be called x[1:2]
        while end[0] > c' ' and end[0] != c'\\':
            subscripted |= end[0] == c'['
            if end[0] == c':' and colon == NULL and not subscripted:
                colon = end
            end += 1
        if (end - 1)[0] == c':':
            colon = end - 1
        elif colon == NULL and skip_blanks(end)[0] == c':':
            colon = skip_blanks(end)
        if colon == NULL or colon == start:
            return False
        self.token, self.text, self.position = LABEL, between(start, min(colon, end)), colon + 1
        return True

    cdef int scan_odd_name(self) except -1:
        """Whether a name such as flow-1 or 2nd is here. Gurobi and SCIP write it as it is."""
        cdef Decimal number
        cdef const unsigned char* start = self.position
        cdef const unsigned char* plain = end_of_word(start)
        cdef const unsigned char* end = plain
        if plain == start or start[0] == c'/':
            return False
        while is_sign(end[0]) and end_of_word(end + 1) != end + 1:
            end = end_of_word(end + 1)
        cdef const unsigned char* rest = scan_mantissa(start, &number)
        if rest == NULL and end == plain:
            return False
        if rest != NULL and (rest == end or rest[0] in b".,'" or (
            rest[0] in b"eEdD" and scan_exponent(rest + 1, &number) == end
        )):
            return False
        cdef Text name = between(start, end)
        if is_word(name, "semi-continuous") or is_word(name, "multi-objectives"):
            return False
        self.token, self.text, self.position = WORD, name, end
        self.draft.note("{} is read as one name, as its writer meant; other readers split it", name)
        return True

    cdef int scan_word(self) except -1:
        self.text = between(self.position, end_of_word(self.position))
        self.token, self.position = WORD, end_of(self.text)
        if self.position[0] == c'\\' and (self.position - 1)[0] >= 0x80:
            self.draft.doubtful_comment_line = self.draft.line
        if self.next_character() == c':':
            self.token, self.position = LABEL, skip_blanks(self.position) + 1
        return 0

    cdef int scan_number(self) except -1:
        cdef Decimal number, scaled
        cdef const unsigned char* start = self.position
        cdef const unsigned char* p = scan_mantissa(start, &number)
        cdef const unsigned char* end
        cdef Text mantissa = between(start, p)
        if p[0] in b"eEdD":
            scaled = number
            end = scan_exponent(p + 1, &scaled)
            if end != NULL and (p[0] in b"eE" or self.is_fortran_exponent(p, end)):
                number, p = scaled, end
        if p[0] == c',' or p[0] == c'.' or (p[0] in b"'_" and is_digit(p[1])):
            self.draft.fail(why_not_a_number(between(start, end_of_word(p))))
        self.token, self.text, self.position = NUMBER, between(start, p), p
        self.value = to_double(&number, mantissa)
        return 0

    cdef int is_fortran_exponent(self, const unsigned char* letter,
                                 const unsigned char* end) except -1:
        """Tell 1.5D+02 and "2d1 x" from the variables in "2d+3e" and "2d1 + x"."""
        if in_word(end[0]):
            return False
        if self.expects_constant:
            return True
        if is_sign(letter[1]):
            self.has_doubtful_exponent = True
            if letter[0] == c'd':
                self.draft.note("{} is read as an exponent, not a variable", between(letter, end))
            return True
        return in_word(skip_blanks(end)[0])

    cdef int scan_operator(self) except -1:
        cdef const unsigned char* p = self.position
        cdef int length = 1
        if p[0] == c'-' and p[1] == c'>':
            self.token, length = ARROW, 2
        elif is_sign(p[0]):
            self.token, self.value = SIGN, -1.0 if p[0] == c'-' else 1.0
        elif p[0] == c'<' and p[1] == c'-' and p[2] == c'>':
            self.token, length = ARROW, 3
        elif p[0] in b"<>":
            self.token, length = LESS if p[0] == c'<' else GREATER, 1 + (p[1] == c'=')
        elif p[0] == c'=':
            self.token = LESS if p[1] == c'<' else GREATER if p[1] == c'>' else EQUAL
            length = 1 + (p[1] in b"<>=")
        elif is_unicode_comparison(p):
            self.token, length = LESS if p[2] == 0xA4 else GREATER, 3
        elif p[0] in b"[]":
            self.token = OPEN if p[0] == c'[' else CLOSE
        elif p[0] in b"*^/":
            self.token = TIMES if p[0] == c'*' else POWER if p[0] == c'^' else DIVIDE
        else:
            self.draft.fail(f"{quoted(Text(p, 1))} is out of place; a name cannot contain a space")
        self.text, self.position = Text(p, length), p + length
        return 0


cdef inline const unsigned char* skip_blanks(const unsigned char* p) noexcept:
    while is_blank(p[0]):
        p += 1
    return p


cdef inline bint in_word(unsigned char c) noexcept:
    return c > c' ' and c not in b"+-*^<>=:[]\\"


cdef inline bint is_unicode_comparison(const unsigned char* p) noexcept:
    """U+2264 and U+2265 in UTF-8."""
    return p[0] == 0xE2 and p[1] == 0x89 and (p[2] == 0xA4 or p[2] == 0xA5)


cdef const unsigned char* end_of_word(const unsigned char* start) noexcept:
    """A name may have subscripts in square brackets, which may hold anything but blanks."""
    cdef const unsigned char* p = start
    cdef int k, depth
    while True:
        while in_word(p[0]) and not is_unicode_comparison(p):
            p += 1
        if p[0] != c'[' or p == start:
            return p
        k = depth = 1
        while depth and p[k] > c' ' and k < LONGEST_SUBSCRIPT:
            depth += (p[k] == c'[') - (p[k] == c']')
            k += 1
        if depth:
            return p
        p += k
