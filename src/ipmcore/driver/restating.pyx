"""The attempts that solve another statement of the model, for data that people have computed."""

from libc.math cimport fabs

from ipmcore.base.memory cimport Arena, array_data, real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport add_multiple, clipped, copy
from ipmcore.check.check cimport Check
from ipmcore.check.collinearity cimport Orthogonalisation, orthogonalise
from ipmcore.check.equations cimport OrthogonalEquations, orthogonalise_equations
from ipmcore.check.noise cimport (
    ALL_ENTRIES,
    ALL_NOISE,
    PLAIN_NOISE,
    STRAY_ENTRIES,
    Noise,
    find_noise,
)
from ipmcore.check.tolerances cimport NOISE_SPREAD
from ipmcore.model.model cimport Model
from ipmcore.model.settings cimport ZERO_NOISE, Start
from ipmcore.model.solution cimport FARKAS_VECTOR, RAY, Answer, is_failure, is_optimal, was_stopped
from ipmcore.simplex.basis cimport BASIC, LOWER
from ipmcore.transform.scaling cimport Scaling
from ipmcore.transform.translation cimport translated


cdef Solution without_stray_entries(State state):
    """None unless that gives an optimum. A verdict must be of the model as it was given."""
    cdef bint as_hosts_do = state.settings.noise == ZERO_NOISE
    cdef Noise noise = find_noise(state.model, ALL_ENTRIES if as_hosts_do else STRAY_ENTRIES)
    if noise is None:
        return None
    cdef Solution solution = state.solve_instead(noise.model, state.start)
    if is_optimal(solution) and noise.is_harmless_at(solution.answer):
        return solution.remark(noise.remark())
    return solution if was_stopped(solution) else None


cdef Solution in_orthogonal_variables(State state):
    cdef Scaling scale = state.check.scale
    cdef Orthogonalisation change = orthogonalise(state.model, scale, state.context.budget)
    if change is None:
        return None
    state.context.note(("collinear",))
    state.context.changes = (change,)
    cdef Solution solution = state.solve_instead(change.model)
    state.is_settled = True
    if solution.answer is not None:
        change.restore(solution.answer)
    if solution.basis is not None:
        solution.basis = restored_basis(change, solution.basis, solution.answer)
    if solution.reason == RAY:
        solution.certificate = change.user_x(real_data(solution.certificate, state.model.n))
    elif solution.reason == FARKAS_VECTOR:
        solution.certificate = solution.certificate[:state.model.m].copy()
    return solution


cdef Solution with_orthogonal_equations(State state):
    """None unless that gives an optimum: it magnifies the rounding of the right-hand sides.

    After a failure, equations that may be redundant are first left out.
    """
    cdef bint has_failed = state.best is not None
    cdef OrthogonalEquations equations = orthogonalise_equations(state.check, has_failed)
    if equations is None:
        return None
    cdef Model fewer = equations.without_redundant() if has_failed else None
    cdef Solution solution
    if fewer is not None:
        state.context.note(("redundant equations",))
        solution = checked_on_original(state, state.solve_instead(fewer), None)
        if solution is not None:
            return solution
    state.context.note(("collinear equations",))
    solution = state.solve_instead(equations.model)
    if solution.answer is not None:
        solution.answer.y = equations.converted(real_data(solution.answer.y, state.model.m), True)
    return solution if is_optimal(solution) or was_stopped(solution) else None


cdef Solution about_best_point(State state):
    """Far from the origin, Hx and Ax are mostly rounding error. Their changes near a point are not.

    The errors that are reported are those of the step from that point.
    """
    cdef Model model = state.model
    cdef const double* origin = real_data(state.best.answer.x, model.n)
    cdef Py_ssize_t j
    state.context.note(("new origin",))
    outer = state.context.changes
    state.context.changes = (state.best.answer.x.__add__, *outer)
    cdef Start start = Start(state.best.answer.x * 0, state.best.answer.y)
    cdef Solution solution = state.solve_instead(translated(model, origin), start)
    state.context.changes = outer
    if not is_optimal(solution):
        solution.answer = None
        return solution if was_stopped(solution) else None
    cdef double* x = real_data(solution.answer.x, model.n)
    for j in range(model.n):
        x[j] = clipped(origin[j] + x[j], model.lower[j], model.upper[j])
    return solution


cdef object restored_basis(Orthogonalisation change, object basis, Answer answer):
    """The status of a row that holds a column's bounds is that column's."""
    cdef Py_ssize_t j, k, twin, n = change.model.n
    cdef signed char* status = <signed char*>array_data(basis, n + change.model.m, 1, False)
    cdef const double* x = real_data(answer.x, n)
    for k in range(change.count):
        j, twin = change.columns[k], change.twin[k]
        if change.bound_row[k] >= 0:
            status[j] = status[n + change.bound_row[k]]
        elif twin >= 0:
            status[twin] = LOWER
            if status[j] != BASIC:
                status[j] = LOWER
            elif x[twin] > 0:
                status[j], status[twin] = LOWER, BASIC
    return basis[:n + change.original.m].copy()


cdef Solution without_noise(State state):
    """Numbers that nearly cancel in a proof are no rounding errors, however small they are."""
    cdef Solution best = state.best
    cdef bint is_spread = is_failure(best) or state.infeasibility.proof(best).spread >= NOISE_SPREAD
    cdef Noise noise = find_noise(state.model, ALL_NOISE if is_spread else PLAIN_NOISE)
    if noise is None:
        return None
    state.context.note(("noise", noise.count))
    cdef Solution solution = state.solve_instead(noise.model)
    cdef Check check
    if is_optimal(solution) and best.reason == RAY and not noise.is_harmless_at(solution.answer):
        # Among many optima an interior point is a distant one. A nearer one may do.
        solution, check = state.solve_instead(noise.boxed()), Check(noise.model, state.context)
        if is_optimal(solution) and not check.holds(reassessed(check, solution.answer)):
            return None
    if is_optimal(solution) or (solution.reason == RAY and best.reason == FARKAS_VECTOR):
        return solution.remark(noise.remark()) if noise.is_harmless_at(solution.answer) else None
    return solution if was_stopped(solution) else None


cdef Answer reassessed(Check check, Answer answer):
    return check.assess(real_data(answer.x, check.model.n), real_data(answer.y, check.model.m))


cdef Solution with_nearest_bounds(State state):
    """Move each row bound that the nearest point misses, if that point is within the tolerance."""
    cdef Model model = state.model, moved = model.duplicate()
    cdef Answer nearest = state.infeasibility.nearest_point()
    if nearest is None or not 0 < nearest.primal <= state.check.tol:
        return None
    cdef Arena scratch = Arena()
    cdef double* activity = scratch.reals(model.m)
    cdef double miss, largest = 0
    cdef Py_ssize_t k, worst = 0
    cdef bint is_equation
    model.A.add_product(1, real_data(nearest.x, model.n), activity)
    for k in range(model.n, model.n + model.m):
        miss = excess(model, k, activity[k - model.n])
        is_equation = model.lower[k] == model.upper[k]
        moved.lower[k] += miss if miss < 0 or is_equation else 0
        moved.upper[k] += miss if miss > 0 or is_equation else 0
        if fabs(miss) > largest:
            largest, worst = fabs(miss), k
    state.context.note(("nearly feasible",))
    cdef Solution solution = state.solve_instead(moved)
    if solution.reason == RAY:
        return solution.remark(("moved", "bound", worst, largest))
    return checked_on_original(state, solution, ("moved", "bound", worst, largest))


cdef inline double excess(Model model, Py_ssize_t place, double value) noexcept:
    return value - clipped(value, model.lower[place], model.upper[place])


cdef Solution with_nearest_costs(State state):
    """Change the costs by the least that leaves no ray, if that is within the tolerance."""
    cdef Model model = state.model, moved = model.duplicate()
    cdef Scaling scale = state.check.scale
    cdef double size, largest = 0
    cdef Py_ssize_t j, worst = 0
    changes = state.infeasibility.nearest_costs()
    if changes is None:
        return None
    cdef const double* change = real_data(changes, model.n)
    for j in range(model.n):
        size = fabs(model.c[j]) + 1 / (scale.objective * scale.col[j])
        if not fabs(change[j]) <= state.check.tol * size:
            return None
        moved.c[j] += change[j]
        if fabs(change[j]) > largest:
            largest, worst = fabs(change[j]), j
    state.context.note(("nearly bounded",))
    return checked_on_original(
        state, state.solve_instead(moved), ("moved", "cost", worst, largest)
    )


cdef Solution checked_on_original(State state, Solution solution, tuple remark):
    """The solution of a nearby model, if it passes as one of the model itself."""
    if not is_optimal(solution):
        return solution if was_stopped(solution) else None
    cdef Model model = state.model
    if model.callables is not None:  # the rows are what differs, and they are within the tolerance
        return solution.remark(remark)
    cdef Answer answer = reassessed(state.check, solution.answer)
    if not state.check.holds(answer) and state.best.reason == FARKAS_VECTOR:
        answer = with_gap_closed(state, answer)
    if not state.check.holds(answer):
        return None
    solution.answer = answer
    return solution if remark is None else solution.remark(remark)


cdef Answer with_gap_closed(State state, Answer answer):
    """The rows that are missed leave a gap. A multiple of the Farkas vector in y takes it up."""
    cdef Model model = state.model
    cdef const double* x = real_data(answer.x, model.n)
    cdef Arena scratch = Arena()
    cdef double* activity = scratch.reals(model.m)
    cdef double* y = scratch.reals(model.m)
    cdef const double* farkas = real_data(state.best.certificate, model.m)
    cdef double miss, gap = 0, rate = 0
    cdef index_t i
    copy(model.m, real_data(answer.y, model.m), y)
    model.A.add_product(1, x, activity)
    for i in range(model.m):
        miss = excess(model, model.n + i, activity[i])
        gap, rate = gap + y[i] * miss, rate + farkas[i] * miss
    add_multiple(model.m, -gap / rate if rate else 0, farkas, y)
    return state.check.assess(x, y)
