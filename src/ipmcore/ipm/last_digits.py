"""Choose the last digits of a polished QP solution so that its two objectives agree.

The gap is y'(Ax - b) + x'(dual residual). Rounding a solution to doubles therefore leaves a gap
far larger than either residual. Moving a few entries by a few units in the last place removes it,
and adds to the residuals only the gap over the size of the solution.
"""

from __future__ import annotations

import numpy as np

from ipmcore.base.matrix import Csc
from ipmcore.ipm.compensated import exact_gap
from ipmcore.model import Model, Vector

MOVED_ENTRIES = 64
LARGEST_CHANGE = 1e-10  # of an entry; a gap that needs more is not rounding


def close_gap(model: Model, x: Vector, y: Vector, s: Vector) -> tuple[Vector, Vector, Vector]:
    """New x, y and s with a smaller gap. No bound is crossed, and no multiplier changes sign."""
    n, duals = len(x), np.concatenate([s, y])
    lower = np.concatenate([model.lower, model.row_lower])
    upper = np.concatenate([model.upper, model.row_upper])
    sides = np.where(duals > 0, lower, upper)
    sides[np.isinf(sides) | (duals == 0)] = 0
    gap = exact_gap(model, x, duals, sides)

    # For each entry of (x, s, y): how fast it changes the gap, and how fast some residual.
    values = np.concatenate([x, duals])
    rates = np.concatenate([2 * model.gradient(x) - model.c, -sides])
    column_sizes = _largest_in_columns(model.A)
    if model.H is not None:
        column_sizes = np.maximum(column_sizes, _largest_in_columns(model.H))
    harms = np.concatenate([column_sizes, np.ones(n), _largest_in_columns(model.A.transpose())])
    reach = LARGEST_CHANGE * np.abs(values)
    reach[:n] *= np.minimum(x - model.lower, model.upper - x) > reach[:n]

    useful = np.flatnonzero((harms > 0) & (reach * np.abs(rates) > abs(gap) / MOVED_ENTRIES))
    leverage = np.abs(rates[useful]) / harms[useful]
    best = np.argsort(-leverage, kind="stable")[:MOVED_ENTRIES]
    if leverage[best].sum() <= 1:  # the residuals would gain more than the gap loses
        return x, y, s
    # The coarsest go first, so that the finest take up what rounding leaves of the others' shares.
    grain = np.abs(rates * np.spacing(values))[useful]
    best = best[np.argsort(-grain[best], kind="stable")]
    shares = leverage[best] / np.cumsum(leverage[best][::-1])[::-1]
    for k, share in zip(useful[best], shares, strict=True):
        moved = values[k] - min(max(share * gap / rates[k], -reach[k]), reach[k])
        gap += (moved - values[k]) * rates[k]
        values[k] = moved
    return values[:n].copy(), values[2 * n :].copy(), values[n : 2 * n].copy()


def _largest_in_columns(matrix: Csc) -> Vector:
    sizes, filled = np.zeros(matrix.n_cols), np.flatnonzero(np.diff(matrix.indptr))
    sizes[filled] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[filled])
    return sizes
