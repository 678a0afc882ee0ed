"""The presolve of an LCCO. It changes only the rows, since the objective may use any column."""

cimport cython
from libc.math cimport INFINITY

from ipmcore.base.matrix cimport Column, column
from ipmcore.base.vectors cimport copy
from ipmcore.model.model cimport Model, blank_model
from ipmcore.transform.chain cimport PointKind
from ipmcore.transform.presolve.dependent cimport drop_dependent_equations
from ipmcore.transform.presolve.presolver cimport Presolver

cdef double FORGIVEN_SHARE = 0.5  # of the tolerance, by which a row's bound may be moved


@cython.final
cdef class PresolvedRows(Transform):
    """For a scaled model. A dropped row is made free, so every row and column keeps its place."""

    def __init__(self, Transform previous not None, double tolerance, budget):
        cdef Model given = previous.model, model = blank_model(given.A, None)
        copy(given.n + given.m, given.lower, model.lower)
        copy(given.n + given.m, given.upper, model.upper)
        model.callables = given.callables
        self.follow(previous, model)
        self.drop_dependent(budget)
        self.admit_bounds(tolerance)

    cdef int drop_dependent(self, object budget) except -1:
        """Equations that follow from others make the Newton matrix singular."""
        cdef Model model = self.model
        cdef Py_ssize_t i, equations = 0, n = model.n
        for i in range(model.m):
            equations += model.lower[n + i] == model.upper[n + i]
        if equations < 2:
            return 0
        cdef Presolver work = Presolver(model, budget)
        with nogil:
            drop_dependent_equations(work)
        for i in range(model.m):
            if not work.rows[i].alive:
                model.lower[n + i], model.upper[n + i] = -INFINITY, INFINITY
                self.dropped += 1
        return 0

    cdef int admit_bounds(self, double tolerance) except -1:
        """Move a row that the bounds of its columns miss by less than the tolerance.

        Bounds of 1e-12 that guard a logarithm do so where a total is 0.
        """
        cdef Model model = self.model
        cdef double* least = self.arena.reals(model.m)
        cdef double* most = self.arena.reals(model.m)
        cdef double* lower = model.lower + model.n
        cdef double* upper = model.upper + model.n
        cdef double entry, miss
        cdef Py_ssize_t i, j, p
        cdef Column entries
        for j in range(model.n):
            entries = column(model.A, j)
            for p in range(entries.size):
                i, entry = entries.row[p], entries.value[p]
                if entry:
                    least[i] += entry * (model.lower[j] if entry > 0 else model.upper[j])
                    most[i] += entry * (model.upper[j] if entry > 0 else model.lower[j])
        for i in range(model.m):
            miss = max(least[i] - upper[i], 0) + min(most[i] - lower[i], 0)
            if -FORGIVEN_SHARE * tolerance <= miss <= FORGIVEN_SHARE * tolerance:
                lower[i] += miss
                upper[i] += miss
        return 0

    cdef int undo(self, PointKind kind) except -1:
        copy(self.model.n, self.x, self.previous.x)
        copy(self.model.m, self.y, self.previous.y)
        return 0

    cdef int redo(self) except -1:
        copy(self.model.n, self.previous.x, self.x)
        copy(self.model.m, self.previous.y, self.y)
        return 0
