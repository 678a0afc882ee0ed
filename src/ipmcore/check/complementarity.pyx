"""Whether a point solves an LCP. The model has c = q and H = M."""

cimport cython
from libc.math cimport copysign, fabs, isfinite

from ipmcore.base.algebra cimport symmetric_part
from ipmcore.base.matrix cimport same_values
from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport copy, dot, fill, largest_magnitude
from ipmcore.check.convexity cimport curvature_fault
from ipmcore.check.optimality cimport Measurement, measure_errors
from ipmcore.check.tolerances cimport (
    EMPTY_ROW_NOISE,
    LCP_TERM_SHARE,
    PRODUCT_SHARE,
    ROW_TOLERANCE,
    X_ROUNDING,
)
from ipmcore.model.context cimport Context
from ipmcore.model.solution cimport (
    ITERATION_LIMIT,
    SMALL_ROW_UNMET,
    is_failure,
    is_optimal,
    new_solution,
)


@cython.final
cdef class LcpCheck(Check):
    def __init__(self, Model model not None, Context context not None, Balance earlier=None):
        """`earlier` is used again if it was made for the same M."""
        if earlier is not None and model.H is not None and same_values(model.H, earlier.given):
            self.balance = earlier
        Check.__init__(self, model, context)

    cdef int find_scale(self) except -1:
        if self.balance is None:
            self.balance = Balance(self.model.H, self.model.n)
        self.balanced = self.balance.scale_rows(self.model)
        self.scale, self.strict_scale = self.balance.scalings(self.balanced)
        self.s, self.col_unit = self.arena.reals(self.model.n), self.arena.reals(self.model.n)
        return 0

    cdef Answer measure(self, const double* x, const double* y, const double* s):
        """With no objective to dwarf it, each pair stands alone, and only rounding is excused.

        Mx + q is evaluated on the user's numbers, and then multiplied by the factors of the rows.
        """
        cdef Measurement at = self.measurement(x, y, self.s)
        cdef const double* rows = self.balance.rows
        cdef double slack, factor = self.strict_scale.objective
        cdef index_t j, n = self.model.n
        for j in range(n):
            self.gradient[j] *= rows[j]
            self.s[j] = rows[j] * s[j] if s != NULL else self.gradient[j]
            slack = x[j] - side(self.model, j, self.s[j])
            # An s that is not complementary to its x is left out, and so counts as a residual.
            if not fabs(self.s[j] * slack) * factor <= PRODUCT_SHARE * self.tol:
                self.s[j] = 0
            self.col_unit[j] = 1 / (
                1 / self.strict_scale.col[j]
                + LCP_TERM_SHARE * factor * rows[j] * self.gradient_terms[j]
            )
            self.gradient_terms[j] = 0
        at.c, at.col_unit, at.objective_unit = self.balanced.c, self.col_unit, 1 / factor
        at.value = (dot(n, at.c, x) + dot(n, self.gradient, x)) / 2
        cdef Answer answer = measure_errors(self.model, &at)
        cdef double* reported = real_data(answer.s, n)
        for j in range(0 if self.balanced is self.model else n):
            reported[j] /= rows[j]
        return answer

    cdef double objective(self, Answer answer) except? -1:
        """The sum of the products of s and the distances to the bounds that it points to."""
        cdef const double* x = real_data(answer.x, self.model.n)
        cdef double bound, total = 0
        cdef index_t j
        self.model.gradient(x, self.s)
        for j in range(self.model.n):
            bound = side(self.model, j, self.s[j])
            if not isfinite(bound):
                bound = self.model.upper[j] if self.s[j] > 0 else self.model.lower[j]
            if isfinite(bound):
                total += self.s[j] * (x[j] - bound)
        return total

    cdef Solution review(self, Solution solution):
        """The units hold for a monotone M only, so any other must also meet each row."""
        if solution is self.approved or self.model.H is None:
            return solution
        cdef bint doubtful = is_optimal(solution) and not self.meets_each_row(solution.answer)
        fault = None
        if doubtful or is_failure(solution) or solution.reason == ITERATION_LIMIT:
            fault = curvature_fault(
                self.model, symmetric_part(self.model.H), NULL, self.context.budget
            )
        if fault is None:
            self.approved = solution
            return solution
        if doubtful:
            solution = new_solution(SMALL_ROW_UNMET, solution.answer)
        return solution.remark(("not monotone", fault))

    cdef bint meets_each_row(self, Answer answer) except -1:
        """Test each s against its own terms, once each x that it needs on a bound is put there."""
        cdef Model model = self.model
        cdef const double* unit = self.strict_scale.col
        cdef double* unit_terms = self.col_unit
        cdef double bound, tol = max(ROW_TOLERANCE, self.tol)
        cdef index_t j
        copy(model.n, real_data(answer.x, model.n), self.x)
        fill(model.n, 0, unit_terms)
        if self.meets_rows(unit_terms):
            return True
        model.H.multiply(unit, self.s, unit_terms)
        for j in range(model.n):
            bound = side(model, j, self.gradient[j])
            if fabs(self.x[j] - bound) <= tol * unit[j] and not self.meets_row(j, unit_terms):
                self.x[j] = bound
        return self.meets_rows(unit_terms)

    cdef bint meets_rows(self, const double* unit_terms) noexcept:
        cdef index_t j
        self.measurement(self.x, NULL, NULL)
        for j in range(self.model.n):
            if not self.meets_row(j, unit_terms):
                return False
        return True

    cdef bint meets_row(self, Py_ssize_t j, const double* unit_terms) noexcept:
        """A row whose terms should all be 0 still holds the rounding of x, in units."""
        cdef double terms = fabs(self.model.c[j]) + self.gradient_terms[j]
        return self.x[j] == side(self.model, j, self.gradient[j]) or fabs(self.gradient[j]) <= (
            max(ROW_TOLERANCE, self.tol) * terms + X_ROUNDING * unit_terms[j]
        )

    cdef bint find_empty_rows(self, double* farkas) noexcept:
        """An empty row of M fixes its s, and gives no unit in which a wrong sign could be small.

        Returns whether there is one with the wrong sign, and then a Farkas vector.
        """
        cdef Model model = self.model
        cdef double noise = EMPTY_ROW_NOISE * largest_magnitude(model.n, model.c)
        cdef Py_ssize_t j
        fill(model.n, 0, farkas)
        for j in range(model.n):
            if self.balance.is_empty[j] and fabs(model.c[j]) > noise:
                farkas[j] = 0 if isfinite(side(model, j, model.c[j])) else -copysign(1, model.c[j])
        return largest_magnitude(model.n, farkas) > 0


cdef inline double side(Model model, Py_ssize_t j, double s) noexcept:
    """The bound that a multiplier of this sign belongs to."""
    return model.lower[j] if s > 0 else model.upper[j]
