"""Equations that lie whole inside other rows, from which they are then subtracted.

That adds no entry and changes none, and it removes as many as the equation has. What is left of the
other row is often empty, forcing or parallel to a third.
"""

from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memset

from ipmcore.base.types cimport index_t
from ipmcore.transform.presolve.elimination cimport note_added_equation
from ipmcore.transform.presolve.presolver cimport NESTED_EQUATION, Line, is_equation, may_continue
from ipmcore.transform.presolve.tape cimport Entry
from ipmcore.transform.presolve.tolerances cimport CANCELLED, PIVOT

cdef index_t SHORTEST_EQUATION = 8  # a shorter one saves too little
# The search may visit this many entries for each nonzero, and for each one that it has removed.
cdef int64_t SEARCH_EFFORT = 4
cdef int64_t EFFORT_PER_REMOVAL = 20


# A row that may hold the equation.
cdef struct Host:
    double ratio
    index_t equation, matched  # the columns of the equation that have agreed so far


cdef index_t shortest_column(Presolver work, const Line* row) noexcept nogil:
    """Its position in the row."""
    cdef index_t p, best = 0
    for p in range(1, row.size):
        if work.cols[row.at[p].index].size < work.cols[row.at[best].index].size:
            best = p
    return best


cdef index_t list_hosts(Presolver work, Host* hosts, index_t i, Entry own) noexcept nogil:
    """Note the other rows of one column of equation i that are long enough. Returns how many."""
    cdef const Line* col = &work.cols[own.index]
    cdef index_t p, k, count = 0
    cdef double ratio
    for p in range(col.size):
        k, ratio = col.at[p].index, col.at[p].value / own.value
        if k != i and work.rows[k].size >= work.rows[i].size and PIVOT <= fabs(ratio) <= 1 / PIVOT:
            hosts[k] = Host(ratio, i, 0)
            count += 1
    return count


cdef index_t match_column(
    const Line* col, Host* hosts, index_t i, double value, index_t matched
) noexcept nogil:
    """Returns how many hosts have their multiple of this entry, as of all the entries before."""
    cdef index_t p, count = 0
    cdef Host* host
    for p in range(col.size):
        host = &hosts[col.at[p].index]
        if host.equation == i and host.matched == matched:
            if fabs(col.at[p].value - host.ratio * value) <= CANCELLED * fabs(col.at[p].value):
                host.matched += 1
                count += 1
    return count


cdef bint find_hosts(Presolver work, Host* hosts, index_t i) noexcept nogil:
    cdef const Line* row = &work.rows[i]
    cdef Entry own = row.at[shortest_column(work, row)]
    cdef index_t p, count = list_hosts(work, hosts, i, own)
    work.effort += work.cols[own.index].size
    for p in range(row.size):
        if count == 0:
            break
        count = match_column(&work.cols[row.at[p].index], hosts, i, row.at[p].value, p)
        work.effort += work.cols[row.at[p].index].size // 4 + 1
    return count > 0


cdef int subtract_from_hosts(Presolver work, const Host* hosts, index_t i) except -1 nogil:
    cdef const Line* row = &work.rows[i]
    cdef const Line* col
    cdef index_t k, p, q
    for p in range(row.size):
        col = &work.cols[row.at[p].index]
        for q in range(col.size - 1, -1, -1):
            k = col.at[q].index
            if hosts[k].equation == i and hosts[k].matched == row.size:
                work.remove_entry(k, col.at[q].twin)
                if p == 0:
                    note_added_equation(work, i, k, -hosts[k].ratio)
                    work.tape.transfer(True, i, k, hosts[k].ratio)
                    work.counts[<int>NESTED_EQUATION] += 1
    return 0


cdef int cancel_nested_equations(Presolver work) except -1 nogil:
    cdef Host* hosts = <Host*>work.scratch(work.n_rows * sizeof(Host))
    cdef int64_t nnz = work.nnz, limit = work.effort + SEARCH_EFFORT * nnz
    cdef index_t i
    memset(hosts, -1, work.n_rows * sizeof(Host))
    for i in range(work.n_rows):
        if work.rows[i].size >= SHORTEST_EQUATION and is_equation(&work.rows[i]):
            if find_hosts(work, hosts, i):
                subtract_from_hosts(work, hosts, i)
            work.spend(1)
            if work.effort > limit + EFFORT_PER_REMOVAL * (nnz - work.nnz):
                break
            if not may_continue(work):
                break
    return 0
