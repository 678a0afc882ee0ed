"""Whether bounds can be met, by the dual simplex method, and the proof where they cannot."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from ipmcore.base.memory cimport real_array, real_data
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.simplex.basis cimport Basis, nearest_bound
from ipmcore.simplex.methods cimport FINISHED, Simplex

cdef double TOLERANCE = 1e-9
cdef double CANCELLATION = 1e-13  # a sum this small against its terms is zero
cdef double NOISE = 1e-18  # what refinement leaves of a zero, against the largest multiplier


@cython.final
cdef class Feasibility:
    """Solves a model again and again from its last basis, as its bounds are edited.

    The objective is replaced by random costs that suit the first basis, to keep the steps from
    being degenerate. After `solve` returns False, `culprit` is the variable whose row proves it.
    """

    cdef Basis t
    cdef Simplex simplex
    cdef readonly index_t culprit

    def __init__(self, model, budget):
        cdef Basis t = Basis(model, budget)
        cdef index_t k
        self.t, self.simplex = t, Simplex(t, TOLERANCE)
        for k in range(t.size):
            t.cost[k], t.x[k] = 0, nearest_bound(0, t.lower[k], t.upper[k])
        t.make_rows_basic()
        self.simplex.perturb_costs(1)
        self.simplex.reset_weights()

    @property
    def pivots(self):
        return self.t.pivots

    def set_bounds(self, index_t k, double lower, double upper):
        if not 0 <= k < self.t.size:
            raise IndexError(k)
        self.t.lower[k], self.t.upper[k] = lower, upper

    def solve(self, double max_pivots=INFINITY):
        """True if feasible, False if not, and None if it gave up or passed this many pivots."""
        cdef double allowed = min(max_pivots - self.t.pivots, <double>self.simplex.max_steps)
        self.simplex.steps = self.simplex.max_steps - <Py_ssize_t>allowed
        with nogil:
            self.culprit = self.simplex.dual()
            if self.culprit == FINISHED:
                self.t.solve_primal(2)  # the updated values may have drifted
                if self.simplex.violated(True):
                    self.culprit = self.simplex.dual()
        if self.culprit >= 0:
            return False
        return True if self.culprit == FINISHED and not self.simplex.violated(True) else None

    def basis(self):
        return self.t.status()

    def set_basis(self, status):
        self.t.set_basis(status)
        self.simplex.reset_weights()

    def point(self):
        """The columns' values after a solve that returned True."""
        self.t.solve_primal(4)
        return self.t.solution()[0][:self.t.n]

    def proof(self):
        """The culprit's row of the tableau, as multipliers (s, y) with s + A'y = 0.

        A positive one weighs a lower bound and a negative one an upper bound. The row is the
        reduced cost of an objective that holds the culprit alone, so it is refined like one.
        """
        cdef Basis t = self.t
        if self.culprit < 0:
            raise ValueError("the last solve found no proof")
        cdef double sign = 1 if t.x[self.culprit] < t.lower[self.culprit] else -1
        costs = real_array(t.cost, t.size)
        memset(t.cost, 0, t.size * sizeof(double))
        memset(t.y, 0, t.m * sizeof(double))
        t.cost[self.culprit] = -sign
        t.solve_dual(4)
        t.d[self.culprit] = sign
        clear_noise(t)
        memcpy(t.cost, real_data(costs, t.size), t.size * sizeof(double))
        return real_array(t.d, t.size)


cdef void clear_noise(Basis t) noexcept:
    cdef double* y = t.d + t.n
    cdef double terms, largest = 0
    cdef index_t i, j
    cdef offset_t p
    for i in range(t.m):
        largest = max(largest, fabs(y[i]))
    for i in range(t.m):
        if fabs(y[i]) <= NOISE * largest:
            y[i] = 0
    for j in range(t.n):
        terms = 0
        for p in range(t.A.start[j], t.A.start[j + 1]):
            terms += fabs(t.A.value[p] * y[t.A.index[p]])
        if fabs(t.d[j]) <= max(CANCELLATION * terms, NOISE * largest) or terms == 0:
            t.d[j] = 0
