"""Supplies the curvature that the Hessian of a nearly piecewise linear f does not show.

Such a Hessian sees only the kinks that x lies on, so Newton's step runs through the others and the
line search cuts it. Two things then enter the next Newton matrix, and fade once steps are full:

- A share of the last Hessian, which keeps the kinks that x has just left.
- A diagonal proximal term, as in the method of Levenberg and Marquardt. With s the step, and
  e = F(x + s) - F(x) - Hs, the curvature along s that H missed is e's. A share of that is spread
  over the variables in proportion to e^2, which needs no units and spares those that met no kink.
  A smaller share is spread evenly, over moves relative to 1 + |x|.
"""

from libc.math cimport INFINITY, fabs

from ipmcore.transform.smooth cimport SmoothObjective

cdef double CUT = 0.5  # a step counts as cut if the line search leaves at most this share
cdef double LOCAL_SHARE = 0.1
cdef double EVEN_SHARE = 0.01
cdef double MEMORY = 0.5  # of the Hessian and the proximal term, that outlasts a cut step
cdef double RELAXATION = 0.1  # of the proximal term, that outlasts a full one


cdef void adapt_proximal_term(LineSearch search, double alpha, double longest) noexcept:
    """After a search from `longest` has ended at alpha, and before the iterate moves."""
    cdef SmoothObjective objective = search.objective
    cdef const double* x = search.point.x
    cdef double* proximal = objective.proximal
    cdef double* missed = search.x  # the trial point is no longer needed
    cdef Py_ssize_t j, n = objective.n
    cdef double step, curvature = 0, local = 0, even = 0
    if alpha > CUT * longest:
        objective.memory *= MEMORY
        for j in range(n):
            proximal[j] *= RELAXATION / max(alpha, 1)
        return
    objective.memory = MEMORY
    for j in range(n):
        step = alpha * search.direction.x[j]
        missed[j] = search.gradient[j] - search.point.gradient[j]
        missed[j] -= alpha * search.bend[j] - proximal[j] * step
        curvature += missed[j] * step
        local += (missed[j] * step) ** 2
        even += (step / (1 + fabs(x[j]))) ** 2 if objective.weight[j] else 0
        proximal[j] *= MEMORY
    if not (curvature > 0 and 0 < local < INFINITY):
        return
    for j in range(n):
        if objective.weight[j]:
            proximal[j] += curvature * (
                LOCAL_SHARE * missed[j] ** 2 / local + EVEN_SHARE / (even * (1 + fabs(x[j])) ** 2)
            )
