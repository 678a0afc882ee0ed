"""The steps of the complexity proofs. Each lowers Psi by at least alpha delta^2."""

from libc.math cimport INFINITY, exp, fabs, log1p, pow

cdef double LEAST_LOG_RHO = -700
cdef double RHO_TOLERANCE = 1e-13  # on ln(rho)
cdef int RHO_ITERATIONS = 100


cdef double theoretical_step(Kernel kernel, double delta) except -1 nogil:
    """1/psi''(rho), where rho in (0, 1] solves -psi'(rho) = 4 delta. It is 0 if psi'' overflows.

    Newton's method runs on ln(1 - psi') against ln(rho), which is nearly linear at a pole, and
    gives way to bisection when it leaves the bracket or slows down.
    """
    cdef double low = LEAST_LOG_RHO, high = 0, log_rho = 0, goal = log1p(4 * delta)
    cdef double rho, slope, curvature = INFINITY, excess, change, previous = INFINITY
    for _ in range(RHO_ITERATIONS):
        rho = exp(log_rho)
        kernel.evaluate(1, &rho, &slope, 1)
        kernel.evaluate(2, &rho, &curvature, 1)
        excess = log1p(-slope) - goal
        if excess > 0:
            low = log_rho
        else:
            high = log_rho
        change = excess * (1 - slope) / (rho * curvature)
        if high - low < RHO_TOLERANCE or (fabs(change) < RHO_TOLERANCE and curvature < INFINITY):
            break
        if not (low < log_rho + change < high and fabs(change) < 0.75 * previous):
            change = (max(low, 2 * high - 1) + high) / 2 - log_rho
        log_rho, previous = log_rho + change, fabs(change)
    return 1 / curvature if curvature > 0 else 0


cdef double closed_form_step(double beta, double q, double delta) noexcept nogil:
    """A lower bound on the theoretical step of log_power_mix(beta, q); beta = 1 is log."""
    if beta == 1:
        return 1 / (2 * (1 + 4 * delta) * (1 + 4 * delta))
    return 1 / (1 + (1 + (1 - beta) * (q - 1)) * pow((4 * delta + 1) / (1 - beta), (q + 1) / q))


def theoretical(Kernel kernel not None, double delta):
    return theoretical_step(kernel, delta)


def closed_form(double beta, double q, double delta):
    return closed_form_step(beta, q, delta)
