"""Starts the papers' three methods, with the paper's default for each parameter not given."""

from libc.math cimport exp, sqrt

from ipmcore.base.memory cimport Arena, real_data
from ipmcore.base.vectors cimport fill, largest_magnitude
from ipmcore.ipm.papers.barrier cimport FOLLOW, IGNORE, REMOVE, BarrierMethod, Residuals
from ipmcore.ipm.papers.barrier_start cimport centre, open_boxes, place
from ipmcore.model.model cimport Model
from ipmcore.model.settings cimport ALGEBRAIC, FULL_NEWTON, PATH_FOLLOWING
from ipmcore.model.solution cimport (
    PAPER_RULE_TOO_LOOSE,
    PAPER_START_INFEASIBLE,
    SOLVED_BY_PAPER_RULE,
    Answer,
    Reason,
    new_solution,
)

from ipmcore.ipm.papers.algebraic import Algebraic
from ipmcore.ipm.papers.full_newton import FullNewton
from ipmcore.ipm.papers.path_following import PathFollowing
from ipmcore.model.solution import Refusal

LEAST_THETA = 1e-9  # below this mu would hardly fall
cdef Py_ssize_t MAX_ITERATIONS = 10_000_000  # the proved steps are tiny: a million is ordinary
cdef double LARGE_THETA = 0.9  # of path-following
cdef double PAPER_BETA = 0.9
cdef double FULL_NEWTON_TAU = 1.0 / 16
cdef double ADAPTIVE_THETA = 0.7  # the most that the full-step methods take when they have no start
# A start much smaller than the solution makes the path bend so sharply that the steps jam. So a
# second attempt multiplies the slacks by this, and the multipliers too.
cdef double RESTART_GROWTH = 1e3
LONG_STEPS = ("backtrack", "ratio", "ratio_frozen")
# With these, a run with no start stalls after PATIENCE + PATIENCE_OF_THETA/theta idle steps.
cdef Py_ssize_t PATIENCE = 50
cdef Py_ssize_t ADAPTIVE_PATIENCE = 300  # of the full-step methods, whose theta may shrink
cdef double PATIENCE_OF_THETA = 2
cdef Py_ssize_t EXTRA_ITERATIONS = 40  # for the strict error, which linear convergence cuts slowly
# When the paper's rule ends a run, the answer is optimal if its relative error is within tol or
# this multiple of eps, since x's may be several times n mu; but never beyond the loosest error.
cdef double EPS_MARGIN = 10
cdef double LOOSEST_ERROR = 1e-2


cdef bint runs_as_printed(Settings settings, Start start) noexcept:
    """A start or an eps would mean something else on a scaled or presolved model."""
    return settings.method in (PATH_FOLLOWING, FULL_NEWTON, ALGEBRAIC) and (
        start is not None or settings.eps > 0 or settings.xi_p > 0 or settings.xi_d > 0
    )


cdef Limits paper_limits(Settings settings, Py_ssize_t spent, bint from_scratch) noexcept:
    cdef Py_ssize_t most = settings.max_iterations - spent
    if settings.max_iterations < 0:
        most = MAX_ITERATIONS
    cdef double tolerance = 0 if settings.eps else settings.tol
    cdef Limits limits = Limits(tolerance, most, most + 1, EXTRA_ITERATIONS)
    if from_scratch and not settings.eps and settings.step in LONG_STEPS:
        limits.patience = PATIENCE if settings.method == PATH_FOLLOWING else ADAPTIVE_PATIENCE
        limits.patience += <Py_ssize_t>(PATIENCE_OF_THETA / (settings.theta or 1))
    return limits


cdef int run_from_scratch(Iterate point, Termination termination) except -1:
    """Centre a cold start, which need not be feasible, and run from there."""
    cdef double growth = RESTART_GROWTH if termination.stats.iterations else 1
    cdef double mu = termination.context.settings.mu0 * point.form.chain.objective_factor
    # A callable objective must stay inside its bounds, where only the slacks keep it.
    mu = centre(point, mu, 1 if point.form.objective.is_smooth else growth, growth)
    return run(point, termination, mu, FOLLOW, True)


cdef int run_from_xi(Iterate point, Termination termination) except -1:
    """A missing xi_d is the safe max(xi_p ||Me||, ||q||), and a missing xi_p is max(1, ||q||)."""
    cdef Settings settings = termination.context.settings
    cdef Model model = point.form.model
    cdef Py_ssize_t m = model.m, n = model.n
    cdef Arena scratch = Arena()
    cdef double* ones = scratch.reals(m + n)
    cdef double* row_sums = scratch.reals(m + n)
    fill(m + n, 1, ones)
    if model.H is not None:
        model.H.add_product(1, ones, row_sums)
    model.A.add_transposed_product(-1, ones, row_sums)
    model.A.add_product(1, ones, row_sums + n)
    cdef double q = max(largest_magnitude(n, model.c), largest_magnitude(m, model.lower + n))
    cdef double xi_p = settings.xi_p or max(1, q)
    place(point, xi_p, settings.xi_d or max(xi_p * largest_magnitude(m + n, row_sums), q) or 1)
    return run(point, termination, point.mu or 1, FOLLOW, False)


cdef int run_from_start(Iterate point, Termination termination, Start start) except -1:
    """From an (x, y, s) that is strictly interior."""
    cdef Settings settings = termination.context.settings
    cdef Py_ssize_t m = point.form.model.m, n = point.form.model.n
    cdef bint is_frozen = settings.step == "ratio_frozen"
    cdef Residuals residuals = REMOVE if settings.method == ALGEBRAIC else FOLLOW
    if settings.method == PATH_FOLLOWING and (settings.eps or is_frozen):
        residuals = IGNORE
    point.load(real_data(start.x, n), real_data(start.y, m), real_data(start.s, n))
    open_boxes(point)
    cdef double mu = settings.mu0 or (1 if is_frozen else point.mu) or 1
    return run(point, termination, mu, residuals, False)


cdef int run(
    Iterate point, Termination termination, double mu, Residuals residuals, bint adaptive
) except -1:
    cdef Settings settings = termination.context.settings
    cdef double n = max(point.form.n_pairs, 1)
    cdef double theta = settings.theta or default_theta(settings, n, adaptive)
    cdef BarrierMethod method
    shared = (point, termination, mu, theta, settings.eps, residuals)
    if settings.method == ALGEBRAIC:
        method = Algebraic(*shared, r=settings.r, adaptive=adaptive)
    elif settings.method == FULL_NEWTON:
        tau = settings.tau or FULL_NEWTON_TAU
        method = FullNewton(*shared, kernel=settings.kernel, tau=tau, adaptive=adaptive)
    else:
        method = PathFollowing(
            *shared, kernel=settings.kernel, step=settings.step, tau=settings.tau or n,
            beta=settings.beta or PAPER_BETA, family=settings.family,
        )
    method.run()
    if termination.reason == SOLVED_BY_PAPER_RULE:
        judge_rule(point, termination, residuals == IGNORE and not method.removes_drift)
    return 0


cdef double default_theta(Settings settings, double n, bint adaptive) except -1:
    if settings.method == PATH_FOLLOWING:
        return LARGE_THETA
    if adaptive:
        return ADAPTIVE_THETA
    if settings.method == FULL_NEWTON:
        return 1 / (n * settings.proved_theta_divisor)
    cdef double theta = exp(-2 * min(settings.r, 100)) / sqrt(n)
    if theta < LEAST_THETA:
        raise Refusal("theta too small")
    return theta


cdef int judge_rule(Iterate point, Termination termination, bint stays_infeasible) except -1:
    """Check the point at which the paper's own rule stopped."""
    cdef Settings settings = termination.context.settings
    cdef Answer answer
    cdef double allowed = max(settings.tol, min(EPS_MARGIN * settings.eps, LOOSEST_ERROR))
    # Which products of an LCP count as complementary depends on the tolerance.
    termination.check.tol = allowed
    try:
        answer = termination.measure(point)
    finally:
        termination.check.tol = settings.tol
    cdef Reason reason = SOLVED_BY_PAPER_RULE if answer.error <= allowed else PAPER_RULE_TOO_LOOSE
    if reason == PAPER_RULE_TOO_LOOSE and stays_infeasible:
        if point.primal_infeasibility + point.dual_infeasibility > allowed:
            reason = PAPER_START_INFEASIBLE
    termination.verdict = new_solution(reason, answer)
    return 0
