"""The defaults of each method, and the checks on what it is given."""

from __future__ import annotations

from math import exp, sqrt
from typing import TYPE_CHECKING, Any

from ipmcore.ipm.papers.algebraic import Algebraic
from ipmcore.ipm.papers.barrier import BarrierMethod
from ipmcore.ipm.papers.barrier_start import centre
from ipmcore.ipm.papers.full_newton import FullNewton
from ipmcore.ipm.papers.path_following import PathFollowing
from ipmpy.errors import OptionError
from ipmpy.kernels import Kernel, as_kernel, conditions, resolve
from ipmpy.options import ALGEBRAIC, FULL_NEWTON, PATH_FOLLOWING, Options
from ipmpy.problems import LCCO, LCP, LP, QP, Problem

if TYPE_CHECKING:
    from ipmpy.engine.run import Run

MAX_ITERATIONS = 10_000_000  # the proved steps are tiny, so runs of a million are ordinary
LEAST_THETA = 1e-9
LARGE_THETA = 0.9  # of path-following
PAPER_BETA = 0.9
FULL_NEWTON_TAU = 1 / 16
ADAPTIVE_THETA = 0.7  # the most that the full-step methods take when they have no start
# A start much smaller than the solution makes the path bend so sharply that the steps jam. So a
# second attempt multiplies the slacks by this, and the multipliers too.
RESTART_GROWTH = 1e3
# A run with no start has stalled after PATIENCE + PATIENCE_OF_THETA/theta steps without progress.
PATIENCE = 50
ADAPTIVE_PATIENCE = 300  # of the full-step methods, whose theta may shrink
PATIENCE_OF_THETA = 2
EXTRA_ITERATIONS = 40  # for the referee's stricter aim, which linear convergence reaches slowly

_CLASSES: dict[str, tuple[type[Problem], ...]] = {
    PATH_FOLLOWING: (LP, QP, LCP),
    FULL_NEWTON: (LP, QP, LCP),
    ALGEBRAIC: (LP, QP, LCCO),
}
_PROVED_STEPS = ("theoretical", "closed_form")


def check(problem: Problem, options: Options, start: Any) -> None:
    """Refuse what the method cannot do, before any work."""
    if not isinstance(problem, _CLASSES[options.method]):
        names = ", ".join(kind.__name__ for kind in _CLASSES[options.method])
        raise OptionError(f"{options.method} solves {names}, not {type(problem).__name__}")
    if options.theta is not None and options.theta < LEAST_THETA:
        raise OptionError(f"theta must be at least {LEAST_THETA:g}, or mu would hardly fall")
    kernel = _kernel(options)
    if options.step == "ratio_frozen" and start is None:
        raise OptionError("step='ratio_frozen' reproduces published tables, and needs their start")
    if options.step == "theoretical" and not conditions.is_barrier(kernel._values):
        raise OptionError(f"step='theoretical' needs a barrier, but {kernel} is finite at 0")
    if options.step == "closed_form":
        _family(kernel)


def from_scratch(run: Run) -> None:
    """Run the chosen method from a centred, infeasible point."""
    options, point = run.job.options, run.point
    if not run.job.cold_start(run.system, point):
        return
    growth = RESTART_GROWTH if run.job.iterations else 1
    # A callable objective must stay inside its bounds, where only the slacks keep it.
    slack_growth = 1 if isinstance(run.job.problem, LCCO) else growth
    mu = centre(point, (options.mu0 or 0) * run.reduction.objective_factor, slack_growth, growth)
    method = build(run, mu, "follow", adaptive=True)
    if options.eps is None and options.step not in _PROVED_STEPS:
        patience = PATIENCE if options.method == PATH_FOLLOWING else ADAPTIVE_PATIENCE
        run.termination.patience = patience + int(PATIENCE_OF_THETA / (options.theta or 1))
    method.run()


def build(run: Run, mu: float, residuals: str, adaptive: bool = False) -> BarrierMethod:
    """The compiled method, with the paper's default for each parameter that is not given."""
    options, termination, n = run.job.options, run.termination, max(run.form.n_pairs, 1)
    if options.max_iterations is None:
        termination.max_iterations = MAX_ITERATIONS
    run.referee.extra_iterations = EXTRA_ITERATIONS
    termination.patience = termination.max_iterations + 1
    if options.eps:
        termination.tolerance = 0
    theta = options.theta or _default_theta(options, n, adaptive)
    shared = (run.system, run.point, termination, mu, theta, options.eps or 0, residuals)
    if options.method == ALGEBRAIC:
        return Algebraic(*shared, r=options.r or 1, adaptive=adaptive)
    kernel = _kernel(options)
    if options.method == FULL_NEWTON:
        tau = options.tau or FULL_NEWTON_TAU
        return FullNewton(*shared, kernel=resolve(kernel), tau=tau, adaptive=adaptive)
    return PathFollowing(
        *shared,
        kernel=resolve(kernel),
        step=options.step or "backtrack",
        tau=options.tau or n,
        beta=options.beta or PAPER_BETA,
        family=_family(kernel) if options.step == "closed_form" else (1, 1),
    )


def _default_theta(options: Options, n: int, adaptive: bool) -> float:
    if options.method == PATH_FOLLOWING:
        return LARGE_THETA
    if adaptive:
        return ADAPTIVE_THETA
    if options.method == FULL_NEWTON:
        return 1 / (n * (33 if _kernel(options).name == "local_quadratic" else 22))
    theta = exp(-2 * min(options.r or 1, 100)) / sqrt(n)
    if theta < LEAST_THETA:
        raise OptionError(f"the paper's theta for r={options.r} is too small to run; give theta")
    return theta


def _kernel(options: Options) -> Kernel:
    default = "cosh" if options.method == FULL_NEWTON else "log"
    return as_kernel(default if options.kernel is None else options.kernel)


def _family(kernel: Kernel) -> tuple[float, float]:
    """The kernel's beta and q as a member of log_power_mix."""
    betas = {"log": 1, "log_power": 0.5, "self_regular": 0}
    betas["log_power_mix"] = kernel.parameters.get("beta", 0)
    if kernel.source is None or kernel.name not in betas:
        raise OptionError(
            f"step='closed_form' is known for the kernels {', '.join(betas)} only; "
            f"step='theoretical' serves {kernel}"
        )
    return betas[kernel.name], kernel.parameters.get("q", 1)
