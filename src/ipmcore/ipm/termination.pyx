"""Watches a method's iterates, and says when its loop ends."""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from ipmcore.base.memory cimport real_array
from ipmcore.base.types cimport clock
from ipmcore.base.vectors cimport dot, sum_of_magnitudes

# A residual is measured against 1 plus this share of the terms that cancel in it.
cdef double TERM_SHARE = 1e-2
cdef double PROGRESS = 0.9  # an iteration is idle unless it cuts some error to this share
cdef int PATIENCE = 12  # idle iterations in a row before a run counts as stalled
# An iterate is tried as a certificate once it puts every solution this many times further out.
cdef double DIVERGENCE = 10

cdef enum:
    COLUMNS = 10  # of the history
    MOST_ROWS = 20000  # a history this long loses every other row
cdef size_t ROW_BYTES = COLUMNS * sizeof(double)


@cython.final
cdef class Termination:
    """A loop runs `while not termination.finished(point, steps)`, first with the start.

    Only the referee, which knows the user's data, can end a run with a verdict. It is asked

        referee.is_optimal(point)     when the errors here are within the tolerance,
        referee.is_infeasible(point)  when the dual objective runs away,
        referee.is_unbounded(point)   when the primal objective runs away,
        referee.observe(row, point)   at every iteration if `observed`; True stops the run.

    `outcome` is then "verdict", or else "stalled", "iteration_limit", "interrupted" or what the
    method gave to `stop`. `best` is the iterate with the least error so far.
    """

    def __init__(self, form, referee, Budget budget, double tolerance, Py_ssize_t max_iterations):
        self.referee, self.budget, self.best = referee, budget, Point(form)
        self.tolerance, self.max_iterations, self.patience = tolerance, max_iterations, PATIENCE
        self.best_error = self.least_complementarity = INFINITY
        self.least_primal = self.least_dual = INFINITY
        self.outcome = self.reason = ""

    def __dealloc__(self):
        free(self.table)

    def history(self):
        """Rows of: iteration, primal and dual objective, three errors, mu, two steps, seconds."""
        return real_array(self.table, self.rows * COLUMNS).reshape(self.rows, COLUMNS)

    cdef int stop(self, str outcome, str reason) except -1:
        self.outcome, self.reason = outcome, reason
        return 1

    cdef int finished(self, Iterate point, Steps steps) except -1 nogil:
        """Evaluate and record the point that these steps led to."""
        point.evaluate()
        self.iterations += self.rows > 0
        self.record(point, steps)
        if not isfinite(point.primal_objective + point.dual_objective + point.complementarity):
            with gil:
                return self.stop("numerical_error", "the iterate is no longer finite")
        cdef double error = max(self.primal_error, self.dual_error, self.gap)
        if error < self.best_error:
            self.best_error = error
            self.best.copy_from(point)
        if self.consult_referee(point):
            return 1
        if self.iterations >= self.max_iterations:
            with gil:
                return self.stop("iteration_limit", "")
        if self.stalled(point):
            with gil:
                return self.stop("stalled", "the iterates stopped improving")
        return self.budget.poll()

    cdef int record(self, Iterate point, Steps steps) except -1 nogil:
        cdef double* row
        cdef Py_ssize_t k
        cdef double offset = point.form.objective.offset
        cdef double difference = fabs(point.primal_objective - point.dual_objective)
        self.primal_error = point.primal_infeasibility / (1 + TERM_SHARE * point.x_norm)
        self.dual_error = point.dual_infeasibility / (
            1 + TERM_SHARE * max(point.gradient_norm, point.y_norm)
        )
        self.gap = max(point.complementarity, difference) / (
            1 + fabs(point.primal_objective + offset)
        )
        if self.rows == MOST_ROWS:
            self.rows //= 2
            for k in range(1, self.rows):
                memcpy(self.table + k * COLUMNS, self.table + 2 * k * COLUMNS, ROW_BYTES)
        if self.rows == self.capacity:
            self.capacity = 2 * self.capacity + 256
            row = <double*>realloc(self.table, self.capacity * COLUMNS * sizeof(double))
            if row == NULL:
                with gil:
                    raise MemoryError("cannot extend the history")
            self.table = row
        row = self.table + self.rows * COLUMNS
        self.rows += 1
        row[0] = self.iterations
        row[1], row[2] = point.primal_objective + offset, point.dual_objective + offset
        row[3], row[4], row[5] = self.primal_error, self.dual_error, self.gap
        row[6], row[7], row[8] = point.mu, steps.primal, steps.dual
        row[9] = clock() - self.budget.started
        return 0

    cdef int consult_referee(self, Iterate point) except -1 nogil:
        cdef double support = dot(point.form.m, point.form.b, point.y)
        support += dot(point.form.n_pairs, point.form.bound, point.z)
        cdef bint converged = max(self.primal_error, self.dual_error, self.gap) <= self.tolerance
        cdef bint infeasible = self.primal_error > self.tolerance and dual_runs_away(point, support)
        cdef bint unbounded = self.dual_error > self.tolerance and primal_runs_away(point, support)
        cdef bint cancelled = False
        if not (converged or infeasible or unbounded or self.observed):
            return 0
        with gil:
            if self.observed:
                row = real_array(self.table + (self.rows - 1) * COLUMNS, COLUMNS)
                cancelled = self.referee.observe(row, point)
            if (
                (converged and self.referee.is_optimal(point))
                or (infeasible and self.referee.is_infeasible(point))
                or (unbounded and self.referee.is_unbounded(point))
            ):
                return self.stop("verdict", "")
            return self.stop("interrupted", "the callback asked to stop") if cancelled else 0

    cdef void expect_setback(self) noexcept nogil:
        """Measure progress from the next iterate on."""
        self.least_primal = self.least_dual = self.least_complementarity = INFINITY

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
        return self.idle >= self.patience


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
