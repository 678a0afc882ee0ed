"""A solve, from the model to the solution."""

cimport cython
from libc.math cimport INFINITY, NAN

from ipmcore.base.memory cimport new_array, real_data
from ipmcore.base.vectors cimport fill
from ipmcore.check.noise cimport first_clearly_crossed, uncrossed
from ipmcore.driver.cache cimport Cache
from ipmcore.driver.remarks cimport note_binding_noise, quantify_infeasibility
from ipmcore.driver.state cimport State
from ipmcore.ipm.smooth cimport RUNAWAY
from ipmcore.model.context cimport Context
from ipmcore.model.model cimport Model
from ipmcore.model.settings cimport FORGIVE_NOISE, Settings, Start
from ipmcore.model.solution cimport (
    CROSSED_BOUNDS,
    FARKAS_VECTOR,
    RAY,
    TIME_LIMIT,
    Answer,
    Solution,
    is_optimal,
    new_solution,
)

from ipmcore.base.budget import Stopped
from ipmcore.driver.attempts import ATTEMPTS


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
        cdef Py_ssize_t clearly = -1 if crossed < 0 else first_clearly_crossed(model, self.settings)
        cdef Solution solution
        cdef State state = None
        try:
            if clearly >= 0:
                solution = crossed_bounds(model, clearly)
            else:
                cache, self.cache = self.cache, None
                state = State(model if crossed < 0 else uncrossed(model), context, cache)
                state.attempts, state.start = self.attempts, start
                solution = outcome_of(state)
                self.cache = state.cache
        finally:
            context.budget.close()
        if crossed >= 0 and is_optimal(solution):
            overlap = model.lower[crossed] - model.upper[crossed]
            solution.remark(("moved", "bound", crossed, overlap))
        solution.attempts = [] if state is None else state.made
        return reported(solution, model, context, state)


cdef Solution outcome_of(State state):
    cdef Solution outcome
    try:
        state.search()
        state.best = state.check.review(state.best)
        if is_optimal(state.best) and state.settings.noise == FORGIVE_NOISE:
            note_binding_noise(state)
        elif state.best.reason == FARKAS_VECTOR and not state.model.is_lcp:
            state.is_settled = True
            quantify_infeasibility(state)
        if state.context.budget.interrupted:  # a Ctrl-C must reach the caller's own loop
            raise KeyboardInterrupt
    except (Stopped, KeyboardInterrupt) as error:
        outcome = new_solution(state.context.stop_reason(error), None)
        if outcome.reason == TIME_LIMIT and state.is_settled:  # only the remarks were left
            return state.best
        outcome.answer = None if state.best is None else state.best.answer
        return outcome
    return state.best


cdef Solution crossed_bounds(Model model, Py_ssize_t place):
    cdef Solution solution = new_solution(CROSSED_BOUNDS, None)
    cdef double* zeros
    solution.place, solution.certificate = place, new_array(model.m, &zeros)
    fill(model.m, 0, zeros)
    return solution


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
