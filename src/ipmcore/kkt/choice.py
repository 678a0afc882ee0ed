"""Choose, by predicted cost, which columns the Newton system eliminates.

There are three shapes: the normal equations, the same with the long columns kept, and the
augmented system. In the last the ordering is free to eliminate inequality rows first, which gives
the normal equations of the dual. An ordering costs as much as several iterations, so the column
lengths pick the first shape, and the others are analysed only if it proves expensive.
"""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipmcore.base.budget import Budget
from ipmcore.kkt.solver import KKTSolver
from ipmcore.kkt.sparse import SparseKKT
from ipmcore.linalg.factory import make_factoriser, require_memory
from ipmcore.linalg.ordering.analysis import Analysis, analyse, improve
from ipmcore.transform.form import StandardForm

PRODUCT_SECONDS = 1e-9  # one multiply-add of the assembly
SOLVES_PER_FACTOR = 5
SHORT = 2  # eliminating a column this short adds at most one entry
LONG, LONG_RATIO = 10, 3  # a long column exceeds this length, and this multiple of the mean
LONG_SHARE = 0.25  # of the products in A D A', from which long columns are worth keeping
TALL = 1.2  # rows per column, from which the dual's normal equations are the smaller
SMALL_FLOPS = 1e6  # below this even full normal equations cost too little to matter
EXPENSIVE = 150e-9  # seconds an iteration, for each entry of the matrix
CLEAR_GAIN = 0.9
ENTRY_BYTES = 20  # an entry's row and value in the matrix, and its value in the factor

Mask = NDArray[np.bool_]


class _Candidate(NamedTuple):
    system: SparseKKT
    analysis: Analysis

    @property
    def cost(self) -> float:
        """Predicted seconds for one iteration's linear algebra."""
        solves = SOLVES_PER_FACTOR * self.analysis.solve_cost
        return self.system.assembly_cost + self.analysis.factor_cost + solves


def choose_kkt(
    form: StandardForm, linear_solver: str, budget: Budget, augmented: bool = False
) -> KKTSolver:
    """The cheapest way to factor this form's Newton systems, ready for use.

    CHOLMOD takes the normal equations only, so asking for it asks for them. `augmented` asks for
    the other extreme, which does not square the condition of A.
    """
    lengths = form.A.indptr[1:] - form.A.indptr[:-1]
    off_diagonal = form.objective.off_diagonal
    coupled = np.zeros(form.n, bool) if off_diagonal is None else np.diff(off_diagonal.indptr) > 0
    if linear_solver == "cholmod":
        shapes = [coupled]
    elif augmented:
        shapes = [coupled | (lengths > 1)]
    else:
        shapes = [coupled | (lengths > longest) for longest in _length_limits(form, lengths)]
    system, analysis = _cheapest(form, shapes, lengths, budget)
    analysis = improve(system.matrix, analysis, budget)
    factoriser = make_factoriser(system.matrix, analysis, system.n_kept, linear_solver, budget)
    system.adopt(analysis, factoriser)
    return system


def _length_limits(form: StandardForm, lengths: NDArray[np.int64]) -> list[float]:
    """For each shape, the longest column that it eliminates; the most promising first."""
    if form.m**3 / 3 <= SMALL_FLOPS or form.m**2 <= 4 * form.A.nnz:
        return [inf]
    sizes = lengths[lengths > 1].astype(float)
    if not len(sizes):
        return [inf]
    long = max(LONG, LONG_RATIO * sizes.mean())
    if form.m > TALL * len(sizes):
        return [SHORT, long, inf]
    if (sizes[sizes > long] ** 2).sum() > LONG_SHARE * (sizes**2).sum():
        return [long, inf, SHORT]
    return [inf, long, SHORT]


def _cheapest(
    form: StandardForm, shapes: list[Mask], lengths: NDArray[np.int64], budget: Budget
) -> _Candidate:
    best: _Candidate | None = None
    tried = set()
    for keep in shapes:
        if best is not None and best.cost < EXPENSIVE * best.system.matrix.nnz:
            break
        if (n_kept := int(keep.sum())) in tried:
            continue
        tried.add(n_kept)
        eliminated = lengths[~keep].astype(float)
        assembly = PRODUCT_SECONDS * float((eliminated * (eliminated + 1)).sum()) / 2
        work_limit = inf if best is None else CLEAR_GAIN * best.analysis.flops
        # An eliminated column becomes a full block, which rules out a shape before it is built.
        longest = int(eliminated.max(initial=0))
        if best and (assembly > best.cost or longest**3 / 3 > work_limit):
            continue
        require_memory(longest**2 // 2, ENTRY_BYTES * longest**2 // 2)
        system = SparseKKT(form, keep, budget, assembly)
        analysis = analyse(system.matrix, budget, work_limit=work_limit)
        if analysis is not None:
            candidate = _Candidate(system, analysis)
            if best is None or candidate.cost < CLEAR_GAIN * best.cost:
                best = candidate
    assert best is not None
    return best
