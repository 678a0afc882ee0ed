"""The bounds and constraints of a `minimize` call."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError
from ipmpy.interfaces.assembly import Rows
from ipmpy.interfaces.scipy import linprog_inputs
from ipmpy.interfaces.scipy.constraints import LinearMap
from ipmpy.interfaces.scipy.differences import Box


def limits(bounds: Any, n: int) -> tuple[Vector, Vector]:
    """Unlike in `linprog`, variables are free by default."""
    if bounds is None:
        bounds = (None, None)
    elif isinstance(bounds, Iterable) and not hasattr(bounds, "shape"):
        bounds = list(bounds) or (None, None)  # zip(lower, upper) is common
    return arrays.bounds(*linprog_inputs.limits(bounds, n), n)


class Constraints:
    """One block of rows for each constraint. Those given as functions must prove linear."""

    def __init__(self, constraints: Any, x0: Vector, box: Box) -> None:
        if constraints is None:
            constraints = []
        elif isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
            constraints = [constraints]
        self.x0, self.box = x0, box
        self.maps: list[LinearMap] = []
        self.blocks = [self._rows(each, f"constraints[{k}]") for k, each in enumerate(constraints)]

    def confirm(self, x: Vector) -> None:
        """A function may bend only where no probe has been."""
        for linear_map in self.maps:
            linear_map.confirm(x, "at the answer")

    def _rows(self, constraint: Any, name: str) -> Rows:
        from scipy.optimize import LinearConstraint, NonlinearConstraint

        if isinstance(constraint, Mapping):
            constraint = _from_dict(constraint, name)
        if isinstance(constraint, LinearConstraint):
            A, constant = arrays.matrix(constraint.A, f"{name}.A", len(self.x0)), np.zeros(1)
        elif isinstance(constraint, NonlinearConstraint):
            self.maps.append(LinearMap(constraint.fun, name, self.x0, self.box))
            A, constant = self.maps[-1].A, self.maps[-1].constant
        else:
            raise InputError(
                f"{name} must be a LinearConstraint, a dict or a NonlinearConstraint, "
                f"not a {type(constraint).__name__}"
            )
        lower = arrays.bound_vector(constraint.lb, f"{name}.lb", A.shape[0], -np.inf)
        upper = arrays.bound_vector(constraint.ub, f"{name}.ub", A.shape[0], np.inf)
        if (np.asarray(constraint.keep_feasible, bool) & (lower != upper)).any():
            raise InputError(f"{name} asks for keep_feasible, which ipmpy does for bounds only")
        return Rows(A, lower - constant, upper - constant)


def _from_dict(constraint: Mapping[str, Any], name: str) -> Any:
    """SciPy's older form, which means fun(x, *args) = 0 or >= 0."""
    from scipy.optimize import NonlinearConstraint

    kind, fun, args = constraint.get("type"), constraint.get("fun"), constraint.get("args", ())
    if not isinstance(kind, str) or kind.lower() not in ("eq", "ineq"):
        raise InputError(f"{name}['type'] must be 'eq' or 'ineq', not {kind!r}")
    if not callable(fun):
        raise InputError(f"{name}['fun'] must be callable")
    args = args if isinstance(args, Iterable) else (args,)
    return NonlinearConstraint(lambda x: fun(x, *args), 0, 0 if kind.lower() == "eq" else np.inf)
