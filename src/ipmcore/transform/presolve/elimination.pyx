"""Adding a multiple of an equation to another row."""

from libc.math cimport fabs

from ipmcore.transform.presolve.presolver cimport Line, touch_column
from ipmcore.transform.presolve.tape cimport Postsolved
from ipmcore.transform.presolve.tolerances cimport clean_sum


cdef Entry* find_entry(Presolver work, index_t i, index_t j) noexcept nogil:
    """The entry as row i holds it, or NULL. Searches the shorter of the two lines."""
    cdef const Line* row = &work.rows[i]
    cdef const Line* col = &work.cols[j]
    cdef index_t p
    work.effort += 1 + min(row.size, col.size) // 4
    if row.size <= col.size:
        for p in range(row.size):
            if row.at[p].index == j:
                return &row.at[p]
    else:
        for p in range(col.size):
            if col.at[p].index == i:
                return &row.at[col.at[p].twin]
    return NULL


cdef struct AddedEquation:
    index_t source, target
    double factor


cdef void undo_added_equation(const void* data, Postsolved* point) noexcept nogil:
    cdef const AddedEquation* record = <const AddedEquation*>data
    point.y[record.source] += record.factor * point.y[record.target]
    point.activity[record.target] -= record.factor * point.activity[record.source]


cdef int note_added_equation(
    Presolver work, index_t source, index_t target, double factor
) except -1 nogil:
    """Record the step and shift the target's bounds. Its entries are left to the caller."""
    cdef Line* row = &work.rows[source]
    cdef AddedEquation* record = <AddedEquation*>work.tape.push(
        undo_added_equation, sizeof(AddedEquation)
    )
    record[0] = AddedEquation(source, target, factor)
    row.watched = True
    work.shift_row(target, factor * row.lower, fabs(factor) * row.mass)
    return 0


cdef int cancel_entry(Presolver work, index_t j, Entry pivot, Entry target) except -1 nogil:
    """Add to the target's row the multiple of the pivot's equation that cancels the target.

    Both are entries of column j. Other entries that cancel are removed too.
    """
    cdef Line* row = &work.rows[pivot.index]
    cdef double factor = -target.value / pivot.value
    cdef Entry* entry
    cdef index_t k, p, i = target.index
    note_added_equation(work, pivot.index, i, factor)
    work.remove_entry(i, target.twin)
    for p in range(row.size):
        k = row.at[p].index
        if k == j or factor * row.at[p].value == 0:
            continue
        entry = find_entry(work, i, k)
        if entry == NULL:
            work.add_entry(i, k, factor * row.at[p].value)
            continue
        entry.value = clean_sum(entry.value, factor * row.at[p].value)
        if entry.value == 0:
            work.remove_entry(i, <index_t>(entry - work.rows[i].at))
        else:
            work.cols[k].at[entry.twin].value = entry.value
            touch_column(work, k)
    return work.spend(1)


cdef int clear_column(Presolver work, index_t j, Entry pivot) except -1 nogil:
    """Cancel every entry of the column but the pivot."""
    cdef const Line* col = &work.cols[j]
    while col.size > 1:
        cancel_entry(work, j, pivot, col.at[col.size - 1 if col.at[0].index == pivot.index else 0])
    return 0
