"""The step from an interior solution to a vertex.

It works on the whole equilibrated model, after postsolve. What presolve removed costs little,
since it is mostly singletons of the basis, and the basis is then the user's own by construction.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ipmcore.base.budget import Stopped
from ipmcore.check.check import Accuracy
from ipmcore.simplex.basis import Basis as Tableau
from ipmcore.simplex.basis import BasisStatus as Standing
from ipmcore.simplex.crossover import TOLERANCE, crossover
from ipmcore.simplex.methods import Simplex
from ipmpy.engine.finding import Basis, Finding
from ipmpy.engine.job import Job
from ipmpy.problems import LP, QP
from ipmpy.result import BasisStatus, Status

TIGHTER_TOLERANCE = 1e-12  # for a vertex that misses the aim on the user's data
# Pivots can finish a solve that stalled this close, and one of a model this small from anywhere.
CLOSE_ERROR, SMALL_SIZE = 1e-4, 5000

_STATUSES = np.array([BasisStatus[standing.name] for standing in Standing], dtype=object)
_STANDINGS = {BasisStatus[standing.name]: standing.value for standing in Standing}


def with_vertex(job: Job, finding: Finding) -> Finding:
    """The finding at a vertex that verifies, or as it was with the reason why not."""
    answer, solved = finding.answer, finding.status == Status.OPTIMAL
    if finding.basis is not None:
        return finding
    if answer is None or not (solved or _can_be_finished(job, finding.status, answer)):
        return finding
    if not isinstance(job.problem, LP | QP) or job.model.H is not None:
        note = " Crossover applies to linear programs only, so there is no basis."
        return replace(finding, message=finding.message + note) if solved else finding
    try:
        with job.phase("crossover"):
            vertex = _vertex(job, answer)
        if vertex is not None:
            return vertex
        reason = "found no vertex that verifies"
    except Stopped:
        reason = "ran out of time" if job.budget.timed_out else "was interrupted"
    except KeyboardInterrupt:
        reason = "was interrupted"
    except MemoryError:
        reason = "ran out of memory"
    note = f" Crossover {reason}, so this is the interior solution and has no basis."
    return replace(finding, message=finding.message + note) if solved else finding


def statuses(standings: NDArray[np.int8]) -> list[BasisStatus]:
    return _STATUSES[standings].tolist()


def standings(statuses: list[BasisStatus]) -> NDArray[np.int8]:
    return np.array([_STANDINGS[status] for status in statuses], np.int8)


def _can_be_finished(job: Job, status: Status, answer: Accuracy) -> bool:
    if status not in (Status.INACCURATE, Status.NUMERICAL_ERROR) or not np.isfinite(answer.error):
        return False
    return answer.error <= CLOSE_ERROR or job.problem.n_rows + job.problem.n_cols <= SMALL_SIZE


def _vertex(job: Job, interior: Accuracy) -> Finding | None:
    units = job.units
    tableau = crossover(units.apply(job.model), *units.scale(interior.x, interior.y), job.budget)
    pushed, vertex = tableau.pivots, optimal_vertex(job, tableau)
    job.note(f"Crossover: {pushed:,} pivots in pushes, {tableau.pivots - pushed:,} by simplex")
    return vertex


def optimal_vertex(job: Job, tableau: Tableau, max_pivots: int | None = None) -> Finding | None:
    """Pivot on the equilibrated model to an optimal basis, and check it on the user's data."""
    units, n, tol = job.units, job.problem.n_cols, job.options.tol
    best = None
    for tolerance in (TOLERANCE, TIGHTER_TOLERANCE):
        simplex = Simplex(tableau, tolerance)
        if max_pivots is not None:
            simplex.max_steps = max_pivots
        if not simplex.optimise():
            break
        values, multipliers = tableau.solution()
        x, y = units.restore(values[:n], multipliers[n:])
        answer = job.measure(x, y, multipliers[:n] / (units.objective * units.col))
        if answer.error <= tol:
            status = statuses(tableau.status())
            basis = Basis(status[n:], status[:n], tableau.pivots)
            message = "Solved to a vertex, and checked on the original data."
            best = Finding(Status.OPTIMAL, message, answer, basis=basis)
        if answer.aim <= min(tol, TOLERANCE):
            break
    return best
