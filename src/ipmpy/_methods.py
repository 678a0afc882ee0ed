"""What each method accepts, and what one of the papers' needs to know of its kernel."""

from __future__ import annotations

from typing import Any

from ipmcore.ipm.papers.setup import LEAST_THETA
from ipmcore.linalg.factory import cholmod_available
from ipmpy.errors import OptionError
from ipmpy.kernels import Kernel, as_kernel, conditions, resolve
from ipmpy.kernels.steps import checked_rule
from ipmpy.options import DEFAULT, FULL_NEWTON, Options
from ipmpy.problems import LCCO, LCP, Problem


def check(problem: Problem, options: Options, start: Any) -> None:
    """Refuse what the method cannot do, before any work."""
    if isinstance(problem, LCCO) and (options.xi_p or options.xi_d):
        raise OptionError(
            "xi_p and xi_d give the start of an LCP, at which an LCCO may not be defined; "
            "give a start (x, y, s) instead, or none"
        )
    if options.theta is not None and options.theta < LEAST_THETA:
        raise OptionError(f"theta must be at least {LEAST_THETA:g}, or mu would hardly fall")
    kernel = _kernel(options)
    if options.step == "ratio_frozen" and start is None:
        raise OptionError("step='ratio_frozen' reproduces published tables, and needs their start")
    if options.step == "theoretical" and not conditions.is_barrier(kernel._values):
        raise OptionError(f"step='theoretical' needs a barrier, but {kernel} is finite at 0")
    if options.step == "closed_form":
        _family(kernel)


def check_first_order(problem: Problem) -> None:
    if isinstance(problem, LCP | LCCO):
        raise OptionError(
            f"method='first-order' solves an LP or a QP, not an {type(problem).__name__}"
        )


def kernel_settings(options: Options) -> dict[str, Any]:
    kernel = _kernel(options)
    settings: dict[str, Any] = {
        "kernel": resolve(kernel),
        "family": _family(kernel) if options.step == "closed_form" else (1, 1),
        "proved_theta_divisor": 33 if kernel.name == "local_quadratic" else 22,
    }
    if callable(options.step):
        settings["step"] = checked_rule(options.step, kernel)
    if options.method != DEFAULT and options.linear_solver == "auto" and cholmod_available():
        settings["linear_solver"] = "prefer cholmod"
    return settings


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
