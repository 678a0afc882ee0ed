"""What the hosts ask of a result that is no verdict."""

from __future__ import annotations

import numpy as np

from ipmpy.result import Result, Status

LIMITS = (Status.ITERATION_LIMIT, Status.TIME_LIMIT, Status.INTERRUPTED)
NEARLY_OPTIMAL = 1e-4  # the largest error of a stalled solve whose point a host is still given


def has_point(result: Result) -> bool:
    """Whether x is a solution, or an iterate on the way to one."""
    has_none = result.status in (Status.INFEASIBLE, Status.UNBOUNDED)
    return not has_none and bool(np.isfinite(result.x).all() and np.isfinite(result.objective))


def is_feasible(result: Result, tol: float) -> bool:
    """Whether x satisfies the constraints, even if it is not optimal."""
    within = result.status == Status.OPTIMAL or result.primal_residual <= tol
    return has_point(result) and bool(within)


def is_nearly_optimal(result: Result) -> bool:
    """Whether a solve that stalled came close enough for a host's "optimal, but inaccurate"."""
    errors = [result.primal_residual, result.dual_residual, result.gap]
    return has_point(result) and bool(np.max(errors) <= NEARLY_OPTIMAL)
