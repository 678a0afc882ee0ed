"""Watches a method's iterates, and says when and why its loop ends."""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

from ipmcore.base.memory cimport real_array
from ipmcore.base.types cimport clock
from ipmcore.base.vectors cimport dot, sum_of_magnitudes
from ipmcore.check.tolerances cimport TERM_SHARE
from ipmcore.ipm.parameters cimport (
    DIVERGENCE,
    GOOD_PROGRESS,
    PROGRESS,
    ROUNDING_ERROR,
    SUSPICIOUS_ITERATES,
)
from ipmcore.model.solution cimport (
    FACTORISATION_FAILED,
    ITERATION_LIMIT,
    NOT_FINITE,
    SOLVED,
    STALLED,
    STOPPED_BY_OBSERVER,
    UNDECIDED,
    new_solution,
)
from ipmcore.model.stats cimport POSTSOLVE, Phase, as_tuple
from ipmcore.transform.chain cimport DIRECTION, FARKAS, Transform


cdef class Termination:
    """A loop runs `while not termination.finished(point, steps)`, first with the start.

    The errors of the standard form only say when to look. A verdict needs the word of `Check` or
    of `Infeasibility`, on the user's own data. The limits do not change during a run.
    """

    def __init__(self, NewtonSystem system, Infeasibility infeasibility, Limits limits):
        self.system, self.infeasibility, self.limits = system, infeasibility, limits
        self.check, self.context = infeasibility.check, infeasibility.check.context
        self.budget, self.stats = self.context.budget, self.context.stats
        self.is_observed, self.best = self.context.observer is not None, Point(system.form)
        self.best_error = INFINITY
        self.expect_setback()

    cdef int finished(self, Iterate point, Steps steps) except -1 nogil:
        """Evaluate and record the point that these steps led to."""
        point.evaluate()
        self.iterations += self.has_started
        self.stats.iterations += self.has_started
        self.has_started = True
        cdef const Record* record = self.record(point, steps)
        if not isfinite(point.primal_objective + point.dual_objective + point.complementarity):
            return self.stop(NOT_FINITE)
        cdef double error = max(self.primal_error, self.dual_error, self.gap)
        if error < self.best_error:
            self.best_error = error
            self.best.copy_from(point)
        if self.judge(point, record):
            return True
        if self.iterations >= self.limits.max_iterations:
            return self.stop(ITERATION_LIMIT)
        if self.stalled(point):
            return self.stop(STALLED)
        return self.budget.poll()

    cdef int stop(self, Reason reason) noexcept nogil:
        """End the run, unless it has ended."""
        if self.reason == UNDECIDED:
            self.reason = reason
        return True

    cdef void expect_setback(self) noexcept nogil:
        """Measure progress from the next iterate on."""
        self.least_primal = self.least_dual = self.least_complementarity = INFINITY

    cdef Solution conclude(self):
        """Enter the run in the account of the solve, and say what it found."""
        self.stats.outer_iterations += self.outer_iterations
        self.stats.linear_solver = self.system.kkt.name
        self.system.charge(self.stats)
        if self.verdict is not None:
            return self.verdict
        if self.reason != SOLVED and self.best_error < INFINITY:
            self.consider(self.best)
        if self.check.holds(self.answer):
            return new_solution(SOLVED, self.answer)
        self.stop(FACTORISATION_FAILED)  # the only way in which a run fails to start
        return new_solution(STALLED if self.reason == SOLVED else self.reason, self.answer)

    cdef Record* record(self, Iterate point, Steps steps) except NULL nogil:
        cdef double offset = point.form.objective.offset
        cdef double difference = fabs(point.primal_objective - point.dual_objective)
        self.primal_error = point.primal_infeasibility / (1 + TERM_SHARE * point.x_norm)
        self.dual_error = point.dual_infeasibility / (
            1 + TERM_SHARE * max(point.gradient_norm, point.y_norm)
        )
        self.gap = max(point.complementarity, difference) / (
            1 + fabs(point.primal_objective + offset)
        )
        cdef double unit = 1 / point.form.chain.objective_factor, sense = self.check.model.sense
        cdef Record* record = self.stats.new_record()
        record[0] = Record(
            self.stats.iterations,
            sense * (unit * (point.primal_objective + offset) + self.check.model.offset) + 0.0,
            sense * (unit * (point.dual_objective + offset) + self.check.model.offset) + 0.0,
            self.primal_error, self.dual_error, self.gap, unit * point.mu,
            steps.primal, steps.dual, clock() - self.budget.started,
            self.stats.Psi, self.stats.delta,
        )
        return record

    cdef int judge(self, Iterate point, const Record* record) except -1 nogil:
        """Look at the user's data where the errors are small, or where an objective runs away."""
        cdef double tolerance = self.limits.tolerance
        cdef double support = dot(point.form.m, point.form.b, point.y)
        support += dot(point.form.n_pairs, point.form.bound, point.z)
        cdef bint converged = max(self.primal_error, self.dual_error, self.gap) <= tolerance
        cdef bint infeasible = self.primal_error > tolerance and dual_runs_away(point, support)
        cdef bint unbounded = self.dual_error > tolerance and primal_runs_away(point, support)
        cdef Reason objection = UNDECIDED
        if not (converged or infeasible or unbounded or self.is_observed):
            return False
        with gil:
            if self.is_observed:
                objection = self.observe(point, record)
            if (
                (converged and self.is_optimal(point))
                or (infeasible and self.is_infeasible(point))
                or (unbounded and self.is_unbounded(point))
            ):
                objection = SOLVED
        return objection != UNDECIDED and self.stop(objection)

    cdef bint stalled(self, Iterate point) noexcept nogil:
        self.idle += 1
        if point.primal_infeasibility < PROGRESS * self.least_primal:
            self.least_primal, self.idle = point.primal_infeasibility, 0
        if point.dual_infeasibility < PROGRESS * self.least_dual:
            self.least_dual, self.idle = point.dual_infeasibility, 0
        if point.complementarity < PROGRESS * self.least_complementarity:
            self.least_complementarity = point.complementarity
            # Below the accuracy of the residuals, a smaller mu is no progress.
            if point.complementarity > 1e-4 * self.best_error * (1 + fabs(point.primal_objective)):
                self.idle = 0
        return self.idle >= self.limits.patience

    cdef Reason observe(self, Iterate point, const Record* record) except *:
        """A reason to stop, or UNDECIDED."""
        observer = self.context.observer
        if observer is None:
            return UNDECIDED
        cdef IterateView view = IterateView.__new__(IterateView)
        view.point, view.outer_iterations = point, self.outer_iterations
        view.changes = self.context.changes
        try:
            if observer.iteration(as_tuple(record, self.context.settings.record), view):
                return STOPPED_BY_OBSERVER
            return UNDECIDED
        finally:
            view.point = None

    cdef bint is_optimal(self, Iterate point) except -1:
        cdef Answer before = self.answer, best = self.consider(point)
        cdef bint is_spent = max(self.primal_error, self.dual_error, self.gap) <= ROUNDING_ERROR
        if before is not None and (is_spent or self.check.holds(best)):
            self.slow_passes += best.strict_error > GOOD_PROGRESS * before.strict_error
        if best.strict_error <= self.check.tol:
            return True
        return self.slow_passes > self.limits.extra_iterations

    cdef bint is_infeasible(self, Iterate point) except -1:
        self.dual_suspicions += 1
        self.verdict = self.infeasibility.from_farkas(point.restore_raw(FARKAS).y)
        if self.verdict is None and self.dual_suspicions >= SUSPICIOUS_ITERATES:
            self.verdict = self.infeasibility.infeasible()
        return self.verdict is not None

    cdef bint is_unbounded(self, Iterate point) except -1:
        self.primal_suspicions += 1
        self.verdict = self.infeasibility.from_ray(point.restore_raw(DIRECTION).x)
        if self.verdict is None and self.primal_suspicions >= SUSPICIOUS_ITERATES:
            self.verdict = self.infeasibility.unbounded()
        return self.verdict is not None

    cdef Answer measure(self, Point point):
        """The point on the user's data."""
        cdef Phase before = self.stats.enter(POSTSOLVE)
        cdef Transform user = point.restore()
        cdef Answer answer = self.check.assess(user.x, user.y)
        self.stats.enter(before)
        return answer

    cdef Answer consider(self, Point point):
        """Measure the point, and return the best answer so far."""
        cdef Answer answer = self.measure(point), best = self.answer
        cdef double error = max(answer.error, self.check.tol)
        if best is None or error < best.error or (
            error == max(best.error, self.check.tol) and answer.strict_error < best.strict_error
        ):
            self.answer = answer
        return self.answer


cdef bint dual_runs_away(Iterate point, double support) noexcept nogil:
    """Every feasible x has (A'y + z)'x >= support, which bounds its norm from below."""
    cdef double slope = DIVERGENCE * (point.gradient_norm + point.dual_infeasibility)
    return support > slope * point.x_norm and (
        support > slope * (1 + sum_of_magnitudes(point.form.n, point.x))
    )


cdef bint primal_runs_away(Iterate point, double support) noexcept nogil:
    """The objective is far below what the multipliers and the curvature could hold up."""
    cdef double curvature = fabs(point.dual_objective - support)
    return -point.primal_objective > DIVERGENCE * (1 + point.y_norm + fabs(support) + curvature)


@cython.final
cdef class IterateView:
    """The iterate, for as long as an observer is being called. Reading `x` costs a postsolve."""

    @property
    def x(self):
        """The user's variables."""
        cdef Transform user = self.current().restore()
        x = real_array(user.x, user.model.n)
        for change in self.changes:
            x = change(x)
        return x

    @property
    def pairs(self):
        """The slacks t and multipliers z of the bounds, as the method sees them."""
        cdef Iterate point = self.current()
        return real_array(point.t, point.form.n_pairs), real_array(point.z, point.form.n_pairs)

    cdef Iterate current(self):
        if self.point is None:
            raise RuntimeError("the iterate can be read only while the observer is being called")
        return self.point
