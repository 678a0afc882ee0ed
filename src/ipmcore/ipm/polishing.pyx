"""The end of a run on a QP or an LCP, where a small gap need not mean an accurate x.

A pair whose slack and multiplier both tend to 0 leaves x wrong by the square root of the gap.
Solving on the active set removes that error. Its outcome competes with the iterates on the user's
data.
"""

cimport cython
from libc.math cimport INFINITY

from ipmcore.check.infeasibility cimport Infeasibility
from ipmcore.ipm.active_set cimport ActiveSet
from ipmcore.ipm.iterate cimport Iterate
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.ipm.orthant cimport ambiguity
from ipmcore.ipm.termination cimport Limits
from ipmcore.model.solution cimport ITERATION_LIMIT, SOLVED, STALLED, Answer, Solution
from ipmcore.model.stats cimport Record
from ipmcore.transform.form cimport StandardForm

from ipmcore.base.budget import Stopped

cdef double FREE_SECONDS = 2e-5  # a factorisation predicted to take less is always worth it,
cdef double CHEAP_SECONDS = 1e-4  # and one below this if some pair is undecided
cdef double UNDECIDED_PAIR = 1e-6
cdef int QUICK_GUESSES = 2
cdef int THOROUGH_GUESSES = 8
cdef int MOST_TRIES = 12  # iterates from which a thorough polishing may start
cdef double DIVERGING = 2  # a guess that needs this many times the changes of the last is given up,
cdef double FEW_CHANGES = 10  # unless they are this few more
cdef double EXACT = 1e-13  # the residual, over its terms, at which a polishing has succeeded
# Where every variable is curved, the active set is first tried at SHORTCUT_ERROR, and again when
# the error has fallen by the factor SHORTCUT_FALL.
cdef double SHORTCUT_FALL = 1e-2
cdef double SHORTCUT_ERROR = 1e-1
cdef int MOST_SHORTCUTS = 2
cdef int SHORTCUT_GUESSES = 4
# On an LCP it waits while over MANY_PAIRS, and over MANY_SHARE of all, have a slack and multiplier
# within the factor CLOSE_PAIR: on a fine grid, a guess moves the free boundary by one node only.
cdef double MANY_PAIRS = 1000
cdef double MANY_SHARE = 0.25
cdef double CLOSE_PAIR = 100
cdef double RESCUE_ERROR = 1e-4  # a run that stalls this near to a solution is polished


@cython.final
cdef class PolishingTermination(Termination):
    """Polishes once where that is nearly free. A thorough run iterates until polishing succeeds."""

    def __init__(self, NewtonSystem system, Infeasibility infeasibility, Limits limits):
        Termination.__init__(self, system, infeasibility, limits)
        cdef Settings settings = self.context.settings
        is_plain = not (settings.must_iterate or settings.must_polish or settings.crossover)
        if is_plain and settings.tol >= POLISHING_TOLERANCE and is_curved(system.form):
            self.shortcuts, self.shortcut_error = MOST_SHORTCUTS, SHORTCUT_ERROR

    cdef int judge(self, Iterate point, const Record* record) except -1 nogil:
        if Termination.judge(self, point, record):
            return True
        if not (self.shortcuts and self.iterations and self.best_error <= self.shortcut_error):
            return False
        if point.form.model.is_lcp and is_too_early(point):
            return False
        self.shortcuts -= 1
        self.shortcut_error = SHORTCUT_FALL * self.best_error
        with gil:
            return self.take_shortcut(point) and self.stop(SOLVED)

    cdef bint take_shortcut(self, Point point) except -1:
        """The active set often shows some iterations before the gap closes."""
        cdef ActiveSet active = ActiveSet(self.system, False)
        active.guess_from_iterate(point)
        if not active.search(SHORTCUT_GUESSES) or active.error > EXACT:
            return False
        cdef Answer answer = self.measure(active.point)
        if answer.strict_error <= self.check.tol:
            self.answer = answer
            self.context.note(("polished", answer.error))
        return self.answer is answer

    cdef bint is_optimal(self, Iterate point) except -1:
        cdef bint done = Termination.is_optimal(self, point)
        if not polishes_thoroughly(self.check.model, self.context.settings):
            if done and self.is_worthwhile(point):
                self.polish(point, False)
            return done
        if self.tries < MOST_TRIES:
            self.tries += 1
            if self.polish(point, True):
                self.tries = max(self.tries, MOST_TRIES - 1)
                return self.check.holds(self.answer)
        return done and self.tries == MOST_TRIES

    cdef Solution conclude(self):
        if STALLED <= self.reason < ITERATION_LIMIT and self.best_error <= RESCUE_ERROR:
            try:
                self.consider(self.best)
                self.polish(self.best, True)
            except Stopped:
                pass
        return Termination.conclude(self)

    cdef bint is_worthwhile(self, Point point) noexcept:
        cdef double cost = self.system.kkt.factor_cost
        return cost <= FREE_SECONDS or (cost <= CHEAP_SECONDS and ambiguity(point) > UNDECIDED_PAIR)

    cdef bint polish(self, Point point, bint thorough) except -1:
        """Offer the solution of each guess to `consider`. True if one proved exact."""
        cdef ActiveSet active = ActiveSet(self.system, thorough)
        cdef Answer earlier = self.answer
        cdef double changes = 0, allowed = INFINITY
        active.guess_from_iterate(point)
        for _ in range(THOROUGH_GUESSES if thorough else QUICK_GUESSES):
            if not (active.begin() and active.converge(0)):
                return False
            self.consider(active.point)
            changes = active.correct()
            if not 0 < changes <= allowed:
                break
            allowed = DIVERGING * changes + FEW_CHANGES
        if self.answer is not earlier:
            self.context.note(("polished", self.answer.error))
        return changes == 0 and active.error <= EXACT


cdef bint is_too_early(Iterate point) noexcept nogil:
    cdef Py_ssize_t k, close = 0
    for k in range(point.form.n_pairs):
        close += max(point.t[k], point.z[k]) < CLOSE_PAIR * min(point.t[k], point.z[k])
    return close > max(MANY_PAIRS, MANY_SHARE * point.form.n_pairs)


cdef bint is_curved(StandardForm form) noexcept:
    """Whether H has a positive diagonal. Otherwise a wrong guess tends to have no solution."""
    cdef Py_ssize_t k
    for k in range(form.n):
        if form.variables.source[k] < form.model.n and form.objective.diagonal[k] <= 0:
            return False
    return True
