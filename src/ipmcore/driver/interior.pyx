"""The attempts that solve Newton systems: each sets up a chain, a form and a KKT solver."""

from libc.math cimport INFINITY, fabs

from ipmcore.base.memory cimport Arena, real_data
from ipmcore.base.vectors cimport fill
from ipmcore.check.complementarity cimport LcpCheck
from ipmcore.ipm.active_set cimport ActiveSet
from ipmcore.ipm.interior_start cimport interior_start
from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.papers.setup cimport paper_limits, run_from_scratch, run_from_start, run_from_xi
from ipmcore.ipm.parameters cimport (
    EXTRA_ITERATIONS,
    MAX_ITERATIONS,
    PATIENCE,
    SMALL_LP,
    SMALL_LP_LEAST,
    SMALL_LP_SHARE,
    WARM_PATIENCE,
)
from ipmcore.ipm.polishing cimport POLISHING_TOLERANCE, PolishingTermination, polishes_thoroughly
from ipmcore.ipm.smooth cimport SMOOTH_PATIENCE, SmoothTermination
from ipmcore.ipm.start cimport least_squares_start, warm_start
from ipmcore.ipm.termination cimport Limits, Termination
from ipmcore.model.model cimport Model, has_known_objective, is_lp
from ipmcore.model.settings cimport PREDICTOR_CORRECTOR, Settings
from ipmcore.model.solution cimport (
    OBJECTIVE_FLATTENED,
    PRESOLVE_UNVERIFIED,
    SOLVED,
    Answer,
    better,
    is_failure,
    new_solution,
)
from ipmcore.model.stats cimport ANALYSIS, POSTSOLVE, PRESOLVE, SCALING, STEPS
from ipmcore.transform.chain cimport DIRECTION, FARKAS, SOLUTION, Inequalities, Scaled, Transform
from ipmcore.transform.equilibration cimport equilibrate
from ipmcore.transform.folding cimport fold
from ipmcore.transform.form cimport StandardForm
from ipmcore.transform.presolve.driver cimport Presolved, presolve_pays
from ipmcore.transform.scaling cimport Scaling, nearest_power_of_two, new_scaling
from ipmcore.transform.smooth cimport SmoothObjective
from ipmcore.transform.smooth_presolve cimport PresolvedRows

from ipmcore.base.budget import Stopped
from ipmcore.ipm.predictor_corrector import PredictorCorrector

# Entries of A and H up to which a warm QP skips presolve, and so keeps its form and factor.
cdef Py_ssize_t SMALL_MODEL = 20_000
cdef int MOST_GUESSES = 10  # at the active set: about the work of a warm interior start
cdef double CAUTIOUS_REGULARISATION = 100  # times the usual
cdef double DISTANT = 1e4  # units: beyond this, an x or a bound suggests an attempt in larger ones
cdef double NEARLY = 1e-5  # a feasible point with a gap this small casts no doubt on the model


cdef Solution as_printed(State state):
    """A paper's method on the user's own numbers."""
    cdef Transform chain = Transform(state.model)
    if state.settings.xi_p or state.settings.xi_d:
        return run(state, Inequalities(chain), FROM_XI, False)
    return run(state, chain, COLD if state.start is None else GIVEN, False)


cdef Solution on_active_set(State state):
    """None unless the start's active set, or one a few changes from it, is optimal."""
    cdef Transform chain = warm_chain(state)
    if is_decided(chain):
        return None
    cdef NewtonSystem system = newton_system(state, chain, False)
    cdef ActiveSet active = state.cache.active_set
    if active is None or active.form is not system.form:
        active = state.cache.active_set = ActiveSet(system, False)
    active.system = system
    state.context.stats.enter(STEPS)
    forward_start(state, chain)
    active.guess_from_solution(chain.x, chain.y, state.start.y is not None or state.model.m == 0)
    cdef int guesses = active.search(MOST_GUESSES)
    system.charge(state.context.stats)
    state.context.stats.enter(POSTSOLVE)
    cdef Answer answer = None
    if guesses:
        chain = active.point.restore()
        answer = state.check.assess(chain.x, chain.y)
    if answer is None or not answer.strict_error <= state.check.tol:
        state.context.note(("active set", 0))
        return None
    state.context.note(("active set", guesses))
    state.context.stats.linear_solver = system.kkt.name
    return new_solution(SOLVED, answer)


cdef Solution from_warm_start(State state):
    """None if it leads nowhere."""
    cdef Solution solution = run(state, warm_chain(state), WARM, False)
    if solution is not None and is_failure(solution):
        state.context.note(("warm start failed",))
        return None
    return solution


cdef Solution with_other_presolve(State state):
    return cold(state, not wants_presolve(state), False, 1)


cdef Solution cautiously(State state):
    return cold(state, False, True, 1)


cdef Solution in_larger_units(State state):
    return cold(state, False, False, distant_size(state))


cdef Solution in_units_of_a_point(State state):
    """The unit of each variable, and of the objective, is its size at a feasible point."""
    cdef Model model = state.model
    cdef Scaling scaling = new_scaling(model.m, model.n)
    cdef const double* x = real_data(feasible_answer(state).x, model.n)
    cdef Arena scratch = Arena()
    cdef double* values = scratch.reals(max(model.m, model.n))
    cdef double* terms = scratch.reals(max(model.m, model.n))
    cdef double largest = 0
    cdef Py_ssize_t k
    for k in range(model.n):
        scaling.col[k] = nearest_power_of_two(max(fabs(x[k]), state.check.scale.col[k]))
    if model.H is not None:
        model.H.multiply(scaling.col, values, terms)
    for k in range(model.n):
        largest = max(largest, scaling.col[k] * (fabs(model.c[k]) + terms[k]))
    scaling.objective = 1 / nearest_power_of_two(largest) if largest else 1
    model.A.multiply(scaling.col, values, terms)
    for k in range(model.m):
        scaling.row[k] = 1 / nearest_power_of_two(terms[k]) if terms[k] else 1
    return run(state, Scaled(Transform(model), scaling), COLD, False)


cdef Answer feasible_answer(State state):
    """The best point if it is feasible, or else the one that a search has met, or None."""
    cdef Answer best = state.best.answer
    return best if best is not None and best.primal <= NEARLY else state.infeasibility.feasible


cdef bint is_distant(State state, Answer answer) except -1:
    cdef const double* x = NULL if answer is None else real_data(answer.x, state.model.n)
    cdef Py_ssize_t k
    for k in range(state.model.n if x else 0):
        if DISTANT * state.check.scale.col[k] < fabs(x[k]) < INFINITY:
            return True
    return False


cdef double distant_size(State state) except -1:
    """In units, the size of a distant best x, or else of the nearest big-M; or 0 without either."""
    cdef Model model = state.model
    cdef Scaling scale = state.check.scale
    cdef const double* x = real_data(state.best.answer.x, model.n)
    cdef double bound, size = 0
    cdef Py_ssize_t k
    for k in range(model.n):
        size = max(size, fabs(x[k]) / scale.col[k])
    if size <= DISTANT:
        size = INFINITY
        for k in range(model.n + model.m):
            for bound in (model.lower[k], model.upper[k]):
                bound = fabs(bound) * (1 / scale.col[k] if k < model.n else scale.row[k - model.n])
                size = min(size, bound) if bound > DISTANT else size
    return nearest_power_of_two(size) if size < INFINITY else 0


cdef Solution cold(State state, bint presolve, bint cautious, double unit):
    cdef Transform chain
    cdef Solution solution = None
    while solution is None or solution.reason == OBJECTIVE_FLATTENED:
        if solution is not None:
            state.context.note(("retry", solution, "new units"))
        chain = chain_for(state, presolve, False)
        solution = run(state, chain if unit == 1 else enlarged(chain, unit), COLD, cautious)
    return settled(state, solution) if is_failure(solution) else solution


cdef Solution settled(State state, Solution failure):
    """A run may have failed because there is no solution."""
    cdef Answer answer = better(state.best, failure).answer
    cdef bint is_far = answer is None or answer.gap > NEARLY
    cdef Solution verdict = None
    try:
        if is_far or answer.primal > state.check.tol:
            verdict = state.infeasibility.infeasible()
        if verdict is None and (is_far or answer.dual > state.check.tol):
            verdict = state.infeasibility.unbounded()
    except (Stopped, KeyboardInterrupt) as error:
        return new_solution(state.context.stop_reason(error), failure.answer)
    return failure if verdict is None else verdict


cdef bint wants_presolve(State state) except -1:
    """Its reductions argue from the objective, which an LCP lacks and an LCCO hides."""
    cdef Model model = state.model
    if state.origin is not None:  # only its rows are presolved
        return state.settings.presolve and model.m > 0
    return state.settings.presolve and has_known_objective(model) and presolve_pays(model)


cdef Transform warm_chain(State state):
    cdef Model model = state.model
    cdef bint is_small = model.A.nnz + (0 if model.H is None else model.H.nnz) <= SMALL_MODEL
    return chain_for(state, (is_lp(model) or not is_small) and wants_presolve(state), True)


cdef Transform chain_for(State state, bint presolve, bint is_warm):
    if presolve and state.presolved is not None:
        return state.presolved
    cdef Transform chain = folded_and_scaled(state) if presolve else None
    if chain is None:
        chain = scaled(state, is_warm and not presolve)
    if not presolve:
        return chain
    if state.origin is not None:
        return presolved_rows(state, chain)
    state.context.stats.enter(PRESOLVE)
    cdef Presolved presolved = Presolved(chain, state.context.budget)
    cdef Model model = presolved.model
    state.presolved = presolved
    if not (presolved.is_infeasible or presolved.is_dual_infeasible):
        state.context.note(("presolved", model.m, model.n, model.A))
        if model.n and (model.m != chain.model.m or model.n != chain.model.n):
            state.context.stats.enter(SCALING)
            state.presolved = Scaled(presolved, equilibrate(model, state.context.budget))
    return state.presolved


cdef Transform scaled(State state, bint keep_scaling):
    state.context.stats.enter(SCALING)
    cdef Scaling scaling = state.check.scale if state.origin is None else state.origin.scale
    cdef Model given = (<LcpCheck>state.check).balanced if state.model.is_lcp else state.model
    return state.cache.scale(given, scaling, keep_scaling)


cdef Transform folded_and_scaled(State state):
    """None unless folding pays. It comes first, since scaling and presolve break ties."""
    state.context.stats.enter(PRESOLVE)
    cdef Transform folded = fold(state.model, state.context.budget)
    if folded is None:
        return None
    state.context.note(("folded", folded.model.m, folded.model.n, folded.model.A))
    state.context.stats.enter(SCALING)
    return Scaled(folded, equilibrate(folded.model, state.context.budget))


cdef Transform presolved_rows(State state, Transform chain):
    state.context.stats.enter(PRESOLVE)
    cdef PresolvedRows rows = PresolvedRows(chain, state.check.tol, state.context.budget)
    if rows.dropped:
        state.context.note(("dependent rows", rows.dropped))
    return rows


cdef Transform enlarged(Transform chain, double unit):
    """Divide x, the rows and the objective by a power of two, which leaves A and c alone."""
    cdef Scaling scaling = new_scaling(chain.model.m, chain.model.n)
    fill(scaling.m, 1 / unit, scaling.row)
    fill(scaling.n, unit, scaling.col)
    scaling.objective = 1 / unit
    return Scaled(chain, scaling)


cdef bint is_decided(Transform chain) noexcept:
    """Whether presolve left a method nothing to do."""
    return isinstance(chain, Presolved) and (
        (<Presolved>chain).is_infeasible
        or (<Presolved>chain).is_dual_infeasible
        or chain.model.m == chain.model.n == 0
    )


cdef Solution word_of_presolve(State state, Presolved presolved):
    """It is checked like any other."""
    cdef Solution verdict = None
    cdef Answer answer = None
    cdef Transform user
    if presolved.is_infeasible:
        verdict = state.infeasibility.from_farkas(presolved.restore(FARKAS).y)
    elif presolved.is_dual_infeasible:
        verdict = state.infeasibility.from_ray(presolved.restore(DIRECTION).x)
    else:
        user = presolved.restore(SOLUTION)
        answer = state.check.assess(user.x, user.y)
    if verdict is not None:
        return verdict
    return new_solution(SOLVED if state.check.holds(answer) else PRESOLVE_UNVERIFIED, answer)


cdef NewtonSystem newton_system(State state, Transform chain, bint cautious):
    cdef StandardForm form
    state.context.stats.enter(ANALYSIS)
    if state.origin is None:
        form = state.cache.form_of(chain)
    else:
        form = StandardForm(chain)
        form.objective = SmoothObjective(form, state.origin.check.function)
    cdef NewtonSystem system = NewtonSystem(
        state.cache.kkt_for(form, state.context, cautious), state.context
    )
    system.regularisation_scale = CAUTIOUS_REGULARISATION if cautious else 1
    return system


cdef int forward_start(State state, Transform chain) except -1:
    cdef Arena zeros = Arena()
    cdef Py_ssize_t m = state.model.m
    cdef const double* y = zeros.reals(m) if state.start.y is None else real_data(state.start.y, m)
    return chain.forward(real_data(state.start.x, state.model.n), y)


cdef Solution run(State state, Transform chain, Beginning beginning, bint cautious):
    if is_decided(chain):
        return word_of_presolve(state, chain)
    return run_on(state, newton_system(state, chain, cautious), beginning)


cdef Solution run_on(State state, NewtonSystem system, Beginning beginning):
    """One run of the chosen method. None if a warm start is too far off to be of use."""
    cdef Transform chain = system.form.chain
    cdef Termination termination = termination_for(state, system, beginning)
    cdef Iterate point = Iterate(system.form)
    state.context.stats.enter(STEPS)
    if beginning == WARM:
        forward_start(state, chain)
        point.load(chain.x, chain.y, NULL)
        if not warm_start(point):
            state.context.note(("far start",))
            return None
        state.context.note(("warm start",))
    try:
        if beginning == FROM_XI:
            run_from_xi(point, termination)
        elif beginning == GIVEN:
            run_from_start(point, termination, state.start)
        elif beginning == WARM or start_cold(state, system, point):
            iterate(state.settings, point, termination)
    except (Stopped, KeyboardInterrupt) as error:
        termination.stop(state.context.stop_reason(error))
    return termination.conclude()


cdef bint start_cold(State state, NewtonSystem system, Iterate point) except -1:
    if state.origin is None:
        return least_squares_start(system, point)
    return interior_start(system, point, state.origin.x, state.origin.is_kept)


cdef int iterate(Settings settings, Iterate point, Termination termination) except -1:
    if settings.method != PREDICTOR_CORRECTOR:
        return run_from_scratch(point, termination)
    PredictorCorrector(point, termination, settings.beta, settings.kernel).run()
    return 0


cdef Termination termination_for(State state, NewtonSystem system, Beginning beginning):
    cdef Settings settings = state.settings
    cdef Py_ssize_t spent = state.context.stats.iterations
    cdef Limits limits
    if settings.method != PREDICTOR_CORRECTOR:
        limits = paper_limits(settings, spent, beginning == COLD)
        return Termination(system, state.infeasibility, limits)
    limits = Limits(
        settings.tol,
        (MAX_ITERATIONS if settings.max_iterations < 0 else settings.max_iterations) - spent,
        WARM_PATIENCE if beginning == WARM else PATIENCE,
        EXTRA_ITERATIONS,
    )
    cdef StandardForm form = system.form
    if state.origin is not None:
        limits.patience = SMOOTH_PATIENCE
        return SmoothTermination(system, state.infeasibility, limits, state.origin)
    cdef bint polishes = settings.may_polish and (state.model.H is not None or state.model.is_lcp)
    if form.objective.is_linear and form.n + form.A.nnz <= SMALL_LP:
        limits.tolerance = min(settings.tol, max(SMALL_LP_SHARE * settings.tol, SMALL_LP_LEAST))
    elif polishes and polishes_thoroughly(state.model, settings):
        limits.tolerance = max(settings.tol, POLISHING_TOLERANCE)
    return (PolishingTermination if polishes else Termination)(system, state.infeasibility, limits)
