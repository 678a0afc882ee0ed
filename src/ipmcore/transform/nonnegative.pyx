"""A mixed LCP as a standard one, whose only bounds are x >= 0."""

cimport cython
from libc.math cimport INFINITY, isfinite

from ipmcore.base.algebra cimport zero_matrix
from ipmcore.base.matrix cimport Column, Csc, append, column, empty_csc, end_column
from ipmcore.base.memory cimport Arena
from ipmcore.base.vectors cimport fill
from ipmcore.model.model cimport Model, blank_model
from ipmcore.transform.chain cimport PointKind


cdef Transform with_nonnegative_variables(Transform previous):
    """The link itself, if its LCP is standard and has a matrix."""
    cdef Model model = previous.model
    cdef bint is_standard = model.H is not None
    cdef index_t j
    for j in range(model.n):
        is_standard &= model.lower[j] == 0 and model.upper[j] == INFINITY
    return previous if is_standard else Nonnegative(previous)


@cython.final
cdef class Nonnegative(Transform):
    """A variable is measured from its bound, a free one is split, and a fixed one goes.

    With two bounds, the upper one gets a multiplier v, which joins the variable's s:

        0 <= x - lower  complementary to  s + v >= 0,
        0 <= v          complementary to  upper - x >= 0.

    None of this costs M its monotonicity or copositivity.
    """

    def __init__(self, Transform previous):
        cdef Model model = previous.model
        cdef Arena arena = Arena()
        cdef index_t j, k = 0, n = model.n
        cdef double* s = arena.reals(n)
        self.first, self.sign = arena.indices(n + 1), arena.reals(2 * n)
        self.origin = arena.reals(n)
        for j in range(n):
            has_lower, has_upper = isfinite(model.lower[j]), isfinite(model.upper[j])
            self.origin[j] = model.lower[j] if has_lower else model.upper[j] if has_upper else 0
            if model.lower[j] != model.upper[j]:
                self.sign[k] = -1 if has_upper and not has_lower else 1
                k += 1
                if bool(has_lower) == bool(has_upper):
                    self.sign[k] = 0 if has_lower else -1
                    k += 1
            self.first[j + 1] = k
        M = self.expanded(zero_matrix(n, n) if model.H is None else model.H, k)
        self.model = blank_model(zero_matrix(0, k), M)
        self.model.is_lcp, self.previous, self.arena = True, previous, arena
        self.objective_factor, self.x = previous.objective_factor, arena.reals(k)
        self.y = self.x + k
        fill(k, INFINITY, self.model.upper)
        model.gradient(self.origin, s)
        for j in range(n):
            for k in range(self.first[j], self.first[j + 1]):
                self.model.c[k] = (
                    self.sign[k] * s[j] if self.sign[k] else model.upper[j] - model.lower[j]
                )

    cdef Matrix expanded(self, Matrix M, index_t size):
        cdef Column entries
        cdef Py_ssize_t i, j, k, p, row, most = 2 * M.n_cols
        for j in range(M.n_cols):
            entries = column(M, j)
            for p in range(entries.size):
                i = entries.row[p]
                most += (self.first[i + 1] - self.first[i]) * (self.first[j + 1] - self.first[j])
        cdef Csc result = empty_csc(size, size, most)
        for j in range(M.n_cols):
            entries = column(M, j)
            for k in range(self.first[j], self.first[j + 1]):
                for p in range(entries.size if self.sign[k] else 0):
                    i = entries.row[p]
                    for row in range(self.first[i], self.first[i + 1]):
                        if self.sign[row] and entries.value[p]:
                            append(result, k, row, self.sign[row] * self.sign[k] * entries.value[p])
                if not self.sign[k]:
                    append(result, k, k - 1, 1)
                elif k + 1 < self.first[j + 1] and not self.sign[k + 1]:
                    append(result, k, k + 1, -1)
                end_column(result, k)
        return result

    cdef int undo(self, PointKind kind) except -1:
        cdef index_t j, k
        for j in range(self.previous.model.n):
            self.previous.x[j] = self.origin[j]
            for k in range(self.first[j], self.first[j + 1]):
                if self.sign[k]:
                    self.previous.x[j] += self.sign[k] * self.x[k]
                elif self.x[k] > 0:
                    self.previous.x[j] = self.previous.model.upper[j]
        return 0

    cdef int redo(self) except -1:
        cdef Model model = self.previous.model
        cdef Arena scratch = Arena()
        cdef double* s = scratch.reals(model.n)
        cdef const double* x = self.previous.x
        cdef index_t j, k
        model.gradient(x, s)
        for j in range(model.n):
            for k in range(self.first[j], self.first[j + 1]):
                self.x[k] = self.sign[k] * (x[j] - self.origin[j]) if self.sign[k] else -s[j]
                self.x[k] = max(self.x[k], 0)
        return 0
