"""The attempts that pivot: from an earlier solution of an LP, or from an interior one.

They work on the whole equilibrated model. What presolve would remove costs little, since it is
mostly singletons of the basis, and the basis is then the user's own by construction.
"""

from libc.string cimport memcmp

from ipmcore.base.memory cimport new_array, real_array, real_data
from ipmcore.base.vectors cimport fill
from ipmcore.model.model cimport Model, is_lp
from ipmcore.model.solution cimport SOLVED_TO_VERTEX, Answer, is_optimal, new_solution
from ipmcore.model.stats cimport CROSSOVER, PIVOTS
from ipmcore.simplex.basis cimport Basis
from ipmcore.simplex.methods cimport Simplex
from ipmcore.transform.scaling cimport Scaling

from ipmcore.base.budget import Stopped
from ipmcore.simplex.crossover import TOLERANCE, crossover

cdef double TIGHTER_TOLERANCE = 1e-12  # for a vertex that misses the strict error
# About the work of a cold solve: this many pivots, and this many more for each row.
cdef double FREE_PIVOTS = 50
cdef double PIVOTS_PER_ROW = 0.25
cdef double NEARBY_GAP = 0.3  # beyond this relative gap, the old point says little about the basis
cdef double OFF_BOUND = 1e-6  # in natural units


cdef Solution by_pivots(State state):
    """The optimal vertex, or None if it is not within a few pivots of the start.

    After a small change a few pivots mend the old basis, while an interior method, even started
    warm, still needs over half of its iterations.
    """
    cdef Model model = state.model
    cdef Scaling scale = state.check.scale
    cdef Py_ssize_t allowed = <Py_ssize_t>(FREE_PIVOTS + PIVOTS_PER_ROW * model.m)
    cdef const double* x = real_data(state.start.x, model.n)
    cdef double* zeros
    cdef Basis basis
    state.context.stats.enter(PIVOTS)
    statuses, y = known_basis(state), state.start.y
    if y is None:
        y = new_array(model.m, &zeros)
        fill(model.m, 0, zeros)
    if statuses is not None:
        basis = Basis(scale.apply(model), state.context.budget)
        basis.set_basis(statuses)
    elif superbasics(state, x) <= allowed and (
        state.check.assess(x, real_data(y, model.m)).gap <= NEARBY_GAP
    ):
        basis = crossover(scale.apply(model), *scale.scale(state.start.x, y), state.context.budget)
    else:
        return None
    cdef Solution solution = optimal_vertex(state, basis, allowed)
    state.context.note(("pivots", basis.pivots, solution is not None))
    if solution is not None:
        state.cache.start_x, state.cache.basis = real_array(x, model.n), solution.basis
    return solution


cdef object known_basis(State state):
    cdef Py_ssize_t n = state.model.n
    if state.start.basis is not None:
        return state.start.basis
    kept_x, kept = state.cache.start_x, state.cache.basis
    if kept is None or len(kept_x) != n or len(kept) != n + state.model.m:
        return None
    if memcmp(real_data(kept_x, n), real_data(state.start.x, n), n * sizeof(double)):
        return None
    return kept


cdef Py_ssize_t superbasics(State state, const double* x) noexcept:
    """The variables between their bounds that no basis has room for. Each needs a push."""
    cdef Model model = state.model
    cdef Py_ssize_t j, count = -model.m
    cdef const double* unit = state.check.scale.col
    for j in range(model.n):
        count += min(x[j] - model.lower[j], model.upper[j] - x[j]) > OFF_BOUND * unit[j]
    return count


cdef Solution to_vertex(State state):
    """The best point so far at a vertex that verifies, or as it was with the reason why not."""
    cdef Solution best = state.best, vertex
    if not is_lp(state.model):
        return best.remark(("no vertex", "not linear"))
    try:
        vertex = crossed_over(state)
        if vertex is not None:
            return vertex
        cause = "unverified"
    except Stopped:
        cause = "time"  # the workspace reports a Ctrl-C
    except MemoryError:
        cause = "memory"
    return best.remark(("no vertex", cause)) if is_optimal(best) else best


cdef Solution to_better_vertex(State state):
    """None unless a vertex is more accurate than the best point. Nobody has asked for one."""
    cdef Solution vertex
    try:
        vertex = crossed_over(state)
    except (Stopped, MemoryError):
        return None
    if vertex is None or vertex.answer.strict_error >= state.best.answer.strict_error:
        return None
    return vertex


cdef Solution crossed_over(State state):
    """The vertex that crossover reaches from the best point, or None if it fails the check."""
    cdef Scaling scale = state.check.scale
    state.context.stats.enter(CROSSOVER)
    point = scale.scale(state.best.answer.x, state.best.answer.y)
    cdef Basis basis = crossover(scale.apply(state.model), *point, state.context.budget)
    pushed, vertex = basis.pivots, optimal_vertex(state, basis, -1)
    state.context.note(("crossover", pushed, basis.pivots - pushed))
    return vertex


cdef Solution optimal_vertex(State state, Basis basis, Py_ssize_t max_pivots):
    """Pivot to an optimal basis, and check it on the user's data. A negative limit is none."""
    cdef Solution best = None
    cdef Simplex simplex
    cdef Answer answer
    for tolerance in (TOLERANCE, TIGHTER_TOLERANCE):
        simplex = Simplex(basis, tolerance)
        if max_pivots >= 0:
            simplex.max_steps = max_pivots
        if not simplex.optimise():
            break
        answer = measure_vertex(state, basis)
        if state.check.holds(answer):
            best = new_solution(SOLVED_TO_VERTEX, answer)
            best.basis, best.pivots = basis.status(), basis.pivots
        if answer.strict_error <= min(state.check.tol, <double>TOLERANCE):
            break
    return best


cdef Answer measure_vertex(State state, Basis basis):
    cdef Scaling scale = state.check.scale
    cdef Py_ssize_t k
    values, multipliers = basis.solution()
    cdef double* x = real_data(values, basis.size)
    cdef double* s = real_data(multipliers, basis.size)
    cdef double* y = s + basis.n
    for k in range(basis.n):
        x[k] *= scale.col[k]
        s[k] /= scale.objective * scale.col[k]
    for k in range(basis.m):
        y[k] *= scale.row[k] / scale.objective
    return state.check.measure(x, y, s)
