"""How far a point is from a solution, measured on the model as the user gave it.

Each row and each column has a test of its own,

    violation <= tol * (unit + |bound| + TERM_SHARE * sum of the magnitudes of the terms),

so no big number elsewhere loosens it. The units are those of the equilibration, so the test does
not depend on the units in which the model was written.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

import numpy as np

from ipmcore.base.memory cimport Arena, real_data
from ipmcore.base.matrix cimport Csc
from ipmcore.base.types cimport index_t, offset_t

# Terms that cancel count little, or an infeasible model could pass at a huge x.
cdef double TERM_SHARE = 1e-2
cdef double OBJECTIVE_TERM_SHARE = 1e-5
# Terms beyond this multiple of the objective excuse nothing, and their rounding counts as gap.
# Otherwise a point far out on a ray, where rounding swallows the costs, could pass.
cdef double MOST_CANCELLATION = 1e8
cdef double EPSILON = 2e-16
cdef double FAR = 100  # times a variable's size away, a bound cannot be what holds it
cdef double STRICT_OBJECTIVE_UNIT = 1e-3
cdef double STRICT_USER_UNIT = 10


cdef struct Worst:
    double error
    Py_ssize_t place


cdef inline void note(Worst* worst, double error, Py_ssize_t place) noexcept nogil:
    if not error <= worst.error and worst.error < INFINITY:
        worst[0] = Worst(error if error == error else INFINITY, place)


@cython.final
cdef class Accuracy:
    """The errors of (x, y, s). `units` is the model's Scaling.

    With s = None, `s` becomes the reduced costs, less those that point to no bound.
    `gradient` and `value` stand in for the model's own objective.

    Attributes:
        primal, dual, gap: Relative errors.
        worst_primal, worst_dual, worst_gap: Where each is largest: column j as j, row i as n + i.
        aim: The largest error when units also count as no more than the user's own. A solve goes
            on while it can until this is within the tolerance too.
    """

    cdef readonly object x, y, s
    cdef readonly double objective, primal, dual, gap, aim
    cdef readonly Py_ssize_t worst_primal, worst_dual, worst_gap
    cdef Worst primal_error, dual_error, largest_product
    cdef double products, signed_products, objective_terms
    cdef double row_violation, activity_size, dual_violation, dual_size
    cdef double objective_unit

    def __init__(self, model, units, x, y, s=None, gradient=None, value=None):
        cdef Csc A = model.A
        cdef Arena scratch = Arena()
        cdef double* activity = scratch.reals(A.n_rows)
        cdef double* terms = scratch.reals(A.n_rows)
        self.x, self.y, self.s = x, y, np.empty(A.n_cols) if s is None else s
        self.objective_unit = 1 / units.objective
        gradient_terms = None
        if gradient is None:
            gradient = model.gradient(x)
            if model.H is not None:
                gradient_terms = magnitude_product(model.H, x)
        self.check_columns(model, units, gradient, gradient_terms, s is None, activity, terms)
        self.check_rows(model, units, activity, terms)
        if value is not None:
            self.objective = value
        self.conclude(model.offset)

    @property
    def error(self):
        return max(self.primal, self.dual, self.gap)

    cdef int check_columns(
        self, model, units, gradient, gradient_terms, bint derive, double* activity, double* terms
    ) except -1:
        cdef Csc A = model.A
        cdef index_t j, n = A.n_cols
        cdef const double* x = real_data(self.x, n)
        cdef const double* y = real_data(self.y, A.n_rows)
        cdef double* s = real_data(self.s, n)
        cdef const double* c = real_data(model.c, n)
        cdef const double* slope = real_data(gradient, n)
        cdef const double* bends = NULL if gradient_terms is None else real_data(gradient_terms, n)
        cdef const double* lower = real_data(model.lower, n)
        cdef const double* upper = real_data(model.upper, n)
        cdef const double* unit = real_data(units.col, n)
        cdef offset_t p
        cdef double price, size, side, residual
        for j in range(n):
            price, size = 0, bends[j] if bends else 0
            for p in range(A.start[j], A.start[j + 1]):
                activity[A.index[p]] += A.value[p] * x[j]
                terms[A.index[p]] += fabs(A.value[p] * x[j])
                price += A.value[p] * y[A.index[p]]
                size += fabs(A.value[p] * y[A.index[p]])
            size = self.objective_unit / unit[j] + fabs(slope[j]) + TERM_SHARE * size
            self.objective += (c[j] + slope[j]) * x[j] / 2
            self.objective_terms += (fabs(slope[j]) + (bends[j] if bends else 0)) * fabs(x[j])
            self.dual_size = max(self.dual_size, fabs(c[j]), fabs(slope[j] - c[j]), fabs(price))
            residual = max(lower[j] - x[j], x[j] - upper[j], 0) if isfinite(x[j]) else INFINITY
            note(&self.primal_error, residual / (unit[j] + fabs(x[j])), j)

            if derive:
                s[j] = slope[j] - price
                side = lower[j] if s[j] > 0 else upper[j]
                if fabs(x[j] - side) > FAR * (unit[j] + fabs(x[j])):
                    s[j] = 0
            residual = slope[j] - price - s[j]
            self.signed_products += residual * x[j]
            residual = fabs(residual) + self.pair(s[j], x[j], lower[j], upper[j], j)
            self.dual_violation = max(self.dual_violation, residual)
            note(&self.dual_error, residual / size, j)
        return 0

    cdef int check_rows(self, model, units, const double* activity, const double* terms) except -1:
        cdef index_t i, m = model.A.n_rows, n = model.A.n_cols
        cdef const double* y = real_data(self.y, m)
        cdef const double* lower = real_data(model.row_lower, m)
        cdef const double* upper = real_data(model.row_upper, m)
        cdef const double* factor = real_data(units.row, m)
        cdef double nearest, violation, size
        for i in range(m):
            nearest = min(max(activity[i], lower[i]), upper[i])
            violation, size = fabs(activity[i] - nearest), fabs(nearest) + TERM_SHARE * terms[i]
            note(&self.primal_error, violation / (1 / factor[i] + size), n + i)
            self.aim = max(self.aim, violation / (STRICT_USER_UNIT + size))
            self.row_violation = max(self.row_violation, violation)
            self.activity_size = max(self.activity_size, fabs(activity[i]))
            violation = self.pair(y[i], activity[i], lower[i], upper[i], n + i)
            self.dual_violation = max(self.dual_violation, violation)
            note(&self.dual_error, violation / (self.objective_unit * factor[i]), n + i)
        return 0

    cdef inline double pair(
        self, double multiplier, double value, double lower, double upper, Py_ssize_t place
    ) noexcept:
        """Add multiplier * slack to the gap. A multiplier of a missing bound is returned."""
        cdef double side = lower if multiplier > 0 else upper, product
        if not isfinite(side):
            return fabs(multiplier)
        product = multiplier * (value - side)
        note(&self.largest_product, fabs(product), place)
        if lower < value < upper:
            self.products += product
        else:
            self.signed_products += product
        return 0

    cdef void conclude(self, double offset) noexcept:
        cdef double gap = self.products + fabs(self.signed_products)
        cdef double size = fabs(self.objective)
        cdef double most = MOST_CANCELLATION * (size + self.objective_unit)
        size += OBJECTIVE_TERM_SHARE * min(self.objective_terms, most)
        if self.objective_terms > most:
            gap = max(gap, EPSILON * self.objective_terms)
        self.objective += offset
        if not isfinite(gap + size):
            gap, size = INFINITY, 0
        self.primal, self.worst_primal = self.primal_error.error, self.primal_error.place
        self.dual, self.worst_dual = self.dual_error.error, self.dual_error.place
        self.gap, self.worst_gap = gap / (self.objective_unit + size), self.largest_product.place
        self.aim = max(
            max(self.aim, self.primal, self.dual),
            gap / (STRICT_OBJECTIVE_UNIT * self.objective_unit + size),
            gap / (STRICT_USER_UNIT * (1 + fabs(self.objective))),
            self.row_violation / (STRICT_USER_UNIT * (1 + self.activity_size)),
            self.dual_violation / (STRICT_USER_UNIT * (1 + self.dual_size)),
        )


def magnitude_product(Csc A, x):
    """|A| |x|"""
    result = np.zeros(A.n_rows)
    cdef double* out = real_data(result, A.n_rows)
    cdef const double* v = real_data(x, A.n_cols)
    cdef index_t j
    cdef offset_t p
    for j in range(A.n_cols):
        for p in range(A.start[j], A.start[j + 1]):
            out[A.index[p]] += fabs(A.value[p] * v[j])
    return result
