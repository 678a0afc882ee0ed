"""A PuLP model as an LP, and the solution back in the model."""

from __future__ import annotations

from math import nan
from operator import attrgetter
from typing import Any

import numpy as np
import pulp

from ipmpy.interfaces.assembly import RowCollector, is_fixed_to_integer
from ipmpy.interfaces.outcomes import has_point
from ipmpy.interfaces.registration import release
from ipmpy.problems import LP
from ipmpy.result import Result

IS_PULP_4 = release(pulp) >= (4, 0)
# Names may repeat, and PuLP 4 makes a new object each time that it hands out a variable.
_identity = attrgetter("id") if IS_PULP_4 else id
_NO_DUAL = nan if IS_PULP_4 else None  # PuLP 4 ignores None, and would keep the old value


def discrete_part(lp: pulp.LpProblem) -> str | None:
    """In words, the first part of the model that needs branching."""
    if lp.has_sos() if IS_PULP_4 else lp.sos1 or lp.sos2:
        return "a special ordered set"
    for variable in lp.variables():
        fixed = is_fixed_to_integer(variable.lowBound, variable.upBound)
        if variable.cat == pulp.LpInteger and not fixed:
            return f"the integer variable {variable.name!r}"
    return None


def translated(lp: pulp.LpProblem) -> dict[str, Any]:
    """The arguments of `LP`."""
    variables, constraints = lp.variables(), _named_constraints(lp)
    column = {_identity(variable): j for j, variable in enumerate(variables)}
    rows = RowCollector()
    for _, constraint in constraints:
        terms = list(constraint.items())
        columns = [column[_identity(variable)] for variable, _ in terms]
        rows.add(columns, (value for _, value in terms), constraint.getLb(), constraint.getUb(), 0)
    objective, c = lp.objective, np.zeros(len(variables))
    if not IS_PULP_4:
        objective = pulp.LpAffineExpression(objective)  # it may be a lone variable
    if objective is not None:
        for variable, cost in objective.items():
            c[column[_identity(variable)]] = cost
    return rows.keywords(len(variables)) | {
        "c": c,
        "lower": [variable.lowBound for variable in variables],
        "upper": [variable.upBound for variable in variables],
        "offset": 0.0 if objective is None else objective.constant,
        "maximize": lp.sense == pulp.LpMaximize,
        "name": lp.name,
        "row_names": [name for name, _ in constraints],
        "col_names": [variable.name for variable in variables],
    }


def assign(lp: pulp.LpProblem, problem: LP, result: Result) -> None:
    """Write the solution into the model.

    PuLP's `valid` evaluates the constraints, so the variables get numbers even if there is none.
    """
    solved = has_point(result)
    x = result.x if solved else np.clip(np.nan_to_num(result.x), problem.lower, problem.upper)
    for variable, value, rate in zip(lp.variables(), x.tolist(), result.s.tolist(), strict=True):
        variable.varValue, variable.dj = value, rate if solved else _NO_DUAL
    rows = zip(_named_constraints(lp), (problem.A @ x).tolist(), result.y.tolist(), strict=True)
    for (_, constraint), activity, rate in rows:
        constraint.slack = 0.0 - float(constraint.constant) - activity
        constraint.pi = rate if solved else _NO_DUAL


def _named_constraints(lp: pulp.LpProblem) -> list[tuple[str, Any]]:
    if IS_PULP_4:
        return [(constraint.name, constraint) for constraint in lp.constraints()]
    # The public mapping warns from PuLP 3.3.1, and its successor there has no names.
    return list((lp._constraints if hasattr(lp, "_constraints") else lp.constraints).items())
