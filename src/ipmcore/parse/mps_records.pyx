"""What the data lines of an MPS file mean.

Each `read_` method either applies a record and returns True, or changes nothing and returns
False, so that the caller can try another way of cutting the line into fields.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isfinite, isinf, isnan

from ipmcore.parse.draft cimport Column
from ipmcore.parse.mps_fields cimport MAX_FIELDS
from ipmcore.parse.text cimport (
    Decimal,
    between,
    end_of,
    is_sign,
    is_word,
    parse_number,
    quoted,
    same,
    scan_mantissa,
    to_bytes,
    view,
    why_not_a_number,
)

cdef enum:  # what a name stands for, if not for a constraint
    UNKNOWN = -1
    OBJECTIVE = -2
    UNUSED_N_ROW = -3

cdef enum:  # bound types; those before FR need a value
    UP, LO, FX, UI, LI, SC, SI, FR, MI, PL, BV, BOUND_TYPES

cdef const char* BOUND_KEYWORDS = b"up\0lo\0fx\0ui\0li\0sc\0si\0fr\0mi\0pl\0bv"

cdef enum:  # a range with this many digits says more than a double can, and is added exactly
    LONG_RANGE_DIGITS = 21
    LONGEST_RANGE_TEXT = 100

cdef str NOT_A_NUMBER = "not a number"
cdef str UNKNOWN_COLUMN = "column {} is not in the COLUMNS section"
cdef str BAD_SHAPE = "a field is missing or left over in {}"


@cython.final
cdef class Records:
    def __cinit__(self, Draft draft):
        self.draft, self.senses, self.n_rows = draft, Buffer(), NameTable()
        self.objective = self.column = UNKNOWN
        self.objective_rhs = NAN
        self.first_sets, self.long_ranges = {}, {}

    cdef int read(self, Section section, const Fields* fields) except -1:
        if section == COLUMNS:
            return self.read_column(fields)
        if section == ROWS:
            return self.read_row(fields)
        if section == BOUNDS:
            return self.read_bound(fields)
        if section == QUADRATIC:
            return self.read_quadratic(fields)
        return self.read_side(section, fields)

    cdef int reject(self, str fault, Text culprit) except -1:
        self.fault, self.culprit = fault, culprit
        return False

    cdef str explain_fault(self):
        if self.fault is NOT_A_NUMBER:
            return why_not_a_number(self.culprit)
        return self.fault.format(quoted(view(b" ".join(to_bytes(self.culprit).split()))))

    cdef Sense* sense(self, index_t i) noexcept:
        return <Sense*>self.senses.data + i

    cdef int read_sense(self, Text word) except -1:
        spelling = to_bytes(word).lower()
        if spelling[:3] not in (b"min", b"max") or spelling[3:] not in (
            b"", b"imize", b"imise", b"imum"
        ):
            self.draft.fail(f"OBJSENSE must be MIN or MAX, not {quoted(word)}")
        if self.has_sense and self.draft.maximize != spelling.startswith(b"max"):
            self.draft.fail("OBJSENSE is given as both MIN and MAX")
        self.has_sense, self.draft.maximize = True, spelling.startswith(b"max")
        return True

    cdef int read_objective_name(self, Text name) except -1:
        if self.objective != UNKNOWN and not same(name, self.n_rows.name(self.objective)):
            self.draft.fail("OBJNAME must come once, before ROWS")
        self.objective_name = to_bytes(name)
        return True

    cdef int read_row(self, const Fields* fields) except -1:
        """type name"""
        cdef unsigned char kind = fields.item[0].start[0] | 32
        if fields.item[0].length != 1 or kind not in b"nlge":
            return self.reject("the row type {} is none of N, L, G and E", fields.item[0])
        if fields.count < 2 or not ends_at(fields, 2):
            return self.reject(BAD_SHAPE, fields.line)
        cdef Text name = fields.item[1]
        if self.find_row(name) != UNKNOWN:
            self.draft.fail(f"row {quoted(name)} is defined twice")
        if kind != c'n':
            self.draft.add_row(name)
            (<Sense*>self.senses.extend(sizeof(Sense)))[0] = Sense(kind, UNKNOWN, NAN, NAN)
            return True
        cdef index_t number = self.draft.add_name(self.n_rows, name, "rows")
        cdef bint eligible = self.objective_name is None or same(name, view(self.objective_name))
        if eligible and self.objective == UNKNOWN:
            self.objective = number
        else:
            self.draft.note("row {} has type N but is not the objective, so it is dropped", name)
        return True

    cdef int read_column(self, const Fields* fields) except -1:
        """column row value [row value], where a blank name continues the last column"""
        cdef int k
        cdef Pair* pair
        cdef bint continues = self.column != UNKNOWN and first_name_is_blank(fields)
        if self.find_pairs(fields, 1, None):
            self.enter_column(fields.item[0])
        elif marker_position(fields) >= 0:
            return self.read_marker(fields.item[marker_position(fields) + 1])
        elif not (continues and fields.count != 3 and self.find_pairs(fields, 0, None)):
            return False
        for k in range(self.pair_count):
            pair = &self.pairs[k]
            if pair.row == OBJECTIVE:
                if self.draft.column(self.column).cost != 0:
                    self.draft.note("an entry in row {} is repeated; they are added", pair.row_name)
                self.draft.column(self.column).cost += pair.value
                self.draft.check_finite(self.draft.column(self.column).cost)
            elif pair.row >= 0:
                if self.sense(pair.row).last_column == self.column:
                    self.draft.note("an entry in row {} is repeated; they are added", pair.row_name)
                self.sense(pair.row).last_column = self.column
                self.draft.add_entry(self.draft.matrix, pair.row, self.column, pair.value)
        return True

    cdef int read_marker(self, Text kind) except -1:
        spelling = to_bytes(kind).strip(b"'\"").upper()
        if spelling in (b"SOSORG", b"SOSEND"):
            self.draft.refuse("special ordered sets (SOS)")
        if spelling not in (b"INTORG", b"INTEND"):
            self.draft.fail(f"the marker {quoted(kind)} is neither INTORG nor INTEND")
        self.in_integer_block = spelling == b"INTORG"
        return True

    cdef int enter_column(self, Text name) except -1:
        if self.column == UNKNOWN or not same(name, self.draft.column_names.name(self.column)):
            self.column = self.draft.column_names.find(name)
            if self.column == UNKNOWN:
                self.column = self.draft.add_column(name)
            else:
                self.draft.note("column {} appears in two places; its entries are merged", name)
        if self.in_integer_block:
            self.draft.mark_integer(self.column)
        return 0

    cdef int read_side(self, Section section, const Fields* fields) except -1:
        """[set] row value [row value], in RHS and RANGES"""
        cdef int k, first = fields.count % 2  # only a comment can upset this count
        cdef Pair* pair
        if has_comment(fields) and self.find_pairs(fields, 1 - first, None):
            first = 1 - first
        elif not self.find_pairs(fields, first, None):
            return False
        if first:
            self.choose_set(section, fields.item[0])
        for k in range(self.pair_count if self.in_first_set else 0):
            pair = &self.pairs[k]
            if section == RHS and pair.row == OBJECTIVE:
                self.draft.check_finite(pair.value)
                self.set_once(&self.objective_rhs, pair, "right-hand sides")
            elif section == RHS and pair.row >= 0:
                self.set_once(&self.sense(pair.row).rhs, pair, "right-hand sides")
            elif pair.row >= 0:
                self.set_once(&self.sense(pair.row).range, pair, "ranges")
                if is_long_range(pair):
                    self.long_ranges[pair.row] = to_bytes(pair.spelling)
            elif section == RANGES:
                self.draft.note("row {} has type N, so its range is ignored", pair.row_name)
            if pair.row >= 0 and isinf(self.sense(pair.row).rhs):
                self.finish_row(pair.row)  # now, so that a fault gets this line's number
        return True

    cdef int set_once(self, double* target, const Pair* pair, str what) except -1:
        if not isnan(target[0]) and target[0] != pair.value:
            self.draft.fail(
                f"row {quoted(pair.row_name)} has two {what}, {target[0]!r} and {pair.value!r}"
            )
        target[0] = pair.value
        return 0

    cdef int read_bound(self, const Fields* fields) except -1:
        """type [set] column [value]"""
        cdef int kind = 0, count = fields.count, at
        cdef double value = 0.0
        while kind < BOUND_TYPES and not is_word(fields.item[0], BOUND_KEYWORDS + 3 * kind):
            kind += 1
        if kind == BOUND_TYPES:
            return self.reject("{} is not a bound type", fields.item[0])
        cdef NameTable names = self.draft.column_names
        for at in range(2, fields.count):
            if ends_at(fields, at) and names.find(fields.item[at]) == UNKNOWN:
                count = at
                break
        if not (3 if kind < FR else 2) <= count <= 4:
            return self.reject(BAD_SHAPE, fields.line)
        at = count - 2 if kind < FR or count == 4 else count - 1
        if at == 2 and count == 3 and names.find(fields.item[2]) == UNKNOWN:
            if parse_number(fields.item[2], &value):
                at = 1  # no set, and a value that the type does not need
        if at + 1 < count and not parse_number(fields.item[at + 1], &value):
            if count == 3 and names.find(fields.item[2]) != UNKNOWN:
                return self.reject("the bound on {} has no value", fields.item[2])
            return self.reject(NOT_A_NUMBER, fields.item[at + 1])
        cdef index_t j = names.find(fields.item[at])
        if j == UNKNOWN and not self.may_be_new_column(fields, at):
            return self.reject(UNKNOWN_COLUMN, fields.item[at])
        if at == 2:
            self.choose_set(BOUNDS, fields.item[1])
        if not self.in_first_set:
            return True
        if j == UNKNOWN:
            j = self.draft.add_column(fields.item[at])
            self.draft.note("column {} is in BOUNDS but not in COLUMNS", fields.item[at])
        self.apply_bound(kind, j, value)
        return True

    cdef bint may_be_new_column(self, const Fields* fields, int at) except -1:
        """Not if the record more likely lacks a field, so that its set stands for the column."""
        if not self.adds_columns:
            return False
        first_set = self.first_sets.get(BOUNDS)
        if at == 1:
            return first_set is None
        return (
            first_set == to_bytes(fields.item[1])
            or self.draft.column_names.find(fields.item[1]) == UNKNOWN
        )

    cdef int apply_bound(self, int kind, index_t j, double value) except -1:
        cdef Column before = self.draft.column(j)[0]
        if kind in (SC, SI):
            self.draft.mark_semicontinuous(j)
        if kind in (UI, LI, BV):
            self.draft.mark_integer(j)
        if kind in (LO, LI, FX):
            self.draft.set_lower(j, value)
        elif kind in (FR, MI, BV):
            self.draft.set_lower(j, 0.0 if kind == BV else -INFINITY)
        if kind in (UP, UI, FX, SC, SI):
            self.draft.set_upper(j, value)
        elif kind in (FR, PL, BV):
            self.draft.set_upper(j, 1.0 if kind == BV else INFINITY)
        cdef Column* column = self.draft.column(j)
        if (before.has_upper and before.upper not in (column.upper, INFINITY)) or (
            before.has_lower and before.lower not in (column.lower, -INFINITY)
        ):
            self.draft.note(
                "a bound of {} is given twice; the later one holds, but HiGHS keeps the first",
                self.draft.column_names.name(j),
            )
        return 0

    cdef int read_quadratic(self, const Fields* fields) except -1:
        """column column value [column value]"""
        cdef int k
        if not self.find_pairs(fields, 1, self.draft.column_names):
            return False
        cdef index_t j = self.draft.column_names.find(fields.item[0])
        if j == UNKNOWN:
            return self.reject(UNKNOWN_COLUMN, fields.item[0])
        for k in range(self.pair_count):
            self.draft.add_entry(self.draft.quadratic, self.pairs[k].row, j, self.pairs[k].value)
        return True

    cdef int find_pairs(self, const Fields* fields, int first, NameTable names) except -1:
        """Fill `pairs` from the fields that start at `first`. Without `names`, they name rows."""
        cdef int at = first
        cdef Pair* pair
        self.pair_count = 0
        while self.pair_count < 2 and at + 1 < fields.count:
            pair = &self.pairs[self.pair_count]
            pair.row_name, pair.spelling = fields.item[at], fields.item[at + 1]
            pair.row = self.find_row(pair.row_name) if names is None else names.find(pair.row_name)
            if pair.row == UNKNOWN and self.pair_count and ends_at(fields, at):
                break
            if pair.row == UNKNOWN:
                return self.reject(
                    "row {} is not in the ROWS section" if names is None else UNKNOWN_COLUMN,
                    pair.row_name,
                )
            if not parse_number(pair.spelling, &pair.value):
                return self.reject(NOT_A_NUMBER, pair.spelling)
            self.pair_count += 1
            at += 2
        return (self.pair_count and ends_at(fields, at)) or self.reject(BAD_SHAPE, fields.line)

    cdef index_t find_row(self, Text name) noexcept:
        cdef index_t i = self.draft.row_names.find(name)
        if i != UNKNOWN:
            return i
        i = self.n_rows.find(name)
        return UNKNOWN if i == UNKNOWN else OBJECTIVE if i == self.objective else UNUSED_N_ROW

    cdef int choose_set(self, Section section, Text name) except -1:
        """Only the first set of a section counts. A record with no set continues the last."""
        first = self.first_sets.get(section)
        if first is None:
            first = self.first_sets[section] = to_bytes(name)
        self.in_first_set = same(name, view(first))
        if not self.in_first_set:
            self.draft.note("set {} is ignored: only the first set of a section is used", name)
        return 0

    cdef int finish(self) except -1:
        """Apply the rules that need the whole file."""
        cdef index_t i, j
        cdef Column* column
        if self.objective_name is not None and self.objective == UNKNOWN:
            self.draft.fail(f"OBJNAME {quoted(view(self.objective_name))} is not a row of type N")
        for i in range(self.draft.row_names.count):
            self.finish_row(i)
        self.draft.line = 0  # the remarks below belong to no one line
        self.finish_objective()
        for j in range(self.draft.column_names.count):
            column = self.draft.column(j)
            if column.integer and not column.has_lower and not column.has_upper:
                column.upper = 1.0
                self.draft.note(
                    "integer column {} has no bounds, so it is taken as binary",
                    self.draft.column_names.name(j),
                )
            elif column.upper < 0 and not column.has_lower:
                column.lower = -INFINITY
                self.draft.note(
                    "column {} has a negative upper bound and no lower one, so that is -infinity",
                    self.draft.column_names.name(j),
                )
            if column.semicontinuous:
                self.draft.relax_semicontinuous(j)
        return 0

    cdef int finish_objective(self) except -1:
        if isnan(self.objective_rhs) or self.objective_rhs == 0:
            return 0
        self.draft.offset = self.objective_rhs if self.from_glpk else -self.objective_rhs
        if self.from_glpk:
            self.draft.note(
                "GLPK wrote this file, so the right-hand side of {} is the objective's constant; "
                "other readers give it the opposite sign",
                self.n_rows.name(self.objective),
            )
        return 0

    cdef int finish_row(self, index_t i) except -1:
        cdef Sense* sense = self.sense(i)
        cdef double rhs = 0.0 if isnan(sense.rhs) else sense.rhs, other
        if isnan(sense.range):
            return self.draft.set_row(
                i, -INFINITY if sense.kind == c'l' else rhs, INFINITY if sense.kind == c'g' else rhs
            )
        cdef int side = 1 if sense.kind == c'g' or (sense.kind == c'e' and sense.range > 0) else -1
        other = rhs + side * fabs(sense.range)
        if self.long_ranges and i in self.long_ranges and fabs(other) < 1e300:
            other = add_exactly(rhs, side, self.long_ranges[i])
        return self.draft.set_row(i, rhs if side > 0 else other, other if side > 0 else rhs)


cdef inline bint ends_at(const Fields* fields, int at) noexcept:
    """Whether the line ends, or a comment begins, at this field."""
    if at >= fields.count:
        return fields.count < MAX_FIELDS
    return fields.item[at].start[0] in b"$*"


cdef bint has_comment(const Fields* fields) noexcept:
    cdef int at
    for at in range(2, fields.count):
        if ends_at(fields, at):
            return True
    return False


cdef inline bint first_name_is_blank(const Fields* fields) noexcept:
    cdef Text indent = between(fields.line.start, fields.item[0].start)
    return indent.length >= 12 or (indent.length and (end_of(indent) - 1)[0] == c'\t')


cdef int marker_position(const Fields* fields) noexcept:
    cdef int at
    for at in range(min(2, fields.count - 1)):
        if ends_at(fields, at + 2) and (
            is_word(fields.item[at], "'marker'")
            or is_word(fields.item[at], '"marker"')
            or (at == 1 and is_word(fields.item[at], "marker"))
        ):
            return at
    return -1


cdef bint is_long_range(const Pair* pair) noexcept:
    cdef Decimal number
    cdef Text text = pair.spelling
    if text.length > LONGEST_RANGE_TEXT or pair.value == 0 or not isfinite(pair.value):
        return False
    cdef const unsigned char* end = scan_mantissa(text.start + is_sign(text.start[0]), &number)
    return number.count >= LONG_RANGE_DIGITS and not is_sign(end[0])


cdef double add_exactly(double rhs, int side, bytes spelling) except? -1:
    """rhs + side * |range|, rounded once. No double range reaches some pairs of bounds."""
    from fractions import Fraction

    width = Fraction(spelling.lower().replace(b"d", b"e").decode())
    return float(Fraction(rhs) + side * abs(width))
