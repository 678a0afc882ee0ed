"""Whether a point solves an LCP. The model has c = q and H = M."""

cimport cython
from libc.math cimport copysign, fabs, isfinite

from ipmcore.base.algebra cimport symmetric_part
from ipmcore.base.matrix cimport Column, column
from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport fill, largest_magnitude
from ipmcore.check.convexity cimport curvature_fault
from ipmcore.check.optimality cimport Measurement, measure_errors
from ipmcore.check.tolerances cimport EMPTY_ROW_NOISE, LCP_TERM_SHARE, PRODUCT_SHARE, ROW_TOLERANCE
from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport (
    ITERATION_LIMIT,
    SMALL_ROW_UNMET,
    Solution,
    is_failure,
    is_optimal,
    new_solution,
)
from ipmcore.transform.balancing cimport balance


@cython.final
cdef class LcpCheck(Check):
    cdef int find_scale(self) except -1:
        self.scale, self.strict_scale = balance(self.model)
        self.s, self.col_unit = self.arena.reals(self.model.n), self.arena.reals(self.model.n)
        return 0

    cdef Answer measure(self, const double* x, const double* y, const double* s):
        """With no objective to dwarf it, each pair stands alone, and only rounding is excused."""
        cdef Measurement at = self.measurement(x, y, self.s)
        cdef double slack, factor = self.strict_scale.objective
        cdef index_t j
        for j in range(self.model.n):
            self.s[j] = s[j] if s != NULL else self.gradient[j]
            slack = x[j] - side(self.model, j, self.s[j])
            # An s that is not complementary to its x is left out, and so counts as a residual.
            if not fabs(self.s[j] * slack) * factor <= PRODUCT_SHARE * self.tol:
                self.s[j] = 0
            self.col_unit[j] = 1 / (
                1 / self.strict_scale.col[j] + LCP_TERM_SHARE * factor * self.gradient_terms[j]
            )
            self.gradient_terms[j] = 0
        at.col_unit, at.objective_unit = self.col_unit, 1 / factor
        return measure_errors(self.model, &at)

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
        cdef bint doubtful = is_optimal(solution) and not self.meets_each_row(solution.answer)
        if not (doubtful or is_failure(solution) or solution.reason == ITERATION_LIMIT):
            return solution
        if self.model.H is None:
            return solution
        fault = curvature_fault(self.model, symmetric_part(self.model.H), NULL, self.context.budget)
        if fault is None:
            return solution
        if doubtful:
            solution = new_solution(SMALL_ROW_UNMET, solution.answer)
        return solution.remark(("not monotone", fault))

    cdef bint meets_each_row(self, Answer answer) except -1:
        """Test each s against its own terms."""
        cdef Model model = self.model
        cdef const double* x = real_data(answer.x, model.n)
        cdef double bound, tol = max(ROW_TOLERANCE, self.tol)
        cdef index_t j
        if model.H is None:
            return True
        model.gradient(x, self.s)
        for j in range(model.n):
            bound = side(model, j, self.s[j])
            self.x[j] = bound if fabs(x[j] - bound) <= tol * self.strict_scale.col[j] else x[j]
        self.measurement(self.x, NULL, NULL)
        for j in range(model.n):
            if self.x[j] != side(model, j, self.gradient[j]) and not fabs(self.gradient[j]) <= (
                tol * (fabs(model.c[j]) + self.gradient_terms[j])
            ):
                return False
        return True

    cdef bint find_empty_rows(self, double* farkas) noexcept:
        """An empty row of M fixes its s, and gives no unit in which a wrong sign could be small.

        Returns whether there is one with the wrong sign, and then a Farkas vector.
        """
        cdef Model model = self.model
        cdef double noise = EMPTY_ROW_NOISE * largest_magnitude(model.n, model.c)
        cdef Column entries
        cdef Py_ssize_t j, p
        fill(model.n, 0, farkas)
        for j in range(model.n):
            if fabs(model.c[j]) > noise and not isfinite(side(model, j, model.c[j])):
                farkas[j] = -copysign(1, model.c[j])
        for j in range(0 if model.H is None else model.n):
            entries = column(model.H, j)
            for p in range(entries.size):
                if entries.value[p]:
                    farkas[entries.row[p]] = 0
        return largest_magnitude(model.n, farkas) > 0


cdef inline double side(Model model, Py_ssize_t j, double s) noexcept:
    """The bound that a multiplier of this sign belongs to."""
    return model.lower[j] if s > 0 else model.upper[j]
