"""Read the CPLEX LP format, by recursive descent.

    file       = sense [label] expression {section} End
    constraint = [label] (expression comparison constant
                          | constant comparison expression [comparison constant])
    bound      = [constant comparison] variable [comparison constant] | variable free
    expression = terms joined by signs: number, [number] variable, or [ squares and products ] / 2

Keywords are not reserved: "gen" and "end" are good names wherever the grammar can tell.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcmp

from ipmcore.parse.draft cimport Column, Draft, Entries
from ipmcore.parse.lp_lexer cimport (
    ARROW,
    CLOSE,
    DIVIDE,
    END_OF_FILE,
    EQUAL,
    GREATER,
    LABEL,
    LESS,
    NUMBER,
    OPEN,
    POWER,
    SIGN,
    TIMES,
    WORD,
    Lexer,
    Token,
)
from ipmcore.parse.tables cimport NameTable
from ipmcore.parse.text cimport (
    Text,
    is_infinity,
    is_sign,
    is_word,
    quoted,
    to_bytes,
    view,
)
from ipmcore.base.types cimport index_t

cdef enum Keyword:
    NONE, MINIMIZE, MAXIMIZE, CONSTRAINTS, BOUNDS, INTEGERS, BINARIES, END
    SEMICONTINUOUS, SOS, USER_CUTS, GENERAL_CONSTRAINTS, PIECEWISE

cdef enum:
    OBJECTIVE = -1  # in place of a row's number

cdef double NO_BOUND = 1e20

cdef dict KEYWORDS = {
    spelling.encode(): keyword
    for keyword, spellings in {
        MINIMIZE: "min,minimize,minimise,minimum",
        MAXIMIZE: "max,maximize,maximise,maximum",
        CONSTRAINTS: "st,st.,s.t.,s.t,subject to,such that,lazy constraints",
        BOUNDS: "bound,bounds",
        INTEGERS: "gen,general,generals,int,integer,integers",
        BINARIES: "bin,binary,binaries",
        END: "end",
        SEMICONTINUOUS: "semi,semis",
        SOS: "sos,sos1,sos2",
        USER_CUTS: "user cuts",
        GENERAL_CONSTRAINTS: "general constraints,gencons,genconstrs",
        PIECEWISE: "pwl,pwlobj",
    }.items()
    for spelling in spellings.split(",")
}
cdef dict REFUSED = {
    SOS: "special ordered sets (SOS)",
    USER_CUTS: "user cuts",
    GENERAL_CONSTRAINTS: "general constraints",
    PIECEWISE: "piecewise-linear functions",
}

# The format has no range that every program reads. So the writer gives a ranged row twice, with
# this ending on the second name, and the parser makes the two one row again.
UPPER_HALF = "~upper"
cdef bytes UPPER_HALF_BYTES = UPPER_HALF.encode()


def is_keyword(str name):
    """Whether a name could be mistaken for a word of the format."""
    word = name.lower().encode(errors="replace")
    return word in KEYWORDS or word in (b"free", b"inf", b"infinity", b"subject", b"such")


def parse_lp(blocks, Draft draft not None):
    """Fill the draft from blocks of whole lines."""
    LpParser(Lexer(blocks, draft), draft).read_file()


cdef struct Sum:  # what an expression held besides its entries
    double constant
    bint has_variables


@cython.final
cdef class LpParser:
    cdef Lexer lexer
    cdef Draft draft
    cdef Keyword section
    cdef Py_ssize_t last_row_start  # among the entries

    def __cinit__(self, Lexer lexer, Draft draft):
        self.lexer, self.draft = lexer, draft

    cdef int read_file(self) except -1:
        cdef Lexer lexer = self.lexer
        cdef Keyword keyword
        lexer.advance()
        self.read_objective()
        while lexer.token != END_OF_FILE and self.section != END:
            keyword = self.opening_keyword()
            if keyword != NONE:
                self.open_section(keyword)
            elif self.section == CONSTRAINTS:
                self.read_constraint()
            elif self.section == BOUNDS:
                self.read_bound()
            elif self.section in (INTEGERS, BINARIES, SEMICONTINUOUS):
                self.read_discrete()
            elif self.section in REFUSED:
                self.draft.refuse(REFUSED[self.section])
            else:
                self.expected("+, - or a section such as Subject To")
        return self.finish()

    cdef int finish(self) except -1:
        cdef index_t j
        cdef Column* column
        cdef NameTable names = self.draft.column_names
        if self.lexer.token != END_OF_FILE:
            self.draft.fail(f"{quoted(self.lexer.text)} comes after End")
        if self.section != END:
            # A model typed on a single line, constraints and all, is seldom given its End.
            if self.draft.line != self.lexer.first_line or self.draft.row_names.count == 0:
                self.draft.fail("the file stops without End, so it may be truncated")
            self.draft.note("the model has no End", view(b""))
        self.draft.offset += self.lexer.commented_constant
        self.draft.check_finite(self.draft.offset)
        self.draft.line = 0  # what follows belongs to no one line
        cdef bint has_d = names.find(view(b"d")) >= 0 or names.find(view(b"D")) >= 0
        if has_d and self.lexer.has_doubtful_exponent:
            self.draft.fail(
                "a term like 2d+3 may hold an exponent or the variable d; write 2e+3 or 2 d + 3"
            )
        for j in range(names.count):
            column = self.draft.column(j)
            if column.binary:
                column.lower, column.upper = max(column.lower, 0.0), min(column.upper, 1.0)
            if column.semicontinuous:
                self.draft.relax_semicontinuous(j)
            if column.upper < 0 and not column.has_lower:
                self.draft.note(
                    "column {} has a negative upper bound, and its lower bound stays 0",
                    names.name(j),
                )
        return 0

    cdef int expected(self, str what) except -1:
        if self.lexer.token == END_OF_FILE:
            self.draft.fail(f"expected {what}, but the file ends, so it may be truncated")
        if self.lexer.token == ARROW:
            self.draft.refuse("indicator constraints")
        cdef bint split = self.lexer.token == WORD and not self.lexer.starts_line
        advice = "; note that a name cannot contain a space" if split and what[0] in "+<" else ""
        return self.draft.fail(f"expected {what}, not {quoted(self.lexer.text)}{advice}")

    cdef int keyword(self) except -1:
        """The keyword that the token spells, alone or with the next word."""
        cdef Lexer lexer = self.lexer
        if lexer.token != WORD or not may_be_keyword(lexer.text):
            return NONE
        spelling = to_bytes(lexer.text).lower()
        cdef Text second = lexer.next_word()
        if is_second_word(second):
            pair = spelling + b" " + to_bytes(second).lower()
            if pair in KEYWORDS:
                lexer.absorb(second)
                return KEYWORDS[pair]
        return KEYWORDS.get(b" ".join(spelling.split()), NONE)

    cdef Keyword opening_keyword(self) except *:
        """The keyword at a place where a variable might stand as well."""
        cdef Lexer lexer = self.lexer
        cdef Keyword keyword = <Keyword>self.keyword()
        if keyword == NONE:
            return NONE
        cdef unsigned char following = lexer.next_character()
        cdef bint known = self.draft.column_names.find(lexer.text) >= 0
        if following in b"<>=" or (self.section == BOUNDS and is_word(lexer.next_word(), "free")):
            return NONE
        if keyword == SEMICONTINUOUS and lexer.is_followed_by("-continuous"):
            lexer.absorb(Text(lexer.position, len("-continuous")))
            return keyword
        if is_sign(following):  # only constraints and bounds can begin with a sign
            if known or keyword not in (CONSTRAINTS, BOUNDS):
                return NONE
        elif known and self.section in (INTEGERS, BINARIES, SEMICONTINUOUS) and keyword != END:
            if lexer.indented or following != c'\n':
                return NONE
            self.draft.fail(
                f"{quoted(lexer.text)} may be a section or a variable; indent it if it is a "
                "variable, or else spell the keyword another way"
            )
        elif known and keyword == END and not (lexer.starts_line and following == c'\n'):
            return NONE
        return keyword

    cdef int open_section(self, Keyword keyword) except -1:
        if keyword in (MINIMIZE, MAXIMIZE):
            self.draft.fail("a second objective begins here; a model has one")
        if keyword == CONSTRAINTS and self.section > BOUNDS:
            self.draft.fail("constraints must come before the sections that list variables")
        self.section = keyword
        self.lexer.expects_constant = keyword == BOUNDS
        return self.lexer.advance()

    cdef int read_objective(self) except -1:
        cdef Lexer lexer = self.lexer
        if lexer.token == LABEL and (is_word(lexer.text, "min") or is_word(lexer.text, "max")):
            self.draft.fail("a colon after the sense is lp_solve's format; only CPLEX LP is read")
        self.section = <Keyword>self.keyword()
        if self.section not in (MINIMIZE, MAXIMIZE):
            self.expected("Minimize or Maximize")
        self.draft.maximize = self.section == MAXIMIZE
        lexer.advance()
        if is_word(lexer.text, "multi") and lexer.is_followed_by("-objectives"):
            self.draft.refuse("multiple objectives")
        cdef bint labelled = lexer.token == LABEL
        if labelled:
            lexer.advance()
        if self.opening_keyword() not in (CONSTRAINTS, BOUNDS, END) or (
            labelled and not lexer.starts_line and b" " not in to_bytes(lexer.text)
        ):
            self.draft.offset = self.read_expression(OBJECTIVE, False).constant
        return self.draft.check_finite(self.draft.offset)

    cdef int read_constraint(self) except -1:
        cdef Lexer lexer = self.lexer
        cdef Py_ssize_t start = self.draft.matrix.count
        cdef index_t i = self.draft.row_names.count
        cdef double[2] sides = [-INFINITY, INFINITY]
        name = b""
        if lexer.token == LABEL:
            name = to_bytes(lexer.text)
            lexer.advance()
        cdef Sum left = self.read_expression(i, False)
        cdef Token comparison = self.read_comparison(left.has_variables)
        if left.has_variables:
            self.check_moved_constant(left.constant)
            set_sides(sides, comparison, self.read_constant() - left.constant)
        else:
            self.read_constant_first(i, sides, left.constant, comparison)
        self.end_statement("variables belong on the left, and each constraint on its own line")
        return self.add_row(name, start, sides)

    cdef int check_moved_constant(self, double constant) except -1:
        self.draft.check_finite(constant)
        if constant != 0:
            self.draft.note(
                "a constant among the variables of a constraint is moved to the other side; "
                "HiGHS drops it",
                view(b""),
            )
        return 0

    cdef int add_row(self, bytes name, Py_ssize_t start, const double* sides) except -1:
        """Finish the row whose entries begin at `start`."""
        cdef Py_ssize_t line = self.draft.line
        cdef index_t i = self.draft.row_names.count
        self.draft.line = self.lexer.previous_line  # the lexer has moved on
        if name.endswith(UPPER_HALF_BYTES) and self.repeats_last_row(name, start, sides[0]):
            self.draft.matrix.truncate(start)
            self.draft.set_row(i - 1, self.draft.row(i - 1).lower, sides[1])
        else:
            if name and self.draft.row_names.find(view(name)) >= 0:
                self.draft.note("row name {} is used twice; the later row is renamed", view(name))
                name = b""
            self.last_row_start = start
            self.draft.set_row(self.draft.add_row(view(name)), sides[0], sides[1])
        self.draft.line = line
        return 0

    cdef int read_constant_first(self, index_t i, double* sides, double constant,
                                 Token comparison) except -1:
        """The rest of "1 <= x + y", of "1 <= x + y <= 2", or of the empty row "0 <= 1"."""
        if self.lexer.token not in (SIGN, NUMBER, WORD, OPEN):
            self.expected("a number or a variable")
        cdef Sum middle = self.read_expression(i, True)
        if not middle.has_variables and not LESS <= self.lexer.token <= EQUAL:
            set_sides(sides, comparison, middle.constant - constant)
            return 0
        self.check_moved_constant(middle.constant)
        set_sides(sides, mirrored(comparison), constant - middle.constant)
        if LESS <= self.lexer.token <= EQUAL:
            self.read_second_comparison(comparison)
            set_sides(sides, comparison, self.read_constant() - middle.constant)
        return 0

    cdef int repeats_last_row(self, bytes name, Py_ssize_t start, double lower) except -1:
        cdef Entries entries = self.draft.matrix
        cdef index_t last = self.draft.row_names.count - 1
        cdef Py_ssize_t count = entries.count - start
        cdef const index_t* columns = <index_t*>entries.columns.data + start
        cdef const double* values = <double*>entries.values.data + start
        return (
            last >= 0
            and name == to_bytes(self.draft.row_names.name(last)) + UPPER_HALF_BYTES
            and lower == -INFINITY
            and self.draft.row(last).upper == INFINITY
            and count == start - self.last_row_start
            and memcmp(columns - count, columns, count * sizeof(index_t)) == 0
            and memcmp(values - count, values, count * sizeof(double)) == 0
        )

    cdef int read_bound(self) except -1:
        cdef Lexer lexer = self.lexer
        cdef Token first = END_OF_FILE, second
        cdef double value = 0.0
        if lexer.token != WORD or is_infinity(lexer.text):
            value = self.read_constant()
            first = self.read_comparison(True)
        cdef index_t j = self.read_variable()
        if first != END_OF_FILE:
            self.set_bound(j, mirrored(first), value)
            if LESS <= lexer.token <= EQUAL:
                self.read_second_comparison(first)
                self.set_bound(j, first, self.read_constant())
        elif lexer.token == WORD and is_word(lexer.text, "free"):
            self.set_free(j)
            lexer.advance()
        else:
            second = self.read_comparison(True)
            self.set_bound(j, second, self.read_constant())
        return self.end_statement("each bound is on one variable, and on its own line")

    cdef int set_bound(self, index_t j, Token comparison, double value) except -1:
        cdef Py_ssize_t line = self.draft.line
        self.draft.line = self.lexer.previous_line  # the lexer has moved on
        if comparison != LESS:
            self.draft.set_lower(j, value)
        if comparison != GREATER:
            self.draft.set_upper(j, value)
        self.draft.line = line
        return 0

    cdef int set_free(self, index_t j) except -1:
        """CBC writes a column with only an upper bound as "x <= 3" and then "x Free"."""
        if self.draft.column(j).upper < NO_BOUND:
            self.draft.note(
                "column {} is declared free after an upper bound, which is kept, as CBC, SCIP and "
                "Gurobi do; HiGHS, GLPK and CPLEX drop it",
                self.draft.column_names.name(j),
            )
        return self.set_bound(j, GREATER, -INFINITY)

    cdef int read_discrete(self) except -1:
        if self.lexer.token != WORD:
            self.expected("a variable")
        cdef index_t j = self.find_variable()
        if self.section == SEMICONTINUOUS:
            self.draft.mark_semicontinuous(j)
        else:
            self.draft.mark_integer(j)
        self.draft.column(j).binary |= self.section == BINARIES
        return self.lexer.advance()

    cdef int end_statement(self, str advice) except -1:
        cdef Lexer lexer = self.lexer
        cdef bint ends = lexer.starts_line or lexer.token == LABEL or self.keyword() != NONE
        if lexer.token == ARROW or not ends:
            self.expected(f"the end of the line ({advice})")
        return 0

    cdef Sum read_expression(self, index_t row, bint may_be_constant) except *:
        """With `may_be_constant`, a line that ends before any variable ends the expression."""
        cdef Lexer lexer = self.lexer
        cdef Sum total = Sum(0.0, False)
        cdef double factor
        if lexer.token not in (SIGN, NUMBER, WORD, OPEN):
            return total
        while True:
            factor = self.read_signs()
            if lexer.token == OPEN:
                if row != OBJECTIVE:
                    self.draft.refuse("quadratic constraints")
                self.read_quadratic(factor)
            else:
                self.read_term(row, factor, &total, may_be_constant and not total.has_variables)
            if lexer.token in (POWER, TIMES):
                if row != OBJECTIVE:
                    self.draft.refuse("quadratic constraints")
                self.draft.fail("a quadratic term must be inside [ ... ] / 2")
            if lexer.token != SIGN or (
                may_be_constant and lexer.starts_line and not total.has_variables
            ):
                return total

    cdef int read_term(self, index_t row, double factor, Sum* total, bint line_ends_it) except -1:
        cdef Lexer lexer = self.lexer
        if lexer.token == WORD and is_infinity(lexer.text):
            total.constant += factor * INFINITY
            return lexer.advance()
        if lexer.token == NUMBER:
            factor *= lexer.value
            lexer.advance()
            if lexer.token == TIMES:
                lexer.advance()
            elif lexer.token != WORD or (
                lexer.starts_line and (line_ends_it or self.opening_keyword() != NONE)
            ) or self.starts_constraints(row):
                total.constant += factor
                return 0
        elif lexer.token != WORD:
            self.expected("a number or a variable")
        self.draft.check_finite(factor)
        cdef index_t j = self.find_variable()
        if row == OBJECTIVE:
            self.draft.column(j).cost += factor
        else:
            self.draft.add_entry(self.draft.matrix, row, j, factor)
        total.has_variables = True
        return lexer.advance()

    cdef int starts_constraints(self, index_t row) except -1:
        """Whether "subject to" follows the objective's constant on the same line."""
        return row == OBJECTIVE and self.lexer.next_word().length and self.keyword() == CONSTRAINTS

    cdef int read_quadratic(self, double sign) except -1:
        """[ a x^2 + b x * y ] / 2, which puts a on the diagonal of Q and b / 2 beside it."""
        cdef Lexer lexer = self.lexer
        cdef index_t i, j
        cdef double factor
        lexer.advance()
        while lexer.token != CLOSE:
            factor = sign * self.read_signs()
            if lexer.token == NUMBER:
                factor *= lexer.value
                lexer.advance()
                if lexer.token == TIMES:
                    lexer.advance()
            i = j = self.read_variable()
            if lexer.token == TIMES:
                lexer.advance()
                j = self.read_variable()
            else:
                self.read_two(POWER, "^ 2 or * and a second variable")
            # The entries are one triangle, so x * y and y * x share a place.
            self.draft.add_entry(
                self.draft.quadratic, max(i, j), min(i, j), factor if i == j else factor / 2
            )
            if lexer.token != SIGN and lexer.token != CLOSE:
                self.expected("+, - or ]")
        lexer.advance()
        return self.read_two(DIVIDE, "/ 2 after the quadratic terms")

    cdef int read_two(self, Token symbol, str what) except -1:
        if self.lexer.token != symbol:
            self.expected(what)
        self.lexer.advance()
        if self.lexer.token != NUMBER or self.lexer.value != 2:
            self.expected(what)
        return self.lexer.advance()

    cdef double read_signs(self) except? 0:
        cdef double sign = 1.0
        while self.lexer.token == SIGN:
            sign *= self.lexer.value
            self.lexer.advance()
        return sign

    cdef double read_constant(self) except? -1:
        cdef Lexer lexer = self.lexer
        cdef double value = self.read_signs()
        if lexer.token == NUMBER:
            value *= lexer.value
        elif lexer.token == WORD and is_infinity(lexer.text):
            value *= INFINITY
        else:
            self.expected("a number")
        lexer.expects_constant = self.section == BOUNDS
        lexer.advance()
        return value

    cdef Token read_comparison(self, bint before_constant) except *:
        cdef Token comparison = self.lexer.token
        if not LESS <= comparison <= EQUAL:
            self.expected("<=, >=, = or free" if self.section == BOUNDS else "+, -, <=, >= or =")
        self.lexer.expects_constant = before_constant
        self.lexer.advance()
        return comparison

    cdef int read_second_comparison(self, Token first) except -1:
        if first == EQUAL or self.lexer.token != first:
            self.draft.fail("the two comparisons of a range must both be <=, or both >=")
        self.read_comparison(True)
        return 0

    cdef index_t read_variable(self) except -1:
        if self.lexer.token != WORD:
            self.expected("a variable")
        cdef index_t j = self.find_variable()
        self.lexer.advance()
        return j

    cdef index_t find_variable(self) except -1:
        cdef Text name = self.lexer.text
        cdef index_t j = self.draft.column_names.find(name)
        if j >= 0:
            return j
        if is_word(name, "nan") or is_infinity(name) or name.start[0] in b".,;":
            self.draft.fail(f"{quoted(name)} is neither a finite number nor a name")
        if self.section > CONSTRAINTS:
            self.draft.note("column {} is in neither the objective nor a constraint", name)
        return self.draft.add_column(name)


cdef inline bint may_be_keyword(Text word) noexcept:
    """A quick test that spares most names the look-up."""
    cdef unsigned char last = word.start[word.length - 1]
    return word.start[0] | 32 in b"beglimpsu" and (last > c'9' or last == c'.' or word.length == 4)


cdef inline bint is_second_word(Text word) noexcept:
    return (
        is_word(word, "to") or is_word(word, "that")
        or is_word(word, "constraints") or is_word(word, "cuts")
    )


cdef inline Token mirrored(Token comparison) noexcept:
    return LESS if comparison == GREATER else GREATER if comparison == LESS else EQUAL


cdef inline void set_sides(double* sides, Token comparison, double value) noexcept:
    """Apply "activity comparison value" to the lower and upper side."""
    if comparison != LESS:
        sides[0] = value
    if comparison != GREATER:
        sides[1] = value
