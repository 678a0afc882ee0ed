"""The optimal partition of an interior solution, and a first basis for it."""

from libc.math cimport fabs, pow

from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.simplex.basis cimport Basis, nearest_bound
from ipmcore.simplex.elimination cimport Elimination
from ipmcore.simplex.lines cimport Lines, begin, put

cdef double THRESHOLD = 0.1
cdef double SMALLEST_PIVOT = 1e-5
cdef double POWER = 0.5
cdef double FARTHEST = 1e6
cdef double NEAREST = 1e-12
cdef double NOISE = 1e-12


def partition(Basis t):
    """Make x and d exactly complementary, by zeroing the smaller of each pair.

    This perturbs the right-hand side and the costs slightly. The pushes find an optimal basis of
    that neighbouring model, from which the simplex method has little or nothing to do.
    """
    cdef index_t k
    cdef double bound
    for k in range(t.size):
        t.x[k] = min(max(t.x[k], t.lower[k]), t.upper[k])
        bound = nearest_bound(t.x[k], t.lower[k], t.upper[k])
        if fabs(t.x[k] - bound) <= NOISE * (1 + fabs(bound)):
            t.x[k] = bound
        if fabs(t.d[k]) <= NOISE:
            t.d[k] = 0
        bound = t.lower[k] if t.d[k] > 0 else t.upper[k]
        if fabs(t.x[k] - bound) <= fabs(t.d[k]):
            t.x[k] = bound
        else:
            t.d[k] = 0


def crash(Basis t):
    """Make basic as many as possible of the variables with d = 0, and fill up with rows.

    Elimination on the transpose of their columns picks an independent set. Its threshold favours
    variables far from their bounds, which the pushes are least likely to drive out again.
    """
    cdef Arena arena = Arena()
    cdef index_t* member = arena.indices(t.size)
    cdef index_t k, count = 0
    cdef offset_t p
    cdef double room
    for k in range(t.size):
        if t.d[k] == 0:
            member[count] = k
            count += 1
    cdef Lines columns = Lines(count)
    cdef Elimination elimination = Elimination(count, t.m, t.budget)
    elimination.threshold, elimination.smallest_pivot = THRESHOLD, SMALLEST_PIVOT
    elimination.guard_singletons = True
    with nogil:
        for k in range(count):
            room = min(t.x[member[k]] - t.lower[member[k]], t.upper[member[k]] - t.x[member[k]])
            elimination.weight[k] = pow(min(max(room, NEAREST), FARTHEST), POWER)
            if member[k] >= t.n:
                begin(columns, k, 1)
                put(columns, k, member[k] - t.n, -1)
            else:
                begin(columns, k, t.A.start[member[k] + 1] - t.A.start[member[k]])
                for p in range(t.A.start[member[k]], t.A.start[member[k] + 1]):
                    put(columns, k, t.A.index[p], t.A.value[p])
        elimination.cols.transpose(columns, count, t.m)
        elimination.run(count, t.m)
        for k in range(t.size):
            t.slot[k] = 0 if k >= t.n and elimination.col_step[k - t.n] < 0 else -1
        for k in range(elimination.rank):
            t.slot[member[elimination.pivot_row[k]]] = 0
        t.refactor()
