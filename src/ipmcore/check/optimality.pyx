"""How far a point is from a solution, measured on the model as the user gave it.

Each row and each column has a test of its own,

    violation <= tol * (unit + |bound| + TERM_SHARE * sum of the magnitudes of the terms),

so no big number elsewhere loosens it. The units are those of the equilibration, so the test does
not depend on the units in which the model was written.
"""

from libc.math cimport INFINITY, fabs, isfinite

from ipmcore.base.memory cimport new_array, real_array
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport clipped
from ipmcore.check.tolerances cimport (
    EPSILON,
    FAR_BOUND,
    MOST_CANCELLATION,
    OBJECTIVE_TERM_SHARE,
    STRICT_OBJECTIVE_UNIT,
    STRICT_USER_UNIT,
    TERM_SHARE,
)


cdef struct Worst:
    double error
    Py_ssize_t place


cdef struct Tally:
    Worst primal, dual, product
    double products, signed_products, objective_terms
    # In the user's own units.
    double row_error, row_violation, activity_size, dual_violation, dual_size


cdef Answer measure_errors(Model model, const Measurement* at):
    cdef Answer answer = Answer.__new__(Answer)
    cdef Tally tally = Tally(Worst(0, 0), Worst(0, 0), Worst(0, 0), 0, 0, 0, 0, 0, 0, 0, 0)
    cdef double* s
    answer.x, answer.y = real_array(at.x, model.n), real_array(at.y, model.m)
    answer.s = new_array(model.n, &s)
    check_columns(model, at, s, &tally)
    check_rows(model, at, &tally)
    conclude(at, &tally, answer)
    return answer


cdef inline void note(Worst* worst, double error, Py_ssize_t place) noexcept nogil:
    if not error <= worst.error and worst.error < INFINITY:
        worst[0] = Worst(error if error == error else INFINITY, place)


cdef void check_columns(Model model, const Measurement* at, double* s, Tally* tally) noexcept:
    cdef const double* x = at.x
    cdef const double* slope = at.gradient
    cdef double* price = at.work
    cdef double* terms = at.work + model.n
    cdef double size, side, residual, lower, upper, unit
    cdef index_t j
    model.A.multiply_transposed(at.y, price, terms)
    for j in range(model.n):
        lower, upper, unit = model.lower[j], model.upper[j], at.col_unit[j]
        tally.objective_terms += (fabs(slope[j]) + at.gradient_terms[j]) * fabs(x[j])
        tally.dual_size = max(
            tally.dual_size, fabs(at.c[j]), fabs(slope[j] - at.c[j]), fabs(price[j])
        )
        residual = max(lower - x[j], x[j] - upper, 0) if isfinite(x[j]) else INFINITY
        note(&tally.primal, residual / (unit + fabs(x[j])), j)

        s[j] = at.s[j] if at.s != NULL else slope[j] - price[j]
        side = lower if s[j] > 0 else upper
        if at.s == NULL and fabs(x[j] - side) > FAR_BOUND * (unit + fabs(x[j])):
            s[j] = 0
        residual = slope[j] - price[j] - s[j]
        tally.signed_products += residual * x[j]
        residual = fabs(residual) + add_pair(tally, s[j], x[j], lower, upper, j)
        tally.dual_violation = max(tally.dual_violation, residual)
        size = at.objective_unit / unit + fabs(slope[j])
        note(&tally.dual, residual / (size + TERM_SHARE * (at.gradient_terms[j] + terms[j])), j)


cdef void check_rows(Model model, const Measurement* at, Tally* tally) noexcept:
    cdef double* activity = at.work
    cdef double* terms = at.work + model.m
    cdef double nearest, violation, size, lower, upper
    cdef index_t i, n = model.n
    model.A.multiply(at.x, activity, terms)
    for i in range(model.m):
        lower, upper = model.lower[n + i], model.upper[n + i]
        nearest = clipped(activity[i], lower, upper)
        violation, size = fabs(activity[i] - nearest), fabs(nearest) + TERM_SHARE * terms[i]
        note(&tally.primal, violation / (1 / at.row_factor[i] + size), n + i)
        tally.row_error = max(tally.row_error, violation / (STRICT_USER_UNIT + size))
        tally.row_violation = max(tally.row_violation, violation)
        tally.activity_size = max(tally.activity_size, fabs(activity[i]))
        violation = add_pair(tally, at.y[i], activity[i], lower, upper, n + i)
        tally.dual_violation = max(tally.dual_violation, violation)
        note(&tally.dual, violation / (at.objective_unit * at.row_factor[i]), n + i)


cdef inline double add_pair(
    Tally* tally, double multiplier, double value, double lower, double upper, Py_ssize_t place
) noexcept:
    """Add multiplier * slack to the gap. A multiplier of a missing bound is returned."""
    cdef double side = lower if multiplier > 0 else upper, product
    if not isfinite(side):
        return fabs(multiplier)
    product = multiplier * (value - side)
    note(&tally.product, fabs(product), place)
    if lower < value < upper:
        tally.products += product
    else:
        tally.signed_products += product
    return 0


cdef void conclude(const Measurement* at, const Tally* tally, Answer answer) noexcept:
    cdef double gap = tally.products + fabs(tally.signed_products)
    cdef double size = fabs(at.value)
    cdef double most = MOST_CANCELLATION * (size + at.objective_unit)
    size += OBJECTIVE_TERM_SHARE * min(tally.objective_terms, most)
    if tally.objective_terms > most:
        gap = max(gap, EPSILON * tally.objective_terms)
    if not isfinite(gap + size):
        gap, size = INFINITY, 0
    answer.objective = at.value + at.constant
    answer.primal, answer.worst_primal = tally.primal.error, tally.primal.place
    answer.dual, answer.worst_dual = tally.dual.error, tally.dual.place
    answer.gap, answer.worst_gap = gap / (at.objective_unit + size), tally.product.place
    answer.error = max(answer.primal, answer.dual, answer.gap)
    answer.strict_error = max(
        max(tally.row_error, answer.primal, answer.dual),
        gap / (STRICT_OBJECTIVE_UNIT * at.objective_unit + size),
        gap / (STRICT_USER_UNIT * (1 + fabs(answer.objective))),
        tally.row_violation / (STRICT_USER_UNIT * (1 + tally.activity_size)),
        tally.dual_violation / (STRICT_USER_UNIT * (1 + tally.dual_size)),
    )
