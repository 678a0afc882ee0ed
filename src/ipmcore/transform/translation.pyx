"""An LP or a QP in the variables x - origin, with its data summed in twice the precision."""

from ipmcore.base.exact cimport add_columns, add_exactly
from ipmcore.base.memory cimport Arena
from ipmcore.base.vectors cimport copy, fill


cdef Model translated(Model model, const double* origin):
    cdef Model moved = model.duplicate()
    cdef Arena scratch = Arena()
    cdef Py_ssize_t k, n = model.n
    cdef double* activity = scratch.reals(model.m)
    cdef double* lost = scratch.reals(max(n, model.m))
    moved.origin_value = exact_objective(model, origin, moved.c, lost)
    moved.offset += moved.origin_value
    for k in range(n):
        moved.lower[k] -= origin[k]
        moved.upper[k] -= origin[k]
    fill(model.m, 0, lost)
    add_columns(model.A, 1, origin, activity, lost)
    for k in range(model.m):
        moved.lower[n + k] = model.lower[n + k] - activity[k] - lost[k]
        moved.upper[n + k] = model.upper[n + k] - activity[k] - lost[k]
    return moved


cdef double exact_objective(Model model, const double* x, double* gradient, double* lost) noexcept:
    """c'x + x'Hx/2, and its gradient. `lost` is room for n values."""
    cdef double slope, value = 0, lost_value = 0
    cdef Py_ssize_t j
    copy(model.n, model.c, gradient)
    fill(model.n, 0, lost)
    if model.H is not None:
        add_columns(model.H, 1, x, gradient, lost)
    for j in range(model.n):
        for slope in (model.c[j], gradient[j], lost[j]):
            add_exactly(slope / 2, x[j], &value, &lost_value)
        gradient[j] += lost[j]
    return value + lost_value
