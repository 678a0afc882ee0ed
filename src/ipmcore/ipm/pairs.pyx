"""Taking the complementary pairs (t, z) out of the Newton system, and bringing them back.

In the notation of `newton`, the two equations of the pairs give

    dt = E dx + primal_share * (bound residual),        dz = (centring - z dt) / t

and leave a system in dx and dy with the right-hand side (g, r). The pairs of the lower bounds come
first, then those of the upper bounds. In a large model, two threads each take half the variables.
"""

from ipmcore.base.pool cimport run_both, share
from ipmcore.base.types cimport in_vector, out_vector, vectorised
from ipmcore.base.vectors cimport set_multiple


cdef struct Pass:
    void* point
    RightHandSide side
    double* g
    double* r
    void* direction


cdef void add_barrier_terms(Iterate point, double* diagonal) noexcept nogil:
    """diagonal += E' (z / t) E"""
    cdef Py_ssize_t upper = point.form.n_lower
    add_quotients(upper, point.z, point.t, diagonal)
    add_quotients(point.form.n_boxed, point.z + upper, point.t + upper, diagonal)


cdef void eliminate_pairs(Iterate point, RightHandSide side, double* g, double* r) noexcept nogil:
    cdef Pass work = Pass(<void*>point, side, g, r, NULL)
    run_both(point.form.pool, eliminate_task, &work)


cdef void recover_pairs(Iterate point, RightHandSide side, Point direction) noexcept nogil:
    """Set dt and dz from dx."""
    cdef Pass work = Pass(<void*>point, side, NULL, NULL, <void*>direction)
    run_both(point.form.pool, recover_task, &work)


cdef void correct_pairs(Iterate point, const double* change, Point direction) noexcept nogil:
    """Let dt and dz follow a change of dx."""
    cdef Py_ssize_t k = point.form.n_lower
    add_pair_steps(k, 1, point.t, point.z, change, direction.t, direction.z)
    add_pair_steps(
        point.form.n_boxed, -1, point.t + k, point.z + k, change, direction.t + k, direction.z + k
    )


cdef int eliminate_task(void* context, Py_ssize_t half, int _worker) except -1 nogil:
    cdef const Pass* work = <const Pass*>context
    eliminate_half(<Iterate>work.point, work.side, work.g, work.r, half)
    return 0


cdef int recover_task(void* context, Py_ssize_t half, int _worker) except -1 nogil:
    cdef const Pass* work = <const Pass*>context
    recover_half(<Iterate>work.point, work.side, <Point>work.direction, half)
    return 0


cdef void eliminate_half(
    Iterate point, RightHandSide side, double* g, double* r, Py_ssize_t half
) noexcept nogil:
    cdef Py_ssize_t j = share(point.form.n, half, 2), end = share(point.form.n, half + 1, 2)
    cdef Py_ssize_t i = share(point.form.m, half, 2), k = point.form.n_lower + j
    set_multiple(end - j, -side.dual_share, point.dual_residual + j, g + j)
    set_multiple(
        share(point.form.m, half + 1, 2) - i, side.primal_share, point.primal_residual + i, r + i
    )
    add_pair_terms(
        min(end, point.form.n_lower) - j, 1, side.centring + j, point.t + j, point.z + j,
        side.primal_share, point.bound_residual + j, g + j,
    )
    add_pair_terms(
        min(end, point.form.n_boxed) - j, -1, side.centring + k, point.t + k, point.z + k,
        side.primal_share, point.bound_residual + k, g + j,
    )


cdef void recover_half(
    Iterate point, RightHandSide side, Point direction, Py_ssize_t half
) noexcept nogil:
    cdef Py_ssize_t j = share(point.form.n, half, 2), end = share(point.form.n, half + 1, 2)
    cdef Py_ssize_t k = point.form.n_lower + j
    find_pair_steps(
        min(end, point.form.n_lower) - j, 1, side.centring + j, point.t + j, point.z + j,
        side.primal_share, point.bound_residual + j,
        direction.x + j, direction.t + j, direction.z + j,
    )
    find_pair_steps(
        min(end, point.form.n_boxed) - j, -1, side.centring + k, point.t + k, point.z + k,
        side.primal_share, point.bound_residual + k,
        direction.x + j, direction.t + k, direction.z + k,
    )


cdef vectorised add_quotients(
    Py_ssize_t n, in_vector z, in_vector t, out_vector out
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        out[k] += z[k] / t[k]


cdef vectorised add_pair_terms(
    Py_ssize_t n, double sign, in_vector centring, in_vector t, in_vector z,
    double weight, in_vector residual, out_vector g,
) noexcept nogil:
    cdef Py_ssize_t k
    if weight == 0:
        for k in range(n):
            g[k] += sign * centring[k] / t[k]
    else:
        for k in range(n):
            g[k] += sign * (centring[k] - weight * z[k] * residual[k]) / t[k]


cdef vectorised find_pair_steps(
    Py_ssize_t n, double sign, in_vector centring, in_vector t, in_vector z,
    double weight, in_vector residual, in_vector dx, out_vector dt, out_vector dz,
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        dt[k] = sign * dx[k] + weight * residual[k]
        dz[k] = (centring[k] - z[k] * dt[k]) / t[k]


cdef vectorised add_pair_steps(
    Py_ssize_t n, double sign, in_vector t, in_vector z, in_vector change,
    out_vector dt, out_vector dz,
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n):
        dt[k] += sign * change[k]
        dz[k] -= sign * change[k] * z[k] / t[k]
