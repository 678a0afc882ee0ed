"""Re-solve an LP by pivots from an earlier solution.

After a small change a few pivots mend the old basis, while an interior method, even started warm,
still needs over half of its iterations.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipmcore.model import Vector
from ipmcore.simplex.basis import Basis
from ipmcore.simplex.crossover import crossover
from ipmpy.engine.finding import Finding
from ipmpy.engine.job import Job
from ipmpy.engine.vertex import optimal_vertex, standings
from ipmpy.problems import LP

# About the work of a cold solve: this many pivots, and this many more for each row.
FREE_PIVOTS, PIVOTS_PER_ROW = 50, 0.25
NEARBY_GAP = 0.3  # beyond this relative gap, the old point says little about the new basis
OFF_BOUND = 1e-6  # in natural units


def applies(job: Job) -> bool:
    """Not where the user asks for something that only interior iterations have."""
    options = job.options
    watched = options.kernel or options.beta or options.callback
    chosen = options.linear_solver != "auto" or options.max_iterations is not None
    return isinstance(job.problem, LP) and not watched and not chosen


def by_pivots(job: Job, start: Any, x: Vector, y: Vector) -> Finding | None:
    """The optimal vertex, or None if it is not within a few pivots."""
    budget = int(FREE_PIVOTS + PIVOTS_PER_ROW * job.problem.n_rows)
    units, basis = job.units, _known_basis(job, start, x)
    with job.phase("pivots"):
        if basis is not None:
            tableau = Basis(units.apply(job.model), job.budget)
            tableau.set_basis(basis)
        elif job.assess(x, y).gap <= NEARBY_GAP and _superbasics(job, x) <= budget:
            tableau = crossover(units.apply(job.model), *units.scale(x, y), job.budget)
        else:
            return None
        finding = optimal_vertex(job, tableau, budget)
    outcome = "reached the optimum" if finding else "did not suffice"
    job.note(f"Warm start: {tableau.pivots:,} pivots {outcome}")
    if finding is not None:
        job.memory.basis = (x.copy(), tableau.status())
    return finding


def _known_basis(job: Job, start: Any, x: Vector) -> NDArray[np.int8] | None:
    problem = job.problem
    columns, rows = getattr(start, "col_status", None), getattr(start, "row_status", None)
    if columns is not None and rows is not None:
        basis = standings([*columns, *rows])
    elif (kept := job.memory.basis) is not None and np.array_equal(kept[0], x):
        basis = kept[1]
    else:
        return None
    return basis if len(basis) == problem.n_cols + problem.n_rows else None


def _superbasics(job: Job, x: Vector) -> int:
    """The variables between their bounds that no basis has room for. Each needs a push."""
    model = job.model
    room = np.minimum(x - model.lower, model.upper - x) / job.units.col
    return int((room > OFF_BOUND).sum()) - model.A.n_rows
