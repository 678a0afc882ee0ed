"""A solve, from the model to the solution."""

cimport cython
from libc.math cimport INFINITY, NAN

from ipmcore.base.matrix cimport same_values
from ipmcore.base.memory cimport new_array, real_array, real_data
from ipmcore.base.vectors cimport fill
from ipmcore.check.complementarity cimport LcpCheck
from ipmcore.check.convexity cimport curvature_fault
from ipmcore.driver.attempts cimport Attempt
from ipmcore.driver.cache cimport Cache
from ipmcore.driver.state cimport State
from ipmcore.ipm.smooth cimport RUNAWAY, Origin
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model
from ipmcore.model.settings cimport Settings, Start
from ipmcore.model.solution cimport (
    CROSSED_BOUNDS,
    NOT_CONVEX,
    RAY,
    Answer,
    Solution,
    better,
    is_failure,
    new_solution,
)
from ipmcore.model.stats cimport CONVEXITY

from ipmcore.base.budget import Stopped
from ipmcore.driver.attempts import ATTEMPTS
from ipmcore.model.solution import Refusal


@cython.final
cdef class Workspace:
    """Solves models one after another, and keeps what a model with the same matrices can use again.

    A solve takes the cache out and puts it back, so solves in several threads never share one.
    """

    cdef readonly Settings settings
    cdef public tuple attempts
    cdef Cache cache

    def __init__(self, Settings settings not None):
        self.settings, self.attempts = settings, ATTEMPTS

    def solve(self, Model model not None, Start start=None, observer=None):
        """The Solution, with the signs of the user's sense. See `Context` for the observer."""
        cdef Context context = Context(self.settings, observer)
        cdef Py_ssize_t crossed = model.first_crossed()
        cdef list made = []
        cdef Solution solution
        cdef State state = None
        try:
            if crossed >= 0:
                solution = crossed_bounds(model, crossed)
            else:
                cache, self.cache = self.cache, None
                state = State(model, context, cache)
                state.start = start
                solution = self.search(state, made)
                self.cache = state.cache
        finally:
            context.budget.close()
        solution.attempts = made
        return reported(solution, model, context, state)

    cdef Solution search(self, State state, list made):
        cdef Attempt attempt
        cdef Solution outcome
        try:
            state.best = screen(state)
            for attempt in self.attempts:
                if attempt.applies(state):
                    if state.best is not None and is_failure(state.best):
                        state.context.note(("retry", state.best, attempt.name))
                    made.append(attempt.name)
                    outcome = attempt.run(state)
                    if outcome is not None:
                        state.best = better(state.best, outcome)
            state.best = state.check.review(state.best)
            if state.context.budget.interrupted:  # a Ctrl-C must reach the caller's own loop
                raise KeyboardInterrupt
        except (Stopped, KeyboardInterrupt) as error:
            outcome = new_solution(state.context.stop_reason(error), None)
            outcome.answer = None if state.best is None else state.best.answer
            return outcome
        return state.best


cdef Solution crossed_bounds(Model model, Py_ssize_t place):
    cdef Solution solution = new_solution(CROSSED_BOUNDS, None)
    cdef double* zeros
    solution.place, solution.certificate = place, new_array(model.m, &zeros)
    fill(model.m, 0, zeros)
    return solution


cdef Solution screen(State state):
    """Refuse what is not convex, and find where an LCCO starts. A Solution ends the solve."""
    cdef Model model = state.model
    cdef double* farkas = state.check.x
    if state.origin is not None:
        return find_origin(state)
    if model.is_lcp:
        if (<LcpCheck>state.check).find_empty_rows(farkas):
            return state.infeasibility.from_farkas(farkas)
    elif model.H is not None and not same_values(model.H, state.cache.convex):
        state.context.stats.enter(CONVEXITY)
        fault = curvature_fault(model, model.H, NULL, state.context.budget)
        if fault is not None:
            raise Refusal("not convex", fault)
        state.cache.convex = model.H
    return None


cdef Solution find_origin(State state):
    cdef Origin origin = state.origin
    cdef Py_ssize_t n = state.model.n
    cdef const double* given = NULL if state.start is None else real_data(state.start.x, n)
    if not origin.find(state.infeasibility, given):
        if state.infeasibility.infeasible() is None:
            raise Refusal("not finite", origin.check.function.undefined_part(origin.x))
        return state.infeasibility.infeasible()
    if state.settings.check_derivatives:
        state.model.callables.check_derivatives(
            origin.check.function, real_array(origin.x, n), real_array(origin.scale.col, n)
        )
    return None if origin.check.is_convex_at(origin.x) else new_solution(NOT_CONVEX, None)


cdef Solution reported(Solution solution, Model model, Context context, State state):
    """Add the account of the solve, and turn the signs of a maximisation back."""
    cdef Answer answer = solution.answer
    solution.objective = NAN
    if answer is not None:
        solution.objective = model.sense * state.check.objective(answer) + 0.0
        multiply(answer.y, NAN if solution.reason == RAY else model.sense)
        multiply(answer.s, NAN if solution.reason == RAY else model.sense)
    if solution.reason == RAY:
        solution.objective, answer.dual, answer.gap = -model.sense * INFINITY, NAN, NAN
    elif solution.certificate is not None:
        multiply(solution.certificate, model.sense)
    if state is not None and state.origin is not None and state.origin.farthest > RUNAWAY:
        solution.remark(("large x",))
    solution.iterations = context.stats.iterations
    solution.outer_iterations = context.stats.outer_iterations
    solution.linear_solver = context.stats.linear_solver
    solution.history = context.stats.history(context.settings.record)
    solution.timings = context.stats.timings(context.budget.started)
    return solution


cdef int multiply(object vector, double factor) except -1:
    cdef Py_ssize_t k, length = len(vector)
    cdef double* values = real_data(vector, length)
    for k in range(length):
        values[k] = factor * values[k] + 0.0
    return 0
