"""Start the default method from an earlier solution."""

from __future__ import annotations

from typing import Any

import numpy as np

from ipmcore.ipm.start import warm_start
from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.engine.job import Job
from ipmpy.engine.run import Run, iterate, predictor_corrector
from ipmpy.errors import InputError
from ipmpy.problems import LCP

WARM_PATIENCE = 5  # idle iterations, after which a cold start is the better bet


def start_parts(start: Any, is_lcp: bool) -> tuple[Any, Any, Any]:
    """x, y and s of a Result, of a tuple, or of a bare x. What is missing is None."""
    if hasattr(start, "x"):
        return start.x, getattr(start, "y", None), getattr(start, "s", None)
    if isinstance(start, tuple | list) and len(start) in (2, 3) and not np.isscalar(start[0]):
        x, second, third = (*start, None)[:3]
        return (x, None, second) if is_lcp and len(start) == 2 else (x, second, third)
    return start, None, None


def warm_point(job: Job, start: Any) -> tuple[Vector, Vector] | None:
    """x and y of the minimisation, or None if the start holds no point, as after a failure."""
    problem = job.problem
    x, y, _ = start_parts(start, isinstance(problem, LCP))
    if x is None:
        return None
    parts = []
    for name, values, length in (("x", x, problem.n_cols), ("y", y, problem.n_rows)):
        part = np.zeros(length) if values is None else arrays.real_array(values, f"start's {name}")
        if part.shape != (length,):
            raise InputError(
                f"the start's {name} has shape {part.shape}, but the problem needs {length} entries"
            )
        parts.append(part)
    if not all(np.isfinite(part).all() for part in parts):
        return None
    return parts[0], job.sense * parts[1]


def from_warm_point(point: tuple[Vector, Vector], run: Run) -> None:
    x, y = run.reduction.forward(*point)
    run.point.load(x, y, run.reduction.model.reduced_costs(x, y))
    if warm_start(run.point):
        run.job.note("Warm start")
        run.termination.patience = WARM_PATIENCE
        iterate(run)
    else:
        run.job.note("The given start is far from a solution, so this is a cold start")
        predictor_corrector(run)
