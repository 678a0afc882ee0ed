"""The model that a parser fills in, with the checks and limits that all formats share."""

cimport cython
from libc.math cimport INFINITY, isfinite

from ipmcore.parse.text cimport quoted

import re

import numpy as np

from ipmcore.parse.text import ParseError, ParseLimit

# The comment by which the writer records a name or a column that it made for other solvers' sake.
ALIAS = "The {} {} stands for {}"
CONSTANT = "the constant of the objective"
cdef object ALIAS_COMMENT = re.compile(
    ALIAS.format("(row|column)", r"(\S+)", rf"(\S+|{CONSTANT})").replace(" ", r"\s+").encode()
)


@cython.final
cdef class Entries:
    """The entries of a matrix, in file order."""

    def __cinit__(self):
        self.rows, self.columns, self.values = Buffer(), Buffer(), Buffer()

    def arrays(self):
        """Views of the values, rows and columns."""
        return (
            np.frombuffer(self.values),
            np.frombuffer(self.rows, np.int32),
            np.frombuffer(self.columns, np.int32),
        )

    cdef int append(self, index_t row, index_t column, double value) except -1:
        (<index_t*>self.rows.extend(sizeof(index_t)))[0] = row
        (<index_t*>self.columns.extend(sizeof(index_t)))[0] = column
        (<double*>self.values.extend(sizeof(double)))[0] = value
        self.count += 1
        return 0

    cdef void truncate(self, Py_ssize_t count) noexcept:
        self.count = count
        self.rows.size = self.columns.size = count * sizeof(index_t)
        self.values.size = count * sizeof(double)


@cython.final
cdef class Draft:
    """A model as the file gives it.

    Attributes:
        line: The line being read, for messages.
        doubtful_comment_line: A line, or 0, whose comment may be no comment at all: in Shift JIS,
            GBK and Big5, the second byte of a character can be a backslash.
        quadratic: Entries of Q. Whether they are one triangle or the whole matrix depends on
            `quadratic_section`, the MPS keyword that introduced them.
        notes: What another reader may take differently. Maps each kind of remark to the line
            and text of its first occurrence, and the number of occurrences.
        aliases: The original name, by "row" or "column" and the name in the file.
        constant_column: The name of a column that may only carry the objective's constant.
    """

    def __cinit__(self, bint relax, Py_ssize_t max_dimension, Py_ssize_t max_nonzeros,
                  Py_ssize_t max_name):
        self.relax = relax
        self.max_dimension, self.max_nonzeros, self.max_name = max_dimension, max_nonzeros, max_name
        self.name, self.quadratic_section, self.notes = b"", "", {}
        self.aliases, self.constant_column = {}, b""
        self.row_names, self.column_names = NameTable(), NameTable()
        self.rows, self.columns = Buffer(), Buffer()
        self.matrix, self.quadratic = Entries(), Entries()

    def vectors(self):
        """Views of the costs and bounds, under the names of a problem's arguments."""
        rows = np.frombuffer(self.rows).reshape(-1, sizeof(Row) // sizeof(double))
        columns = np.frombuffer(self.columns).reshape(-1, sizeof(Column) // sizeof(double))
        return {
            "c": columns[:, 0], "lower": columns[:, 1], "upper": columns[:, 2],
            "row_lower": rows[:, 0], "row_upper": rows[:, 1],
        }

    cdef Row* row(self, index_t i) noexcept:
        return <Row*>self.rows.data + i

    cdef Column* column(self, index_t j) noexcept:
        return <Column*>self.columns.data + j

    cdef index_t add_name(self, NameTable table, Text name, str what) except -1:
        if name.length > self.max_name:
            raise ParseLimit(
                self.line, f"the name {quoted(name)} is over the limit of {self.max_name:,} bytes"
            )
        if table.count >= self.max_dimension:
            raise ParseLimit(self.line, f"the limit of {self.max_dimension:,} {what} is passed")
        return table.add(name)

    cdef index_t add_row(self, Text name) except -1:
        (<Row*>self.rows.extend(sizeof(Row)))[0] = Row(-INFINITY, INFINITY)
        return self.add_name(self.row_names, name, "rows")

    cdef index_t add_column(self, Text name) except -1:
        (<Column*>self.columns.extend(sizeof(Column)))[0] = Column(
            0.0, 0.0, INFINITY, False, False, False, False, False
        )
        return self.add_name(self.column_names, name, "columns")

    cdef int add_entry(self, Entries entries, index_t i, index_t j, double value) except -1:
        self.check_finite(value)
        if entries.count >= self.max_nonzeros:
            raise ParseLimit(self.line, f"the limit of {self.max_nonzeros:,} nonzeros is passed")
        return entries.append(i, j, value) if value != 0 else 0

    cdef int check_finite(self, double value) except -1:
        if not isfinite(value):
            self.fail("a coefficient is infinite, or too large for double precision")
        return 0

    cdef int set_lower(self, index_t j, double value) except -1:
        if value == INFINITY:
            self.fail(f"the lower bound of {quoted(self.column_names.name(j))} is +infinity")
        self.column(j).lower, self.column(j).has_lower = value, True
        return 0

    cdef int set_upper(self, index_t j, double value) except -1:
        if value == -INFINITY:
            self.fail(f"the upper bound of {quoted(self.column_names.name(j))} is -infinity")
        self.column(j).upper, self.column(j).has_upper = value, True
        return 0

    cdef int set_row(self, index_t i, double lower, double upper) except -1:
        if not (lower < INFINITY and upper > -INFINITY):
            self.fail("a row has an infinite right-hand side that nothing can satisfy")
        self.row(i)[0] = Row(lower, upper)
        return 0

    cdef int mark_integer(self, index_t j) except -1:
        self.require_relax(j, "integer")
        self.column(j).integer = True
        return 0

    cdef int mark_semicontinuous(self, index_t j) except -1:
        self.require_relax(j, "semi-continuous")
        self.column(j).semicontinuous = True
        return 0

    cdef int require_relax(self, index_t j, str kind) except -1:
        if not self.relax:
            self.fail(
                f"column {quoted(self.column_names.name(j))} is {kind}, and ipmpy solves "
                "continuous models only. For the relaxation, pass --relax (relax=True in Python)"
            )
        return 0

    cdef void relax_semicontinuous(self, index_t j) noexcept:
        """The column is zero or within its bounds, so its relaxation spans both."""
        cdef Column* column = self.column(j)
        if column.lower > column.upper:
            column.lower = column.upper = 0.0
        column.lower, column.upper = min(column.lower, 0.0), max(column.upper, 0.0)

    cdef int read_alias(self, bytes comment) except -1:
        match = ALIAS_COMMENT.fullmatch(comment[1:].strip())
        if match is None:
            return 0
        kind, alias, original = match.groups()
        if len(original.split()) > 1:
            self.constant_column = alias
        elif len(original) <= self.max_name:
            self.aliases[kind.decode(), alias] = original
        return 0

    cdef int fail(self, str cause) except -1:
        raise ParseError(self.line, cause)

    cdef int refuse(self, str feature) except -1:
        return self.fail(f"{feature} are not supported; leaving them out would change the model")

    cdef int note(self, str template, Text subject) except -1:
        """Record a remark; `{}` in the template stands for the subject."""
        if template not in self.notes:
            self.notes[template] = [self.line, template.format(quoted(subject)), 0]
        self.notes[template][2] += 1
        return 0
