"""Whether a point solves an LCCO, whose objective shows its units only where it is evaluated."""

cimport cython
from libc.math cimport NAN, fabs, fmin, isfinite, sin

from ipmcore.base.memory cimport real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport add_multiple, clipped, copy, fill, lower_median
from ipmcore.check.convexity cimport curvature_fault
from ipmcore.check.optimality cimport Measurement, measure_errors
from ipmcore.check.tolerances cimport CURVATURE_NOISE, LEAST_SLOPE_SHARE
from ipmcore.model.model cimport Model, blank_model
from ipmcore.model.solution cimport NOT_CONVEX, Answer, Solution, new_solution, was_stopped
from ipmcore.transform.equilibration cimport equilibrate

cdef double GUARD_SHARE = 1e-6  # of 1 and of the largest bound: up to this, a bound is a guard
# Curvature is probed, over this share of a unit, if it promises this many times the change of f.
cdef double PROBE_SHARE = 0.1
cdef double SUSPECT_CURVATURE = 100
cdef double SECANT_MARGIN = 10  # the factor by which H may exceed the secant and still count whole
cdef double LEAST_TERM_SHARE = 1e-3  # of |H| |x|, which is left to excuse the rounding of x


@cython.final
cdef class SmoothCheck(Check):
    """The model holds the constraints, and `function` the objective."""

    cdef int find_scale(self) except -1:
        self.scale, self.function = equilibrate(without_guards(self.model)), Function(self.model)
        self.c, self.slopes = self.arena.reals(self.model.n), self.arena.reals(self.model.n)
        self.lasting, self.probe = self.arena.reals(self.model.n), self.arena.reals(self.model.n)
        fill(self.model.n, 1, self.lasting)
        self.least_slope = LEAST_SLOPE_SHARE
        return 0

    cdef int anchor(self, const double* x) except -1:
        """Take the least unit of f from a starting point at which it is defined."""
        self.function.find_gradient(x)
        self.first_value = self.function.value
        self.probe_curvature(x)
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
        self.probe_curvature(f.x)
        f.H.multiply(f.x, self.c, self.gradient_terms)
        for j in range(n):
            self.gradient_terms[j] *= max(self.lasting[j], LEAST_TERM_SHARE)
            terms += fabs(f.gradient[j] * x[j])
            bend += self.c[j] * x[j]
            self.c[j] = f.gradient[j] - self.c[j]
        terms += fabs(bend)
        at.gradient, at.c, at.value = f.gradient, self.c, clipped(f.value, -terms, terms)
        at.constant += f.value - at.value  # a constant in f must not loosen the test of the gap
        at.objective_unit = max(self.typical_slope(x, True), self.least_slope)
        return measure_errors(self.model, &at)

    cdef double room(self, const double* x, Py_ssize_t j, double unit) noexcept:
        return min(x[j] - self.model.lower[j], self.model.upper[j] - x[j], unit)

    cdef int probe_curvature(self, const double* x) except -1:
        """Set `lasting`. On a rounded kink H is huge, and would pass for a huge unit of f.

        So where H promises far more than f has changed so far, the gradient is asked as well.
        """
        cdef Function f = self.function
        cdef Py_ssize_t j, n = self.model.n
        cdef double* predicted = self.c
        cdef double* found = self.slopes
        cdef double value, promised = 0
        f.find_gradient(x)
        f.find_hessian(x)
        fill(n, 1, self.lasting)
        for j in range(n):
            self.probe[j] = 0 if f.fixed[j] else self.room(f.x, j, self.scale.col[j])
            promised = max(promised, f.diagonal[j] * self.probe[j] ** 2)
        if promised <= SUSPECT_CURVATURE * fabs(f.value - self.first_value):
            return 0
        for j in range(n):
            self.probe[j] *= PROBE_SHARE * sin(j * j + 1.0)  # irregular, so that no kink is missed
        fill(n, 0, predicted)
        f.H.add_product(1, self.probe, predicted)
        add_multiple(n, 1, f.x, self.probe)
        f.move_inside(self.probe)
        f.evaluate(self.probe, &value, found)
        for j in range(n):
            if SECANT_MARGIN * fabs(found[j] - f.gradient[j]) < fabs(predicted[j]):
                self.lasting[j] = SECANT_MARGIN * fabs((found[j] - f.gradient[j]) / predicted[j])
        return 0

    cdef Py_ssize_t find_slopes(
        self, const double* x, const double* units, bint while_linear
    ) except -1:
        """For each variable that f depends on, how much f changes when it moves by its unit.

        With `while_linear`, the move ends where the slope would have doubled, if that is sooner.
        Returns how many are in `slopes`.
        """
        cdef Function f = self.function
        cdef Py_ssize_t j, count = 0
        cdef double curvature, rate, unit
        f.find_gradient(x)
        f.find_hessian(x)
        for j in range(self.model.n):
            unit, curvature = units[j], self.lasting[j] * f.diagonal[j]
            rate = max(fabs(f.gradient[j]), curvature * self.room(x, j, unit))
            rate *= fmin(unit, rate / fabs(curvature)) if while_linear else unit
            if rate > 0 and not f.fixed[j]:
                self.slopes[count] = rate
                count += 1
        return count

    cdef double typical_slope(self, const double* x, bint while_linear) except -1:
        cdef Py_ssize_t count = self.find_slopes(x, self.scale.col, while_linear)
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


cdef Model without_guards(Model model):
    """The constraints, with 0 for bounds such as 1e-12 that only keep x off a singularity.

    They say nothing of the size of x, unless the other bounds are as tiny.
    """
    cdef Model result = blank_model(model.A, None)
    cdef Py_ssize_t k, total = model.n + model.m
    cdef double largest = 0
    copy(total, model.lower, result.lower)
    copy(total, model.upper, result.upper)
    for k in range(total):
        largest = max(largest, fabs(model.lower[k]) if isfinite(model.lower[k]) else 0)
        largest = max(largest, fabs(model.upper[k]) if isfinite(model.upper[k]) else 0)
    cdef double tiny = GUARD_SHARE * (min(largest, 1) if model.m else 1)
    for k in range(model.n):
        if 0 < model.lower[k] <= min(tiny, GUARD_SHARE * model.upper[k]):
            result.lower[k] = 0
        if 0 < -model.upper[k] <= min(tiny, -GUARD_SHARE * model.lower[k]):
            result.upper[k] = 0
    return result
