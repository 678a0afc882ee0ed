"""A second look at an optimum that lies very far away.

The test of a row grows with the terms that cancel in it, so at a huge x an infeasible model can
pass. Where a row needs that allowance, the search for a Farkas vector has the last word.
"""

from __future__ import annotations

import numpy as np

from ipmcore.check.check import magnitude_product
from ipmcore.model import Vector
from ipmpy.engine.finding import Finding
from ipmpy.engine.job import Job

FAR = 1e5  # units; at a smaller x the allowance hides little
DOUBTFUL = 1e-5  # a row's violation over its unit and its bound
ROUNDING = 1e-16  # of the terms: a violation this large may have been rounded to 0


def confirmed(job: Job, finding: Finding) -> Finding:
    """An `optimal` finding itself, or the proof that the model is infeasible after all."""
    assert finding.answer is not None
    x = finding.answer.x
    if np.abs(x / job.units.col).max(initial=0) > FAR and _bare_violation(job, x) > DOUBTFUL:
        return job.verdicts.infeasible() or finding
    return finding


def _bare_violation(job: Job, x: Vector) -> float:
    model, worst = job.model, 0.0
    activity, noise = model.A.dot(x), ROUNDING * magnitude_product(model.A, x)
    for sign, bound in ((1, model.row_lower), (-1, model.row_upper)):
        errors = (sign * (bound - activity) + noise) / (1 / job.units.row + np.abs(bound))
        worst = errors[np.isfinite(bound)].max(initial=worst)
    return float(worst)
