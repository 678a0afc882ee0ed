"""Read MPS and QPS: find the sections, and decide line by line between fixed and free format."""

cimport cython

from ipmcore.parse.draft cimport Draft
from ipmcore.parse.mps_fields cimport (
    Fields,
    join_across_spaces,
    join_by_position,
    split_at_blanks,
)
from ipmcore.parse.mps_records cimport (
    BOUNDS,
    COLUMNS,
    ENDATA,
    NAME,
    OBJNAME,
    OBJSENSE,
    QUADRATIC,
    RANGES,
    REFUSED,
    RHS,
    ROWS,
    START,
    Records,
    Section,
)
from ipmcore.parse.text cimport Text, between, end_of, is_word, quoted, same, to_bytes, view

import re

cdef object GLPK_HEADER = re.compile(rb"\*\s+Format:\s+(Free|Fixed)\s+MPS\s*", re.IGNORECASE)

cdef dict SECTIONS = {
    b"NAME": NAME, b"OBJSENSE": OBJSENSE, b"OBJSENS": OBJSENSE, b"OBJNAME": OBJNAME,
    b"ROWS": ROWS, b"LAZYCONS": ROWS, b"COLUMNS": COLUMNS, b"RHS": RHS, b"RANGES": RANGES,
    b"BOUNDS": BOUNDS, b"QUADOBJ": QUADRATIC, b"QMATRIX": QUADRATIC, b"QSECTION": QUADRATIC,
    b"ENDATA": ENDATA,
}
cdef dict REFUSED_SECTIONS = {
    b"SOS": "special ordered sets (SOS)",
    b"SETS": "special ordered sets (SOS)",
    b"INDICATORS": "indicator constraints",
    b"QCMATRIX": "quadratic constraints",
    b"CSECTION": "conic constraints",
    b"GENCONS": "general constraints",
    b"PWLOBJ": "piecewise-linear objectives",
    b"PWLNAM": "piecewise-linear constraints",
    b"PWLCON": "piecewise-linear constraints",
    b"USERCUTS": "user cuts",
    b"SCENARIOS": "scenarios",
}
cdef frozenset TAKE_ARGUMENTS = frozenset(
    (b"OBJSENSE", b"OBJSENS", b"OBJNAME", b"QSECTION", b"QCMATRIX", b"CSECTION")
)


def parse_mps(blocks, Draft draft not None, bint fixed=True, bint free=True):
    """Fill the draft from blocks of whole lines. `fixed` and `free` are the layouts to accept."""
    cdef MpsParser parser = MpsParser(draft, fixed, free)
    for block in blocks:
        parser.read_block(block)
    parser.finish()


@cython.final
cdef class MpsParser:
    cdef Draft draft
    cdef Records records
    cdef Section section
    cdef str refused_feature
    cdef bint accepts_fixed, accepts_free
    cdef bint looks_fixed  # every record so far has kept to the fixed columns
    cdef bint has_rows, has_spaced_names, ended_once

    def __cinit__(self, Draft draft, bint fixed, bint free):
        self.draft, self.records = draft, Records(draft)
        self.accepts_fixed = self.looks_fixed = fixed
        self.accepts_free = free

    cdef int read_block(self, bytes block) except -1:
        cdef Fields words
        cdef Text text = view(block)
        cdef const unsigned char* p = text.start
        if not block.endswith(b"\n"):
            raise ValueError("a block must end with a newline")
        while p < end_of(text):
            p = split_at_blanks(p, &words)
            self.draft.line += 1
            if words.count == 0:
                continue
            if words.line.start[0] == c'*':
                self.read_comment(&words)
            elif not self.read_header(&words):
                self.read_data(&words)
        return 0

    cdef int finish(self) except -1:
        if self.section != ENDATA:
            self.draft.fail("the file ends without ENDATA, so it may be truncated")
        if not self.has_rows:
            self.draft.fail("the file has no ROWS section")
        return self.records.finish()

    cdef int read_comment(self, const Fields* words) except -1:
        if self.section != START:
            return 0
        if is_word(words.item[0], "*sense:maximize"):
            self.draft.note("{} is only a comment; OBJSENSE sets the sense", words.item[0])
        self.records.from_glpk |= GLPK_HEADER.fullmatch(to_bytes(words.line)) is not None
        return self.draft.read_alias(to_bytes(words.line))

    cdef int read_header(self, const Fields* words) except -1:
        """Whether the line opens a section. Rows and columns may be named like sections."""
        cdef Text first = words.item[0]
        cdef bint indented = first.start != words.line.start
        cdef bint alone = words.count == 1 or (not indented and words.item[1].start[0] in b"$*")
        cdef bint in_preamble = self.section < ROWS or self.section == ENDATA
        if not (alone or in_preamble or (not indented and words.count != 3 and words.count != 5)):
            return False
        keyword = to_bytes(first).upper()
        if keyword == b"NAME" and in_preamble:
            if words.count > 1 and not self.ended_once:
                self.draft.name = to_bytes(rest_of_line(words, 1))
        elif not (alone or keyword in TAKE_ARGUMENTS):
            return False
        if keyword in REFUSED_SECTIONS:
            self.section, self.refused_feature = REFUSED, REFUSED_SECTIONS[keyword]
        elif keyword in SECTIONS:
            self.open_section(keyword, words, alone)
        else:
            return False
        return True

    cdef int open_section(self, bytes keyword, const Fields* words, bint alone) except -1:
        self.section = SECTIONS[keyword]
        # A quadratic objective is sometimes appended as a second file; nothing else may be.
        if self.ended_once and self.section not in (NAME, QUADRATIC, ENDATA):
            self.draft.fail(f"{keyword.decode()} comes after ENDATA; a file holds one model")
        self.records.in_first_set = True
        self.has_rows |= self.section == ROWS
        self.ended_once |= self.section == ENDATA
        if self.section == QUADRATIC:
            self.open_quadratic(keyword.decode(), words, alone)
        elif self.section == OBJSENSE and not alone:
            self.records.read_sense(rest_of_line(words, 1))
        elif self.section == OBJNAME and not alone:
            self.records.read_objective_name(rest_of_line(words, 1))
        return 0

    cdef int open_quadratic(self, str keyword, const Fields* words, bint alone) except -1:
        cdef Records records = self.records
        if not alone and not (
            records.objective >= 0
            and same(rest_of_line(words, 1), records.n_rows.name(records.objective))
        ):
            self.draft.refuse("quadratic constraints")
        if self.draft.quadratic.count and keyword != self.draft.quadratic_section:
            self.draft.fail(f"{keyword} and {self.draft.quadratic_section} both give the objective")
        self.draft.quadratic_section = keyword
        return 0

    cdef int read_data(self, const Fields* words) except -1:
        if ROWS <= self.section <= QUADRATIC and self.read_record(words):
            return 0
        if self.section == BOUNDS and self.read_bound_of_new_column(words):
            return 0
        if not to_bytes(words.item[0]).strip(b"*$"):
            return 0  # an indented comment
        if self.section == OBJSENSE:
            return self.records.read_sense(rest_of_line(words, 0))
        if self.section == OBJNAME:
            return self.records.read_objective_name(rest_of_line(words, 0))
        if self.section == ENDATA:
            return self.draft.note("text after ENDATA is ignored: {}", words.line)
        if self.section == REFUSED:
            self.draft.refuse(self.refused_feature)
        if self.section < ROWS:
            self.draft.fail(f"expected a section such as NAME or ROWS, not {quoted(words.line)}")
        if words.count == 1 and words.item[0].start == words.line.start:
            self.draft.fail(f"{quoted(words.item[0])} is not a section of the MPS format")
        return self.draft.fail(self.records.explain_fault())

    cdef int read_record(self, const Fields* words) except -1:
        """Apply the first reading of the line that makes a valid record.

        The readings differ only where a name has spaces. Fixed format goes first for as long as
        the whole file keeps to its columns.
        """
        cdef Fields fields
        if self.looks_fixed:
            if not join_by_position(words, True, &fields):
                self.looks_fixed = not self.accepts_free
            elif self.records.read(self.section, &fields):
                self.has_spaced_names |= fields.count < words.count
                return True
        if self.accepts_free and self.records.read(self.section, words):
            self.looks_fixed = False
            return True
        return self.accepts_fixed and self.read_spaced_names(words)

    cdef int read_bound_of_new_column(self, const Fields* words) except -1:
        """OR-Tools leaves a column with no entries out of COLUMNS.

        This is the last resort, so that a wrong way of cutting the line cannot invent a column.
        """
        self.records.adds_columns = True
        cdef bint done = self.read_record(words)
        self.records.adds_columns = False
        return done

    cdef int read_spaced_names(self, const Fields* words) except -1:
        cdef Fields fields
        cdef Records records = self.records
        cdef int attempt
        if not self.accepts_free:
            records.reject("{} does not keep to the columns of fixed format", words.line)
        cdef str fault = records.fault
        cdef Text culprit = records.culprit
        for attempt in range(3 if self.accepts_free else 2):
            if attempt == 2:
                if not self.join_long_names(words, &fields):
                    continue
            elif not join_by_position(words, attempt == 0, &fields):
                continue
            if attempt < 2 and self.accepts_free and self.swallows_a_row(words, &fields):
                continue
            if records.read(self.section, &fields):
                self.has_spaced_names = True
                return True
            if attempt == 0 and (self.has_spaced_names or not self.accepts_free):
                fault, culprit = records.fault, records.culprit
        return records.reject(fault, culprit)

    cdef bint join_long_names(self, const Fields* words, Fields* fields) noexcept:
        if self.section == ROWS and words.count > 2:
            fields.count, fields.line = 2, words.line
            fields.item[0], fields.item[1] = words.item[0], rest_of_line(words, 1)
            return True
        join_across_spaces(words, fields)
        return not self.swallows_a_row(words, fields)

    cdef bint swallows_a_row(self, const Fields* words, const Fields* fields) noexcept:
        """Whether "x cost  r1  2" is a record that lacks a value, and not column "x cost"."""
        return (
            COLUMNS <= self.section <= RANGES
            and not self.has_spaced_names
            and words.count > 1
            and fields.item[0].length > words.item[0].length
            and self.records.find_row(words.item[1]) != -1
        )


cdef Text rest_of_line(const Fields* words, int first) noexcept:
    """The words from `first` up to a comment, as one."""
    cdef int last = first
    while last + 1 < words.count and words.item[last + 1].start[0] not in b"$*":
        last += 1
    return between(words.item[first].start, end_of(words.item[last]))
