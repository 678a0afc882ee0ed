"""Whether a symmetric matrix is positive semidefinite, up to the noise in its entries.

Changing each entry of H by a share e changes x'Hx by at most e x'diag(r)x, where r holds the
sums of the magnitudes in each row. So H passes if H + e diag(r) has a Cholesky factor. The test
is made with the diagonal scaled to 1, and so does not depend on the units of the variables.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ipmcore.base.matrix import Csc
from ipmcore.linalg.definite import diagonal_of, indefinite_part
from ipmcore.model import Vector
from ipmcore.transform.equilibration import equilibrate
from ipmpy.engine.job import Job

ENTRY_NOISE = 5e-6  # what printing six digits leaves
# A diagonal entry that cancelled to nothing has no size of its own to be measured by. It counts
# as zero below this share of the largest, if it is also noise in the units of the constraints.
CANCELLATION_NOISE = 1e-13
NATURAL_NOISE = 1e-9


def curvature_fault(job: Job, H: Csc | None, name: str, allowance: Vector | float = 0.0) -> str:
    """Why H + diag(allowance), of the job's minimisation, is not semidefinite; or "" if it is."""
    if H is None:
        return ""
    diagonal = diagonal_of(H) + allowance
    if indefinite_part(H, diagonal, ENTRY_NOISE, job.budget) is None:
        return ""
    sizes = np.abs(diagonal)
    units = equilibrate(replace(job.model, c=np.zeros(H.n_cols), H=None)).col ** 2
    diagonal += np.minimum(
        CANCELLATION_NOISE * sizes.max(), NATURAL_NOISE * (sizes * units).max() / units
    )
    columns = indefinite_part(H, diagonal, ENTRY_NOISE, job.budget)
    if columns is None:
        return ""
    fault = f"{name} is not {'negative' if job.problem.maximize else 'positive'} semidefinite"
    if not columns:
        return fault
    block = job.sense * H.to_scipy()[:, list(columns)][list(columns), :].toarray() + 0.0
    first, last = (repr(job.problem.col_name(columns[k])) for k in (0, -1))
    if len(columns) == 1:
        return f"{fault}, since its diagonal entry for {first} is {block[0, 0]:g}"
    rows = ", ".join(f"[{left:g}, {right:g}]" for left, right in block)
    return f"{fault}, since its block for {first} and {last} is [{rows}]"


def wrong_shape(job: Job, fault: str) -> str:
    if job.problem.maximize:
        return f"the objective is not concave, so maximising it is not a convex problem: {fault}"
    return f"the objective is not convex: {fault}"
