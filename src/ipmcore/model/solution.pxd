cimport cython


# Why a solve or an attempt ended. The groups are in the order that the tests below rely on.
cpdef enum Reason:
    UNDECIDED
    # Optimal.
    SOLVED
    SOLVED_TO_VERTEX
    SOLVED_BY_SIMPLEX
    SOLVED_BY_PAPER_RULE
    # The other verdicts.
    CROSSED_BOUNDS
    FARKAS_VECTOR
    RAY
    # Inaccurate.
    STALLED
    PRESOLVE_UNVERIFIED
    NO_ACCEPTABLE_STEP
    RAN_AWAY
    OBJECTIVE_FLATTENED
    SMALL_ROW_UNMET
    PAPER_RULE_TOO_LOOSE
    PAPER_START_INFEASIBLE
    MU_UNDERFLOWED
    RATIO_STEP_CYCLES
    PSI_STAGNATES
    PSI_CANNOT_FALL
    NO_THETA_IS_POSITIVE
    TAU_UNREACHABLE
    # Numerical errors.
    FACTORISATION_FAILED
    NOT_FINITE
    NOT_CONVEX
    KERNEL_OVERFLOWED
    START_NOT_CENTRAL
    FULL_STEP_NOT_POSITIVE
    ALGEBRAIC_STEP_NOT_POSITIVE
    # Limits.
    ITERATION_LIMIT
    TIME_LIMIT
    INTERRUPTED
    STOPPED_BY_OBSERVER


@cython.final
@cython.no_gc
cdef class Answer:
    cdef readonly object x, y, s
    cdef readonly double objective, primal, dual, gap, error, strict_error
    cdef readonly Py_ssize_t worst_primal, worst_dual, worst_gap


@cython.final
cdef class Solution:
    cdef readonly int reason
    cdef readonly Answer answer
    cdef readonly object certificate, basis
    cdef readonly Py_ssize_t place, pivots
    cdef readonly list remarks
    # The workspace fills these last.
    cdef readonly double objective
    cdef readonly Py_ssize_t iterations, outer_iterations
    cdef readonly list history, attempts
    cdef readonly dict timings
    cdef readonly str linear_solver

    cdef Solution remark(self, tuple remark)


cdef Solution new_solution(Reason reason, Answer answer)
cdef Solution better(Solution earlier, Solution later)


cdef inline bint is_optimal(Solution solution) noexcept:
    return SOLVED <= solution.reason < CROSSED_BOUNDS


cdef inline bint is_verdict(Solution solution) noexcept:
    return SOLVED <= solution.reason < STALLED


cdef inline bint is_failure(Solution solution) noexcept:
    """Whether another attempt might succeed."""
    return STALLED <= solution.reason < ITERATION_LIMIT


cdef inline bint was_stopped(Solution solution) noexcept:
    return solution.reason >= TIME_LIMIT
