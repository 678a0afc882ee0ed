"""Looks at some of the first-order method's iterates, and says when and why its loop ends."""

cimport cython
from libc.math cimport INFINITY, NAN, isfinite

from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport clock
from ipmcore.base.vectors cimport all_finite, copy, dot
from ipmcore.check.tolerances cimport EPSILON
from ipmcore.first_order.parameters cimport (
    EXTRA_SHARE,
    IDLE_RATIO,
    LOOK_INTERVAL,
    LOOK_SHARE,
    MAX_STEPS,
    PATIENCE,
    PROGRESS,
    RECORD_SHARE,
    RECORD_WORK,
)
from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport (
    ITERATION_LIMIT,
    NOT_FINITE,
    SOLVED,
    STALLED,
    STOPPED_BY_OBSERVER,
    UNDECIDED,
    new_solution,
)
from ipmcore.model.stats cimport POSTSOLVE, Phase, Record, as_tuple
from ipmcore.transform.chain cimport DIRECTION, FARKAS, SOLUTION


cdef class FirstOrderTermination:
    """A look costs many steps, so the looks thin out as the run grows longer."""

    def __init__(self, Context context, Py_ssize_t max_steps):
        self.context, self.max_steps, self.imbalance = context, max_steps, 1

    cdef int finished(
        self, Pdhg pdhg, Py_ssize_t steps, bint restarts, bint drifts
    ) except -1 nogil:
        """Call it with the image after so many steps, before a restart moves the anchor."""
        self.steps = steps
        if restarts or steps >= min(self.next_look, self.max_steps):
            self.next_look = steps + max(LOOK_INTERVAL, <Py_ssize_t>(LOOK_SHARE * steps))
            with gil:
                is_finite = all_finite(pdhg.size, pdhg.image)
                self.reason = self.look(pdhg, drifts) if is_finite else NOT_FINITE
        if self.reason == UNDECIDED and steps >= self.max_steps:
            self.reason = ITERATION_LIMIT
        return self.reason != UNDECIDED

    cdef Reason look(self, Pdhg pdhg, bint drifts) except *:
        """A reason to stop, or UNDECIDED."""
        raise NotImplementedError


@cython.final
cdef class CheckedTermination(FirstOrderTermination):
    """Every error is measured by `Check` on the user's data, and every proof by `Infeasibility`."""

    def __init__(self, Transform chain, Infeasibility infeasibility):
        self.chain, self.infeasibility, self.check = chain, infeasibility, infeasibility.check
        self.error_to_beat, self.first_pass = INFINITY, -1
        cdef Context context = self.check.context
        cdef Py_ssize_t most = context.settings.max_iterations
        most = (MAX_STEPS if most < 0 else most) - context.stats.iterations
        FirstOrderTermination.__init__(self, context, max(most, 0))

    cdef Reason look(self, Pdhg pdhg, bint drifts) except *:
        cdef Reason reason = UNDECIDED
        self.answer = None  # keeping the best one too would add to the peak of memory
        if drifts and self.first_pass < 0:
            if self.finds_proof(pdhg, pdhg.anchor) or self.finds_proof(pdhg, pdhg.point):
                reason = SOLVED
            self.infeasibility.certificates = None  # and so would their buffers
        cdef Answer answer = self.assess(pdhg)
        self.answer, self.imbalance = answer, (answer.primal + EPSILON) / (answer.dual + EPSILON)
        if reason == UNDECIDED:
            reason = SOLVED if self.is_optimal() else STALLED if self.has_stalled() else UNDECIDED
        if reason != UNDECIDED or self.steps >= min(self.next_record, self.max_steps):
            if self.record(pdhg, answer) and reason == UNDECIDED:
                return STOPPED_BY_OBSERVER
        return reason

    cdef Answer assess(self, Pdhg pdhg):
        if self.chain.previous is None:  # a copy would add to the peak of memory
            return self.check.assess(pdhg.image, pdhg.image + pdhg.n)
        copy(pdhg.n, pdhg.image, self.chain.x)
        copy(pdhg.m, pdhg.image + pdhg.n, self.chain.y)
        cdef Phase before = self.context.stats.enter(POSTSOLVE)
        cdef Transform user = self.chain.restore(SOLUTION)
        self.context.stats.enter(before)
        return self.check.assess(user.x, user.y)

    cdef bint has_stalled(self) noexcept:
        if self.answer.error < self.error_to_beat:
            self.error_to_beat, self.last_progress = PROGRESS * self.answer.error, self.steps
        return self.steps - self.last_progress > PATIENCE + IDLE_RATIO * self.last_progress

    cdef bint is_optimal(self) noexcept:
        if not self.check.holds(self.answer):
            return False
        if self.first_pass < 0:
            self.first_pass = self.steps
        return self.answer.strict_error <= self.check.tol or (
            self.steps >= (1 + EXTRA_SHARE) * self.first_pass
        )

    cdef bint finds_proof(self, Pdhg pdhg, const double* origin) except -1:
        """Without a solution the iterates drift: y along a Farkas vector, or x along a ray."""
        cdef Py_ssize_t k, n = pdhg.n
        for k in range(pdhg.m):
            self.chain.y[k] = pdhg.image[n + k] - origin[n + k]
        self.verdict = self.infeasibility.from_farkas(self.chain.restore(FARKAS).y)
        if self.verdict is None:
            for k in range(n):
                self.chain.x[k] = pdhg.image[k] - origin[k]
            self.verdict = self.infeasibility.from_ray(self.chain.restore(DIRECTION).x)
        return self.verdict is not None

    cdef bint record(self, Pdhg pdhg, Answer answer) except -1:
        """Add the point to the history. True if the observer objects to going on."""
        cdef Context context = self.context
        cdef double sense = self.check.model.sense
        cdef double work = pdhg.size + 2 * pdhg.A.nnz + (0 if pdhg.H is None else pdhg.H.nnz)
        self.next_record = self.steps + <Py_ssize_t>min(
            RECORD_SHARE * self.steps, RECORD_WORK / work
        )
        context.stats.iterations += self.steps - self.recorded
        self.recorded = self.steps
        cdef Record* record = context.stats.new_record()
        record[0] = Record(
            context.stats.iterations, sense * answer.objective + 0.0,
            sense * dual_objective(self.check.model, answer) + 0.0,
            answer.primal, answer.dual, answer.gap, NAN, NAN, NAN,
            clock() - context.budget.started, NAN, NAN,
        )
        return context.observer is not None and bool(context.observer.iteration(
            as_tuple(record, context.settings.record), AnswerView(answer, context.changes)
        ))

    cdef Solution conclude(self):
        """Enter the run in the account of the solve, and say what it found."""
        self.context.stats.iterations += self.steps - self.recorded
        if self.verdict is not None:
            return self.verdict
        return new_solution(SOLVED if self.check.holds(self.answer) else self.reason, self.answer)


cdef double dual_objective(Model model, Answer answer) except? -1:
    """Each multiplier times the bound that it points to, less x'Hx / 2."""
    cdef const double* s = real_data(answer.s, model.n)
    cdef const double* y = real_data(answer.y, model.m)
    cdef double linear = model.offset + dot(model.n, model.c, real_data(answer.x, model.n))
    cdef double multiplier, side, total = model.offset - (answer.objective - linear)
    cdef Py_ssize_t k
    for k in range(model.n + model.m):
        multiplier = s[k] if k < model.n else y[k - model.n]
        side = model.lower[k] if multiplier > 0 else model.upper[k]
        total += multiplier * side if isfinite(side) else 0
    return total


@cython.final
cdef class AnswerView:
    """The iterate, as an observer sees it."""

    cdef Answer answer
    cdef tuple changes

    def __init__(self, Answer answer, tuple changes):
        self.answer, self.changes = answer, changes

    @property
    def x(self):
        """The user's variables."""
        x = self.answer.x.copy()
        for change in self.changes:
            x = change(x)
        return x
