"""From a nearly optimal point of an equilibrated LP to an optimal basis."""

from __future__ import annotations

from ipmcore.base.budget import Budget
from ipmcore.model import Model, Vector
from ipmcore.simplex.basis import Basis
from ipmcore.simplex.crash import crash, partition
from ipmcore.simplex.push import push_dual, push_primal

TOLERANCE = 1e-9  # what a vertex may violate, in natural units


def crossover(model: Model, x: Vector, y: Vector, budget: Budget) -> Basis:
    """A basis that is optimal up to the error of (x, y), for `Simplex.optimise` to finish."""
    tableau = Basis(model, budget)
    tableau.set_point(x, y)
    partition(tableau)
    crash(tableau)
    push_dual(tableau)
    push_primal(tableau)
    return tableau
