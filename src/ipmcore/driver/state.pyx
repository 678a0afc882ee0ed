"""One solve: the data that its attempts share, and the loop over them."""

cimport cython

from ipmcore.base.matrix cimport same_values
from ipmcore.base.memory cimport real_array, real_data
from ipmcore.check.complementarity cimport LcpCheck
from ipmcore.check.convexity cimport curvature_fault
from ipmcore.check.smooth cimport SmoothCheck
from ipmcore.driver.memory cimport lack_of_working_memory, working_memory
from ipmcore.model.model cimport has_known_objective
from ipmcore.model.settings cimport PREDICTOR_CORRECTOR
from ipmcore.model.solution cimport NOT_CONVEX, better, is_failure, new_solution
from ipmcore.model.stats cimport CONVEXITY

from ipmcore.driver.auxiliary import AuxiliaryProblems
from ipmcore.linalg.factory import FactorTooLarge
from ipmcore.model.solution import Refusal


@cython.final
cdef class State:
    """The class of the problem decides only which `Check` it gets."""

    def __init__(self, Model model not None, Context context not None, Cache cache=None):
        self.model, self.settings, self.context = model, context.settings, context
        self.cache = cache or Cache.__new__(Cache)
        if model.callables is not None:
            self.check = SmoothCheck(model, context)
            self.origin = Origin(self.check)
        elif model.is_lcp:
            self.check = LcpCheck(model, context, self.cache.balance)
            self.cache.balance = (<LcpCheck>self.check).balance
        else:
            self.check = Check(model, context)
        self.infeasibility = AuxiliaryProblems(self.check)
        self.made = []

    cdef int search(self) except -1:
        """Make each attempt whose condition holds, and keep the best outcome."""
        cdef Attempt attempt
        cdef Solution outcome
        reserve_memory(self)
        self.best = screen(self)
        for attempt in self.attempts:
            if not self.is_settled and attempt.applies(self):
                if self.best is not None and is_failure(self.best) and not attempt.restates:
                    self.context.note(("retry", self.best, attempt.name))
                self.made.append(attempt.name)
                outcome = within_memory(self, attempt)
                if outcome is not None:
                    self.best = better(self.best, outcome)
                elif attempt.restates:
                    self.made.pop()
        return 0

    cdef Solution solve_instead(self, Model model, Start start=None):
        """Solve the statement of the model that the current attempt has made.

        Only the later attempts may restate it again, which ends the recursion.
        """
        cdef State other = State(model, self.context, self.cache)
        cdef Attempt attempt
        cdef list allowed = []
        cdef bint is_later = False
        for attempt in self.attempts:
            if is_later or not attempt.restates:
                allowed.append(attempt)
            is_later |= attempt.name == self.made[len(self.made) - 1]
        other.attempts, other.start = tuple(allowed), start if self.origin is None else self.start
        other.search()
        return other.best


@cython.final
cdef class Attempt:
    def __repr__(self):
        return f"<Attempt: {self.name}>"


cdef Solution within_memory(State state, Attempt attempt):
    """An attempt whose factor does not fit has no outcome. A restated model may need more room."""
    try:
        return attempt.run(state)
    except FactorTooLarge as error:
        if state.best is None and not attempt.restates:
            avoid_factors(state, str(error))
        else:
            state.context.note(("too large", str(error)))
        return None


cdef int reserve_memory(State state) except -1:
    state.context.budget.memory_held = working_memory(state.model)
    lack = None if state.context.avoids_factors else lack_of_working_memory(state.context.budget)
    return 0 if lack is None else avoid_factors(state, lack)


cdef int avoid_factors(State state, str why) except -1:
    """Only the default method, and only on an LP or a QP, hands over to the first-order method."""
    if not (has_known_objective(state.model) and state.settings.method == PREDICTOR_CORRECTOR):
        raise FactorTooLarge(why)
    state.context.note(("too large", why))
    state.context.avoids_factors = True
    return 0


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
