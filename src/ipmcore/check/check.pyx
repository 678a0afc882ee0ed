"""Whether a point solves an LP or a QP. Other classes of problem override what differs."""

from libc.math cimport fabs, isfinite

from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport add_multiple, clipped, copy, dot
from ipmcore.check.optimality cimport measure_errors
from ipmcore.check.tolerances cimport DOUBTFUL_SIZE, DOUBTFUL_VIOLATION, EPSILON, EXACT_CANCELLATION
from ipmcore.model.stats cimport SCALING, Phase
from ipmcore.transform.equilibration cimport equilibrate
from ipmcore.transform.translation cimport exact_objective


cdef class Check:
    """`scale` gives the model's natural units. It depends on the model alone."""

    def __init__(self, Model model not None, Context context not None):
        cdef Py_ssize_t n = model.n
        self.arena, self.model, self.context = Arena(), model, context
        self.tol = context.settings.tol
        self.x = self.arena.reals(5 * n + 2 * model.m)
        self.gradient, self.gradient_terms, self.work = self.x + n, self.x + 2 * n, self.x + 3 * n
        cdef Phase before = context.stats.enter(SCALING)
        self.find_scale()
        context.stats.enter(before)

    cdef int find_scale(self) except -1:
        self.scale = equilibrate(self.model)
        return 0

    cdef Answer assess(self, const double* x, const double* y):
        """Measure a point after moving x within its bounds."""
        cdef index_t j
        for j in range(self.model.n):
            self.x[j] = clipped(x[j], self.model.lower[j], self.model.upper[j])
        return self.measure(self.x, y, NULL)

    cdef Answer measure(self, const double* x, const double* y, const double* s):
        """With s = NULL the reduced costs are taken."""
        cdef Measurement at = self.measurement(x, y, s)
        return measure_errors(self.model, &at)

    cdef Measurement measurement(self, const double* x, const double* y, const double* s) noexcept:
        cdef Model model = self.model
        if model.H is None:
            copy(model.n, model.c, self.gradient)
        else:
            model.H.multiply(x, self.gradient, self.gradient_terms)
            add_multiple(model.n, 1, model.c, self.gradient)
        cdef double value = (dot(model.n, model.c, x) + dot(model.n, self.gradient, x)) / 2
        cdef double terms = 0
        cdef index_t j
        for j in range(0 if model.H is None else model.n):
            terms += self.gradient_terms[j] * fabs(x[j])
        if terms > EXACT_CANCELLATION * (fabs(value) + 1 / self.scale.objective):
            value = exact_objective(model, x, self.gradient, self.work)
        return Measurement(
            x, y, s, self.gradient, model.c, self.gradient_terms,
            value + model.origin_value, model.offset - model.origin_value,
            self.scale.row, self.scale.col, 1 / self.scale.objective, self.work,
        )

    cdef bint holds(self, Answer answer) noexcept:
        return answer is not None and answer.error <= self.tol

    cdef double objective(self, Answer answer) except? -1:
        """The value to report."""
        return answer.objective

    cdef bint is_doubtful(self, Answer answer) except -1:
        """Whether an answer lies so far away that it might hide an infeasible model.

        The test of a row grows with the terms that cancel in it. Where a row needs that allowance,
        the search for a Farkas vector must have the last word.
        """
        cdef Model model = self.model
        cdef const double* x = real_data(answer.x, model.n)
        cdef double* activity = self.work
        cdef double* terms = self.work + model.m
        cdef double bound, sign
        cdef bint is_far = False
        cdef index_t k
        for k in range(model.n):
            is_far |= fabs(x[k]) > DOUBTFUL_SIZE * self.scale.col[k]
        if not is_far:
            return False
        model.A.multiply(x, activity, terms)
        for k in range(model.m):
            for sign in (1, -1):
                bound = model.lower[model.n + k] if sign > 0 else model.upper[model.n + k]
                if isfinite(bound) and sign * (bound - activity[k]) + EPSILON / 2 * terms[k] > (
                    DOUBTFUL_VIOLATION * (1 / self.scale.row[k] + fabs(bound))
                ):
                    return True
        return False

    cdef Solution review(self, Solution solution):
        """The last word on the outcome of a solve."""
        return solution
