"""Finding the lines that are multiples of each other, by a hash that ignores order and scale."""

from libc.math cimport fabs
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ipmcore.base.random cimport scramble
from ipmcore.transform.presolve.tape cimport Entry
from ipmcore.transform.presolve.tolerances cimport CANCELLED

# Parallel columns that cannot be merged stay in the table; a new one meets only this many.
cdef int MOST_MATCHES = 6
# At most 16: the buckets borrow the room of the table.
cdef uint64_t BUCKETS_PER_LINE = 6


cdef struct Slot:
    uint32_t key  # never 0 in a used slot
    index_t line


cdef inline uint32_t fingerprint(const Line* line) noexcept nogil:
    """From the pattern, and the quotient of two weighted sums of the entries in low precision."""
    cdef uint64_t bits, pattern = 0
    cdef double top = 0, bottom = 0
    cdef uint32_t rounded = 0
    cdef float quotient
    cdef index_t p
    for p in range(line.size):
        bits = scramble(line.at[p].index + 1)
        pattern += bits
        top += line.at[p].value * <double><int64_t>(bits >> 32)
        bottom += line.at[p].value * <double><int64_t>(bits & 0xFFFFFFFFU)
    quotient = <float>(top / bottom)
    memcpy(&rounded, &quotient, sizeof(float))
    return <uint32_t>(scramble(pattern + rounded) >> 32) | 1


cdef double ratio_of(const Line* first, const Line* second, double* dense) noexcept nogil:
    """second / first, or 0 if they are not parallel. `dense` is zero before and after."""
    cdef const Entry* entries = first.at
    cdef double value, ratio
    cdef index_t p
    if first.size != second.size or first.size == 0:
        return 0
    for p in range(second.size):
        dense[second.at[p].index] = second.at[p].value
    ratio = dense[entries[0].index] / entries[0].value
    for p in range(1, first.size):
        value = dense[entries[p].index]
        if not fabs(value - ratio * entries[p].value) <= CANCELLED * fabs(value):
            ratio = 0
            break
    for p in range(second.size):
        dense[second.at[p].index] = 0
    return ratio


cdef inline uint64_t bucket(uint32_t key, uint64_t size) noexcept nogil:
    return key * size >> 32


cdef index_t shortlist(
    const Line* lines, index_t count, index_t live, Slot* suspects, uint8_t* seen
) noexcept nogil:
    """The lines whose key may be shared. Buckets of one byte stay in cache; a table does not."""
    cdef uint64_t position, size = BUCKETS_PER_LINE * <uint64_t>live
    cdef index_t k, keyed = 0, kept = 0
    memset(seen, 0, size)
    for k in range(count):
        if lines[k].size and not lines[k].curved:
            suspects[keyed] = Slot(fingerprint(&lines[k]), k)
            keyed += 1
    for k in range(keyed):
        position = bucket(suspects[k].key, size)
        seen[position] += seen[position] < 2
    for k in range(keyed):
        suspects[kept] = suspects[k]
        kept += seen[bucket(suspects[k].key, size)] == 2
    return kept


cdef int for_each_multiple(Presolver work, Line* lines, index_t count, Merge merge) except -1 nogil:
    cdef index_t live = work.live_rows if lines == work.rows else work.live_cols
    cdef Slot* suspects = <Slot*>work.scratch((3 * <size_t>live + 1) * sizeof(Slot))
    cdef Slot* table = suspects + live
    cdef index_t k, first, n_suspects = shortlist(lines, count, live, suspects, <uint8_t*>table)
    cdef uint64_t position, size = 2 * <uint64_t>n_suspects + 1
    cdef Slot new
    cdef double ratio
    cdef int matches
    memset(table, 0, size * sizeof(Slot))
    for k in range(n_suspects):
        new, matches = suspects[k], 0
        position = bucket(new.key, size)
        while table[position].key and lines[new.line].alive:
            if table[position].key == new.key:
                first = table[position].line
                ratio = ratio_of(&lines[first], &lines[new.line], work.dense)
                if ratio != 0:
                    merge(work, first, new.line, ratio)
                matches += 1
                if work.verdict:
                    return 0
                if matches == MOST_MATCHES or not lines[first].alive:
                    break
            position = position + 1 if position + 1 < size else 0
        if lines[new.line].alive:
            table[position] = new
    return work.spend(work.nnz)
