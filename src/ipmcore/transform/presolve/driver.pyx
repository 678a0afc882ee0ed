"""The entry point of presolve, and the way back from the reduced model."""

cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Column, column
from ipmcore.base.memory cimport Arena, index_array, real_array
from ipmcore.base.vectors cimport fill
from ipmcore.transform.chain cimport DIRECTION, FARKAS, PointKind
from ipmcore.transform.presolve.extraction cimport list_survivors, reduced_model
from ipmcore.transform.presolve.presolver cimport DUAL_INFEASIBLE, INFEASIBLE, Presolver
from ipmcore.transform.presolve.schedule cimport reduce_model
from ipmcore.transform.presolve.tape cimport Postsolved

cdef Py_ssize_t TINY_LP = 100  # entries: presolve often solves an LP this small outright

# In the order of presolver.Rule.
RULE_NAMES = (
    "fixed columns",
    "empty columns",
    "dual fixings",
    "relaxing columns",
    "dominated columns",
    "slack columns",
    "free singletons",
    "parallel columns",
    "empty rows",
    "redundant rows",
    "singleton rows",
    "forcing rows",
    "tight rows",
    "parallel rows",
    "doubleton equations",
    "aggregations",
    "dependent equations",
    "nested equations",
)


cdef bint presolve_pays(Model model) except -1:
    """A dense model is worth copying into the presolver only if it has a singleton."""
    cdef bint is_linear = model.H is None
    if not (model.A.is_dense or (not is_linear and model.H.is_dense)):
        return True
    if is_linear and model.A.nnz <= TINY_LP:
        return True
    cdef Arena scratch = Arena()
    cdef index_t* row_length = scratch.indices(model.m)
    cdef Py_ssize_t k, p, length
    cdef Column entries
    for k in range(model.n):
        entries, length = column(model.A, k), 0
        for p in range(entries.size):
            length += entries.value[p] != 0
            row_length[entries.row[p]] += entries.value[p] != 0
        if is_linear and length <= 1:
            return True
    for k in range(model.m):
        if row_length[k] <= 1:
            return True
    return False


@cython.final
cdef class Presolved(Transform):
    """The reduced model, and the maps between its points and certificates and those of the input.

    Where presolve finds it infeasible or dual infeasible, y is a Farkas vector, or x a ray.
    """

    def __init__(self, Transform previous not None, Budget budget not None):
        cdef Presolver work = Presolver(previous.model, budget)
        cdef index_t k
        with nogil:
            reduce_model(work)
        self.tape = work.tape
        self.kept_rows = self.tape.arena.indices(work.live_rows)
        self.kept_cols = self.tape.arena.indices(work.live_cols)
        list_survivors(work.rows, work.n_rows, self.kept_rows)
        list_survivors(work.cols, work.n_cols, self.kept_cols)
        self.follow(previous, reduced_model(work, self.kept_rows, self.kept_cols))
        self.work = self.arena.reals(2 * (<Py_ssize_t>work.n_rows + work.n_cols))
        for k in range(<int>RULES):
            self.uses[k] = work.counts[k]
        self.is_infeasible = work.verdict == INFEASIBLE
        self.is_dual_infeasible = work.verdict == DUAL_INFEASIBLE
        for k in range(self.model.m if self.is_infeasible else 0):
            self.y[k] = work.witness[self.kept_rows[k]]
        for k in range(self.model.n if self.is_dual_infeasible else 0):
            self.x[k] = work.witness[self.kept_cols[k]]

    @property
    def counts(self):
        """How often each rule was used."""
        return {RULE_NAMES[rule]: self.uses[rule] for rule in range(<int>RULES) if self.uses[rule]}

    @property
    def kept(self):
        """The input's rows and columns that are left."""
        return index_array(self.kept_rows, self.model.m), index_array(self.kept_cols, self.model.n)

    @property
    def certificate(self):
        """The input's Farkas vector or ray, until another point passes along the chain."""
        if self.is_infeasible:
            return self.restored_farkas(real_array(self.y, self.model.m))
        if self.is_dual_infeasible:
            return self.restored_ray(real_array(self.x, self.model.n))

    cdef int undo(self, PointKind kind) except -1:
        """It serves interior points and vertices alike."""
        cdef Model model = self.model
        cdef index_t m = self.previous.model.m, n = self.previous.model.n
        cdef double* s = self.work + m + n
        cdef double* activity = s + n
        cdef Postsolved point = Postsolved(
            self.previous.x, self.previous.y, self.work, self.work + n,
            kind != DIRECTION, kind != FARKAS,
        )
        fill(m + n, 0, s)
        if kind == FARKAS:
            fill(model.n, 0, self.x)
        elif kind == DIRECTION:
            fill(model.m, 0, self.y)
        else:
            model.gradient(self.x, s)
        with nogil:
            model.A.add_transposed_product(-1, self.y, s)
            model.A.add_product(1, self.x, activity)
            spread(model.n, self.x, self.kept_cols, n, point.x)
            spread(model.n, s, self.kept_cols, n, point.s)
            spread(model.m, self.y, self.kept_rows, m, point.y)
            spread(model.m, activity, self.kept_rows, m, point.activity)
            self.tape.unwind(&point)
        return 0

    cdef int redo(self) except -1:
        """It inverts `undo`. Any multiplier of a row that was dropped as redundant is lost."""
        cdef index_t k
        self.tape.replay(self.previous.x, self.previous.y)
        for k in range(self.model.n):
            self.x[k] = self.previous.x[self.kept_cols[k]]
        for k in range(self.model.m):
            self.y[k] = self.previous.y[self.kept_rows[k]]
        return 0


cdef void spread(
    index_t count, const double* values, const index_t* kept, index_t length, double* out
) noexcept nogil:
    cdef index_t k
    fill(length, 0, out)
    for k in range(count):
        out[kept[k]] = values[k]
