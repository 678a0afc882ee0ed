"""What the user should know about an outcome, beyond its status."""

from libc.math cimport INFINITY, fabs

from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport largest_magnitude
from ipmcore.check.noise cimport ALL_ENTRIES, Noise, find_noise
from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport Solution

cdef double BINDING = 1e-6  # a multiplier, in units
cdef double WIDE_SCALE = 1e6  # a model whose row factors lie within this ratio has no noise row
cdef Py_ssize_t QUANTIFIED = 20_000  # nonzeros, up to which the least violation is worth a solve


cdef int note_binding_noise(State state) except -1:
    """Tell of a row of rounding size that binds at the optimum: it may be noise or a tiny unit."""
    cdef Model model = state.model
    cdef const double* factor = state.check.scale.row
    cdef double least = INFINITY
    cdef index_t i
    for i in range(model.m):
        least = min(least, factor[i])
    if model.is_lcp or not largest_magnitude(model.m, factor) > WIDE_SCALE * least:
        return 0
    cdef Noise noise = find_noise(model, ALL_ENTRIES)
    cdef const double* y = real_data(state.best.answer.y, model.m)
    for i in range(0 if noise is None else model.m):
        if noise.is_noise_row(i) and fabs(y[i]) * state.check.scale.objective > BINDING * factor[i]:
            state.best.remark(("binding noise", model.n + i, noise.row_top[i]))
            break
    return 0


cdef int quantify_infeasibility(State state) except -1:
    """Say by how much the row that weighs most in the proof would have to give way.

    A diverging iterate proves only a part of the violation, so a small model gets a better proof.
    """
    cdef Solution best = state.best, deepest
    if not state.context.changes and state.context.stats.iterations and (
        state.model.A.nnz <= QUANTIFIED
    ):
        state.infeasibility.nearest_point()
        deepest = state.infeasibility.deepest
        if deepest is not None:
            best.certificate = deepest.certificate
    cdef const double* y = real_data(best.certificate, state.model.m)
    cdef const double* factor = state.check.scale.row
    cdef index_t i, heaviest = 0
    for i in range(state.model.m):
        if fabs(y[i]) / factor[i] > 1.001 * fabs(y[heaviest]) / factor[heaviest]:
            heaviest = i
    cdef double amount = state.infeasibility.proof(best).value / fabs(y[heaviest])
    best.remark(("shortfall", state.model.n + heaviest, amount))
    return 0
