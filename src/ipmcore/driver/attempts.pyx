"""The attempts of a solve, from the quickest to the most cautious.

Each is made if its condition holds of the best outcome so far. One that returns None has no
outcome, and one that returns a failure leaves its point for the later ones to beat.
"""

from libc.math cimport isfinite

from ipmcore.driver.challenger cimport from_cold_start
from ipmcore.driver.complementary cimport (
    at_trivial_point,
    by_lemke,
    by_lemke_from_best,
    by_other_paths,
    from_other_bases,
    is_small_lcp,
)
from ipmcore.driver.factorless cimport by_first_order
from ipmcore.driver.interior cimport (
    as_printed,
    cautiously,
    distant_size,
    feasible_answer,
    from_warm_start,
    in_larger_units,
    in_units_of_a_point,
    is_distant,
    on_active_set,
    with_other_presolve,
)
from ipmcore.driver.pivots cimport by_pivots, to_better_vertex, to_vertex
from ipmcore.driver.restating cimport (
    about_best_point,
    in_orthogonal_variables,
    with_nearest_bounds,
    with_nearest_costs,
    with_orthogonal_equations,
    without_noise,
    without_stray_entries,
)
from ipmcore.driver.state cimport Algorithm, Attempt, Condition, State
from ipmcore.ipm.papers.setup cimport runs_as_printed
from ipmcore.model.model cimport has_known_objective, is_lp
from ipmcore.model.settings cimport EXACT_DATA, PREDICTOR_CORRECTOR
from ipmcore.model.solution cimport (
    FARKAS_VECTOR,
    ITERATION_LIMIT,
    RAY,
    Solution,
    is_failure,
    is_optimal,
)

# Pivots can finish a solve that stalled this close, and one of a model this small from anywhere.
cdef double CLOSE_ERROR = 1e-4
cdef Py_ssize_t SMALL_SIZE = 5000
# They also improve an optimum whose strict error is this many times too large, up to this size.
cdef double ROUGH = 10
cdef Py_ssize_t MODERATE_SIZE = 50_000
cdef Py_ssize_t SMALL_LCP = 300  # above this, a scattered basis is too unlikely to lead anywhere


cdef Attempt attempt(str name, Condition applies, Algorithm run, bint restates=False):
    cdef Attempt row = Attempt()
    row.name, row.applies, row.run, row.restates = name, applies, run, restates
    return row


ATTEMPTS = (
    attempt("as printed", is_printed_method, as_printed),
    attempt("without stray entries", may_drop_noise, without_stray_entries, True),
    attempt("orthogonal variables", is_open, in_orthogonal_variables, True),
    attempt("orthogonal equations", is_open, with_orthogonal_equations, True),
    attempt("pivots", has_linear_start, by_pivots),
    attempt("active set", has_quadratic_start, on_active_set),
    attempt("trivial point", may_skip_iterations, at_trivial_point),
    attempt("lemke", is_quicker_by_pivots, by_lemke),
    attempt("warm start", has_start, from_warm_start),
    attempt("cold start", may_factor, from_cold_start),
    attempt("first order", is_open, by_first_order),
    attempt("all orthogonal equations", has_failed, with_orthogonal_equations, True),
    attempt("new origin", has_stalled_far_out, about_best_point, True),
    attempt("units of a point", knows_distant_point, in_units_of_a_point),
    attempt("other presolve", may_change_presolve, with_other_presolve),
    attempt("lemke from best", has_unsolved_lcp_iterate, by_lemke_from_best),
    attempt("cautious", has_failed, cautiously),
    attempt("other paths", is_unsolved_lcp, by_other_paths),
    attempt("other bases", is_unsolved_small_lcp, from_other_bases),
    attempt("larger units", has_failed_far_out, in_larger_units),
    attempt("second look", is_doubtful, look_for_farkas_vector),
    attempt("without noise", may_rest_on_noise, without_noise, True),
    attempt("nearest bounds", is_nearly_feasible, with_nearest_bounds, True),
    attempt("nearest costs", is_nearly_bounded, with_nearest_costs, True),
    attempt("better vertex", is_rough_optimum, to_better_vertex),
    attempt("crossover", wants_vertex, to_vertex),
)


cdef bint is_open(State state) except -1:
    return state.best is None


cdef bint may_factor(State state) except -1:
    return is_open(state) and not state.context.avoids_factors


cdef bint is_printed_method(State state) except -1:
    return is_open(state) and runs_as_printed(state.settings, state.start)


cdef bint has_start(State state) except -1:
    """The start of an LCCO is its origin instead."""
    return may_factor(state) and state.start is not None and state.origin is None


cdef bint has_linear_start(State state) except -1:
    return has_start(state) and is_lp(state.model) and state.settings.may_pivot


cdef bint has_quadratic_start(State state) except -1:
    return has_start(state) and state.model.H is not None and state.settings.may_polish


cdef bint may_skip_iterations(State state) except -1:
    """An LCP's pivots end on a vertex, which a user who turns polishing off does not want."""
    if not (is_open(state) and state.model.is_lcp and state.settings.may_polish):
        return False
    return state.settings.method == PREDICTOR_CORRECTOR and not state.settings.must_iterate


cdef bint is_quicker_by_pivots(State state) except -1:
    return may_skip_iterations(state) and is_small_lcp(state)


cdef bint is_unsolved_lcp(State state) except -1:
    """A limit on the iterations ends the solve only if it is the user's."""
    if not state.model.is_lcp or state.settings.method != PREDICTOR_CORRECTOR:
        return False
    if is_optimal(state.best):
        return not is_optimal(state.check.review(state.best))
    return is_failure(state.best) or (
        state.best.reason == ITERATION_LIMIT and state.settings.max_iterations < 0
    )


cdef bint is_unsolved_small_lcp(State state) except -1:
    return is_unsolved_lcp(state) and state.model.n <= SMALL_LCP


cdef bint has_unsolved_lcp_iterate(State state) except -1:
    return is_unsolved_lcp(state) and state.best.answer is not None


cdef bint has_failed(State state) except -1:
    if state.best is None or not is_failure(state.best) or state.context.avoids_factors:
        return False
    is_convex = state.origin is None or state.origin.check.fault is None
    return is_convex and not runs_as_printed(state.settings, state.start)


cdef bint may_change_presolve(State state) except -1:
    return has_failed(state) and state.settings.presolve and has_known_objective(state.model)


cdef bint has_failed_far_out(State state) except -1:
    if not (has_failed(state) and has_known_objective(state.model)):
        return False
    return state.best.answer is not None and distant_size(state) > 0


cdef bint has_stalled_far_out(State state) except -1:
    """Near a solution of a QP, where the terms of Hx drown the gradient."""
    if not (has_failed(state) and has_known_objective(state.model) and state.model.H is not None):
        return False
    return is_distant(state, state.best.answer) and state.best.answer.error <= CLOSE_ERROR


cdef bint knows_distant_point(State state) except -1:
    is_failed = has_failed(state) and has_known_objective(state.model)
    return is_failed and is_distant(state, feasible_answer(state))


cdef bint is_doubtful(State state) except -1:
    return state.best is not None and is_optimal(state.best) and (
        state.check.is_doubtful(state.best.answer)
    )


cdef Solution look_for_farkas_vector(State state):
    return state.infeasibility.infeasible()


cdef bint may_drop_noise(State state) except -1:
    return is_open(state) and state.settings.noise != EXACT_DATA and not state.model.is_lcp


cdef bint may_forgive(State state) except -1:
    return state.best is not None and state.settings.noise != EXACT_DATA and not (
        state.model.is_lcp or runs_as_printed(state.settings, state.start)
    )


cdef bint may_rest_on_noise(State state) except -1:
    return may_forgive(state) and (has_failed(state) or state.best.reason in (FARKAS_VECTOR, RAY))


cdef bint is_nearly_feasible(State state) except -1:
    return may_forgive(state) and state.best.reason == FARKAS_VECTOR and is_shallow(state)


cdef bint is_nearly_bounded(State state) except -1:
    return may_forgive(state) and state.best.reason == RAY and is_shallow(state)


cdef bint is_shallow(State state) except -1:
    return state.infeasibility.proof(state.best).depth <= state.check.tol


cdef bint is_rough_optimum(State state) except -1:
    """Large costs magnify the rounding of variables that a vertex has exactly on their bounds."""
    cdef Solution best = state.best
    if best is None or not is_optimal(best) or best.basis is not None or state.settings.crossover:
        return False
    if not (is_lp(state.model) and state.settings.may_pivot) or state.context.avoids_factors:
        return False
    return state.settings.method == PREDICTOR_CORRECTOR and (
        best.answer.strict_error > ROUGH * state.check.tol
        and state.model.m + state.model.n <= MODERATE_SIZE
    )


cdef bint wants_vertex(State state) except -1:
    """On request, and as the last resort of the default method."""
    cdef Solution best = state.best
    if best is None or best.answer is None or best.basis is not None:
        return False
    if is_optimal(best):
        return state.settings.crossover
    if not (is_failure(best) and is_lp(state.model) and isfinite(best.answer.error)):
        return False
    if state.context.avoids_factors and not state.settings.crossover:
        return False
    return (state.settings.crossover or state.settings.method == PREDICTOR_CORRECTOR) and (
        best.answer.error <= CLOSE_ERROR or state.model.m + state.model.n <= SMALL_SIZE
    )
