"""ipmpy as a solver of PuLP 3 and 4: `problem.solve(IPMPY())`, or `pulp.getSolver("IPMPY")`."""

import pulp

from ipmpy.interfaces.pulp.solver import IPMPY
from ipmpy.interfaces.registration import register

__all__ = ["IPMPY"]


def _add_name() -> None:
    """For `getSolver` and saved settings. PuLP 3 has no public way to add to its list."""
    if hasattr(pulp.apis, "addSolver"):
        pulp.apis.addSolver(IPMPY)
    else:
        pulp.apis._all_solvers.append(IPMPY)


register(pulp, _add_name, checked="4.3", instead="problem.solve(IPMPY())")
