"""Whether a point solves an LCCO, whose objective shows its units only where it is evaluated."""

cimport cython
from libc.math cimport NAN, fabs, fmin

from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport clipped, copy, fill, lower_median
from ipmcore.check.convexity cimport curvature_fault
from ipmcore.check.optimality cimport Measurement, measure_errors
from ipmcore.check.tolerances cimport CURVATURE_NOISE, LEAST_SLOPE_SHARE
from ipmcore.model.solution cimport NOT_CONVEX, Answer, Solution, new_solution, was_stopped
from ipmcore.transform.equilibration cimport equilibrate


@cython.final
cdef class SmoothCheck(Check):
    """The model holds the constraints, and `function` the objective."""

    cdef int find_scale(self) except -1:
        self.scale, self.function = equilibrate(self.model), Function(self.model)
        self.c, self.slopes = self.arena.reals(self.model.n), self.arena.reals(self.model.n)
        self.least_slope = LEAST_SLOPE_SHARE
        return 0

    cdef int anchor(self, const double* x) except -1:
        """Take the least unit of f from a starting point at which it is defined."""
        self.least_slope = LEAST_SLOPE_SHARE * min(self.typical_slope(x, False) or 1, 1)
        return 0

    cdef Answer assess(self, const double* x, const double* y):
        copy(self.model.n, x, self.x)
        self.function.move_inside(self.x)
        return self.measure(self.x, y, NULL)

    cdef Answer measure(self, const double* x, const double* y, const double* s):
        """The errors of the QP that agrees with f at x, in the unit that f has there."""
        cdef Function f = self.function
        cdef Measurement at = self.measurement(x, y, s)
        cdef double terms = 0, bend = 0
        cdef index_t j, n = self.model.n
        if not f.is_defined(x):
            fill(n, NAN, self.gradient)
            at.value = NAN
            return measure_errors(self.model, &at)
        f.H.multiply(f.x, self.c, self.gradient_terms)
        for j in range(n):
            terms += fabs(f.gradient[j] * x[j])
            bend += self.c[j] * x[j]
            self.c[j] = f.gradient[j] - self.c[j]
        terms += fabs(bend)
        at.gradient, at.c, at.value = f.gradient, self.c, clipped(f.value, -terms, terms)
        at.constant += f.value - at.value  # a constant in f must not loosen the test of the gap
        at.objective_unit = max(self.typical_slope(x, True), self.least_slope)
        return measure_errors(self.model, &at)

    cdef Py_ssize_t find_slopes(self, const double* x, bint while_linear) except -1:
        """For each variable that f depends on, how much f changes when it moves by its unit.

        With `while_linear`, the move ends where the slope would have doubled, if that is sooner.
        Returns how many are in `slopes`.
        """
        cdef Function f = self.function
        cdef Py_ssize_t j, count = 0
        cdef double room, rate, unit
        f.find_gradient(x)
        f.find_hessian(x)
        for j in range(self.model.n):
            unit = self.scale.col[j]
            room = min(x[j] - self.model.lower[j], self.model.upper[j] - x[j], unit)
            rate = max(fabs(f.gradient[j]), f.diagonal[j] * room)
            rate *= fmin(unit, rate / fabs(f.diagonal[j])) if while_linear else unit
            if rate > 0 and not f.fixed[j]:
                self.slopes[count] = rate
                count += 1
        return count

    cdef double typical_slope(self, const double* x, bint while_linear) except -1:
        cdef Py_ssize_t count = self.find_slopes(x, while_linear)
        return lower_median(count, self.slopes) if count else 0

    cdef bint is_convex_at(self, const double* x) except -1:
        """False also if f was found not to be convex at an earlier point."""
        cdef Function f = self.function
        cdef double typical, unit
        cdef index_t j
        if self.fault is None and f.is_defined(x):
            typical = self.typical_slope(x, False)
            for j in range(self.model.n):
                unit = self.scale.col[j]
                self.c[j] = CURVATURE_NOISE * (fabs(f.gradient[j]) + typical / unit)
                self.c[j] /= unit + fabs(x[j])
            self.fault = curvature_fault(self.model, f.H, self.c, self.context.budget)
        return self.fault is None

    cdef Solution review(self, Solution solution):
        cdef Answer answer = solution.answer
        if answer is not None and not was_stopped(solution):
            self.is_convex_at(real_data(answer.x, self.model.n))
        if self.fault is None:
            return solution
        if answer is None:
            answer = self.assess(self.function.x, self.arena.reals(self.model.m))
        return new_solution(NOT_CONVEX, answer).remark(("not convex", self.fault))
