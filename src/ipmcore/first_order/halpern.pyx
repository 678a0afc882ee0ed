"""The restarted Halpern iteration with reflection (Lu and Yang, 2024), on the PDHG operator T.

From an anchor z_0, an epoch takes the steps

    z_(k+1) = (k + 1) / (k + 2) (2 T(z_k) - z_k) + 1 / (k + 2) z_0,

under which the fixed-point error |T(z) - z| falls as 1 / k. A restart makes T(z) the anchor, which
on an LP makes the rate linear, and balances the primal and the dual steps anew.
"""

from libc.math cimport INFINITY, fabs, pow, sqrt

from ipmcore.base.budget cimport Budget
from ipmcore.base.vectors cimport clipped
from ipmcore.first_order.parameters cimport (
    DISTANCE_GAIN,
    DRIFT,
    IMBALANCE_GAIN,
    LONG_EPOCH,
    MOST_DISTANCE_RATIO,
    MOST_IMBALANCE,
    NECESSARY_DECAY,
    STEP_CUT,
    SUFFICIENT_DECAY,
    TEST_INTERVAL,
    WEIGHT_RANGE,
)
from ipmcore.first_order.pdhg cimport Lengths


cdef struct Epoch:
    Py_ssize_t steps
    double first_error, last_error, error


cdef int run_halpern(Pdhg pdhg, FirstOrderTermination termination) except -1:
    """From the image, until `termination` has a reason to stop."""
    cdef Budget budget = termination.context.budget
    cdef Py_ssize_t steps = 0
    cdef double first_weight = pdhg.weight
    cdef bint restarts = True, drifts = False
    cdef Epoch epoch = Epoch(0, 0, 0, 0)
    with nogil:
        while not termination.finished(pdhg, steps, restarts, drifts):
            if restarts:
                if steps:
                    reweigh(pdhg, termination.imbalance, first_weight)
                pdhg.drop_anchor()
                epoch = Epoch(0, fixed_point_error(pdhg), INFINITY, INFINITY)
            for _ in range(min(TEST_INTERVAL, termination.max_steps - steps)):
                pdhg.step(1.0 / (epoch.steps + 2))
                epoch.steps, steps = epoch.steps + 1, steps + 1
                budget.poll()
            epoch.last_error, epoch.error = epoch.error, fixed_point_error(pdhg)
            restarts = is_over(&epoch, steps)
            drifts = restarts and epoch.error > DRIFT * epoch.first_error
    return 0


cdef double fixed_point_error(Pdhg pdhg) except -1 nogil:
    """It finds the image, and shortens the steps if the error shows them to be too long."""
    pdhg.find_image()
    cdef double square = pdhg.squared_error()
    if square < 0:
        pdhg.step_share *= STEP_CUT
    return sqrt(fabs(square))


cdef inline bint is_over(const Epoch* epoch, Py_ssize_t all_steps) noexcept nogil:
    return (
        epoch.error <= SUFFICIENT_DECAY * epoch.first_error
        or epoch.last_error < epoch.error <= NECESSARY_DECAY * epoch.first_error
        or epoch.steps >= LONG_EPOCH * all_steps
    )


cdef void reweigh(Pdhg pdhg, double imbalance, double first_weight) noexcept nogil:
    """Move each weight towards the distance that its multipliers have gone, over that of x.

    A larger omega also lowers the primal error at the expense of the dual one.
    """
    cdef Lengths gone = pdhg.distance_from(pdhg.anchor)
    cdef double omega = towards(pdhg.weight, gone.y, gone.x)
    omega *= pow(clipped(imbalance, 1 / MOST_IMBALANCE, MOST_IMBALANCE), IMBALANCE_GAIN)
    pdhg.weight = clipped(omega, first_weight / WEIGHT_RANGE, first_weight * WEIGHT_RANGE)
    pdhg.curvature_weight = towards(pdhg.curvature_weight, gone.w, gone.curved_x)


cdef inline double towards(double weight, double dual_square, double primal_square) noexcept nogil:
    if not (dual_square > 0 and primal_square > 0):
        return weight
    cdef double ratio = sqrt(dual_square / primal_square) / weight
    return weight * pow(clipped(ratio, 1 / MOST_DISTANCE_RATIO, MOST_DISTANCE_RATIO), DISTANCE_GAIN)
