"""From a nearly optimal point of an equilibrated LP to an optimal basis."""

from ipmcore.simplex.basis import Basis
from ipmcore.simplex.crash import crash, partition
from ipmcore.simplex.push import push_dual, push_primal

TOLERANCE = 1e-9  # what a vertex may violate, in natural units


def crossover(model, x, y, budget):
    """A basis that is optimal up to the error of (x, y), for `Simplex.optimise` to finish."""
    basis = Basis(model, budget)
    basis.set_point(x, y)
    partition(basis)
    crash(basis)
    push_dual(basis)
    push_primal(basis)
    return basis
