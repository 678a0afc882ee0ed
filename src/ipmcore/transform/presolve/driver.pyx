"""The entry point of presolve, and the way back from the reduced model."""

cimport cython

import numpy as np

from ipmcore.base.budget cimport Budget
from ipmcore.base.memory cimport real_array, real_data
from ipmcore.transform.presolve.extraction cimport reduced_model, survivors
from ipmcore.transform.presolve.schedule cimport reduce_model
from ipmcore.transform.presolve.tape cimport Point, Tape
from ipmcore.transform.presolve.presolver cimport DUAL_INFEASIBLE, INFEASIBLE, RULES, Presolver
from ipmcore.base.types cimport index_t

# In the order of workspace.Rule.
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
)


def presolve(model, Budget budget not None):
    """Reduce a Model, which is left as it is. Raises Stopped if the budget says so."""
    cdef Presolver work = Presolver(model, budget)
    with nogil:
        reduce_model(work)
    return Presolved(work)


cdef object spread(values, kept, index_t length):
    full = np.zeros(length)
    full[kept] = values
    return full


@cython.final
cdef class Presolved:
    """The reduced model, and the maps from its points and certificates to those of the input.

    `verdict` is None, "infeasible" or "dual_infeasible"; `certificate` is then a Farkas vector or
    an improving ray of the input.
    """

    cdef readonly object model, kept_rows, kept_cols, counts, verdict, certificate
    cdef Tape tape
    cdef index_t n_rows, n_cols

    def __init__(self, Presolver work not None):
        cdef int rule
        self.tape, self.n_rows, self.n_cols = work.tape, work.n_rows, work.n_cols
        self.kept_rows = survivors(work.rows, work.n_rows, work.live_rows)
        self.kept_cols = survivors(work.cols, work.n_cols, work.live_cols)
        self.model = reduced_model(work, self.kept_rows, self.kept_cols)
        self.counts = {}
        for rule in range(<int>RULES):
            if work.counts[rule]:
                self.counts[RULE_NAMES[rule]] = work.counts[rule]
        if work.verdict == INFEASIBLE:
            y = real_array(work.witness, work.n_rows)[self.kept_rows]
            self.verdict, self.certificate = "infeasible", self.restore_farkas(y)
        elif work.verdict == DUAL_INFEASIBLE:
            x = real_array(work.witness, work.n_cols)[self.kept_cols]
            self.verdict, self.certificate = "dual_infeasible", self.restore_ray(x)

    def restore(self, x, y):
        """The input's x and y from the reduced model's, be they interior or a vertex."""
        return self.unwind(x, y, self.model.reduced_costs(x, y), 1, 1)

    def reduce(self, x, y):
        """The reduced model's x and y from the input's, for a warm start.

        It inverts `restore`. Any multiplier of a row that was dropped as redundant is lost.
        """
        x, y = np.array(x, np.float64), np.array(y, np.float64)
        self.tape.replay(real_data(x, self.n_cols), real_data(y, self.n_rows))
        return x[self.kept_cols], y[self.kept_rows]

    def restore_farkas(self, y):
        x = np.zeros(len(self.kept_cols))
        return self.unwind(x, y, -self.model.A.transposed_dot(y), 1, 0)[1]

    def restore_ray(self, x):
        return self.unwind(x, 0.0, 0.0, 0, 1)[0]

    cdef tuple unwind(self, x, y, s, double bound_weight, double cost_weight):
        activity = spread(self.model.A.dot(x), self.kept_rows, self.n_rows)
        y = spread(y, self.kept_rows, self.n_rows)
        x, s = spread(x, self.kept_cols, self.n_cols), spread(s, self.kept_cols, self.n_cols)
        cdef Point point = Point(
            real_data(x, self.n_cols),
            real_data(y, self.n_rows),
            real_data(s, self.n_cols),
            real_data(activity, self.n_rows),
            bound_weight,
            cost_weight,
        )
        with nogil:
            self.tape.unwind(&point)
        return x, y
