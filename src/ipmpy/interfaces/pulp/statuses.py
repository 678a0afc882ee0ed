"""How a solve ended, as PuLP 3 and PuLP 4 each say it."""

from __future__ import annotations

from typing import Any

import pulp

from ipmpy.result import Status

_IN_PULP_4 = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.INACCURATE: "NumericalError",
    Status.ITERATION_LIMIT: "IterationLimit",
    Status.TIME_LIMIT: "TimeLimit",
    Status.INTERRUPTED: "Interrupted",
    Status.NUMERICAL_ERROR: "NumericalError",
}


def in_pulp_3(status: Status, feasible: bool) -> tuple[int, int]:
    """The status of the problem and that of its solution."""
    verdicts = {
        Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
        Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
        Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    }
    # PuLP's own solvers call a feasible point at a limit "Optimal", which it need not be.
    found = pulp.LpSolutionIntegerFeasible if feasible else pulp.LpSolutionNoSolutionFound
    return verdicts.get(status, (pulp.LpStatusNotSolved, found))


def in_pulp_4(status: Status) -> Any:
    return pulp.LpSolveStatus[_IN_PULP_4[status]]
