"""The dual simplex method from the basis of the rows alone, whose steepest edges are all 1.

The costs are perturbed first, against degeneracy. If the basis is not dual feasible, phase 1
solves the model with every bound made 0, and every missing one made 1 (Koberstein and Suhl, 2007).
"""

from libc.math cimport fabs, isfinite

from ipmcore.base.types cimport index_t
from ipmcore.simplex.basis cimport dual_violation, nearest_bound
from ipmcore.simplex.methods cimport FINISHED, Simplex

from ipmcore.simplex.crossover import TOLERANCE

cdef double ROUGH_TOLERANCE = 1e-7  # while the costs are perturbed
cdef double PERTURBATION = 5e-7  # relative to 1 + |cost|
cdef double REMOTE_BOUND = 1e6  # a variable does not start at a bound that is farther out
cdef double FREE_RANGE = 1e3  # in phase 1, which makes a free variable the first to turn basic


cpdef bint solve_from_slacks(Basis t, Race race=None) except -1:
    """Whether an optimal basis was found. It gives up once it cannot win the race."""
    cdef Simplex simplex = Simplex(t, ROUGH_TOLERANCE, race)
    cdef bint is_feasible
    with nogil:
        t.make_rows_basic()
        perturb_costs(t, simplex)
        simplex.reset_weights()
        is_feasible = (place_nonbasics(t) or phase_one(t, simplex)) and simplex.dual() == FINISHED
    simplex.tolerance = TOLERANCE
    return is_feasible and simplex.optimise()


cdef void perturb_costs(Basis t, Simplex simplex) noexcept nogil:
    """Each in the direction that keeps its column where it starts."""
    cdef double sign
    cdef index_t j
    for j in range(t.n):
        sign = <double>isfinite(t.lower[j]) - <double>isfinite(t.upper[j])
        if sign == 0 and isfinite(t.lower[j]):
            sign = 1 if t.cost[j] >= 0 else -1
        t.cost[j] += sign * PERTURBATION * (1 + fabs(t.cost[j])) * simplex.random()
        t.d[j] = t.cost[j]


cdef bint place_nonbasics(Basis t) noexcept nogil:
    """Put each at the bound that its reduced cost asks for. False if one has no such bound."""
    cdef bint is_dual_feasible = True
    cdef index_t k
    for k in range(t.size):
        if t.slot[k] < 0:
            t.x[k] = t.lower[k] if t.d[k] > 0 else t.upper[k]
            if t.d[k] == 0 or not fabs(t.x[k]) < REMOTE_BOUND:
                t.x[k] = nearest_bound(0, t.lower[k], t.upper[k])
            is_dual_feasible &= dual_violation(t, k) <= ROUGH_TOLERANCE
    return is_dual_feasible


cdef bint phase_one(Basis t, Simplex simplex) except -1 nogil:
    """False if it was stopped. What is left of the dual violations, `Simplex` shifts away."""
    cdef bint has_lower, has_upper
    cdef index_t k
    for k in range(t.size):
        has_lower, has_upper = t.lower[k] > -REMOTE_BOUND, t.upper[k] < REMOTE_BOUND
        t.lower[k] = 0 if has_lower else -1 if has_upper else -FREE_RANGE
        t.upper[k] = 0 if has_upper else 1 if has_lower else FREE_RANGE
    place_nonbasics(t)
    simplex.dual()
    t.restore_bounds()
    if not simplex.may_go_on():
        return False
    t.solve_dual(2)
    place_nonbasics(t)
    return True
