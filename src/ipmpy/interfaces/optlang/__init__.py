"""ipmpy as an optlang interface. Importing it lets COBRApy take `model.solver = "ipmpy"`.

optlang wants the classes of an interface in one module, and this one can also be given to COBRApy
in place of the name.
"""

from __future__ import annotations

import io
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from itertools import count
from typing import Any, Self

from optlang import interface, symbolics
from optlang.exceptions import SolverError

from ipmpy.errors import InputError
from ipmpy.interfaces.assembly import is_fixed_to_integer
from ipmpy.interfaces.optlang.configuration import Configuration
from ipmpy.interfaces.optlang.expressions import Tabulated
from ipmpy.interfaces.optlang.terms import Terms, monomials
from ipmpy.interfaces.optlang.translation import STATUSES, Answer, Layout, tables_of
from ipmpy.interfaces.registration import register
from ipmpy.interfaces.session import Session
from ipmpy.io import read, write
from ipmpy.problems import LP, QP
from ipmpy.result import Result

__all__ = ["Configuration", "Constraint", "Model", "Objective", "Variable"]


class Variable(interface.Variable):
    """A variable. Its `dual` is its reduced cost."""

    def _get_primal(self) -> float | None:
        return _solved(self, "x")

    @property
    def dual(self) -> float | None:
        return _solved(self, "s")


class Constraint(Tabulated, interface.Constraint):
    """A linear constraint. Its `dual` is the rate at which the optimum changes with its bound."""

    _INDICATOR_CONSTRAINT_SUPPORT = False

    @property
    def primal(self) -> float | None:
        return _solved(self, "activity")

    @property
    def dual(self) -> float | None:
        return _solved(self, "y")


class Objective(Tabulated, interface.Objective):
    """A linear objective, or a quadratic one that is convex when minimised."""

    def __init__(
        self, expression: Any, *others: Any, sloppy: bool = False, **keywords: Any
    ) -> None:
        super().__init__(expression, *others, sloppy=sloppy, **keywords)
        self._terms = Terms()
        if not sloppy:
            monomials(self._expression)  # refuses what is neither

    @property
    def value(self) -> float | None:
        answer = self.problem and self.problem._answer
        return answer and answer.objective


class Model(interface.Model):
    """An LP or convex QP. Each solve starts from the last optimum, and an LP's ends at a vertex.

    `Model(problem=...)` takes an ipmpy `LP` or `QP`.
    """

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        self._keys, self._session = count(), Session()
        self._by_key: dict[int, Variable] = {}
        self._layout: Layout | None = None
        self._answer: Answer | None = None
        super().__init__(*arguments, **keywords)

    @property
    def problem(self) -> LP | QP:
        """The model as it stands, for `ipmpy.conflict`, `ipmpy.write` and the like."""
        return self._current_layout().problem(self, self.objective._terms)

    @property
    def result(self) -> Result | None:
        """ipmpy's own account of the last solve."""
        return self._session.result

    @property
    def objective(self) -> Objective:
        return self._objective

    @objective.setter
    def objective(self, value: Objective) -> None:
        if not isinstance(value, Objective):
            raise TypeError(f"the objective must be an Objective of {__name__}, not {type(value)}")
        self.update()
        terms = self._tabulate(value, value.expression)
        self._objective.problem = None
        self._objective: Objective = value
        value.problem, value._terms = self, terms

    def optimize(self) -> str:
        """Solve, and return the status. An integer variable or a nonconvex QP is a `ValueError`."""
        self._status = self._answer = None
        self._refuse_integers()
        problem = self.problem
        options = {"crossover": isinstance(problem, LP), **self.configuration.solve_options()}
        result = self._session.solve(problem, options, warm=True)
        self._answer = Answer(self._current_layout(), result)
        self._status = status = STATUSES[result.status]
        return status

    def to_lp(self) -> str:
        """The model in CPLEX LP format."""
        self._refuse_integers()
        text = io.StringIO()
        write(self.problem, text, format="lp")
        return text.getvalue()

    @classmethod
    def from_lp(cls, text: str) -> Self:
        """The model that a text in CPLEX LP format holds."""
        return cls(problem=read(io.StringIO(text), format="lp"))

    def __str__(self) -> str:
        parts = (self.objective, "subject to", *self.constraints, "Bounds", *self.variables)
        return "\n".join(map(str, parts))

    def __getstate__(self) -> dict[str, Any]:
        """The tables, since the symbolic form of a genome-scale model takes seconds to copy."""
        objective = self.objective
        return {
            "name": self.name,
            "variables": [(v._key, v.name, v.lb, v.ub, v.type) for v in self.variables],
            "constraints": [(row._terms, row.name, row.lb, row.ub) for row in self.constraints],
            "objective": (objective._terms, objective.name, objective.direction),
            "configuration": self.configuration.__getstate__(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Model.__init__(self, name=state["name"])
        self._load(state["variables"], state["constraints"], state["objective"])
        self.configuration = Configuration(self, **state["configuration"])

    def _initialize_model_from_problem(self, problem: Any) -> None:
        if not isinstance(problem, LP | QP):
            raise TypeError(f"problem must be an ipmpy LP or QP, not {type(problem).__name__}")
        self.name: str | None = self.name or problem.name
        self._load(*tables_of(problem))

    def _load(self, variables: list[Any], constraints: list[Any], objective: Any) -> None:
        """Fill an empty model from tables, whose keys need not be this model's."""
        self._add_variables([Variable(*details) for _, *details in variables])
        keys = dict(zip((old for old, *_ in variables), self._by_key, strict=True))
        for terms, name, lower, upper in constraints:
            constraint = Constraint(symbolics.Zero, lb=lower, ub=upper, name=name, sloppy=True)
            self._attach(constraint, terms.rekeyed(keys))
            constraint._outdated = True
        terms, name, direction = objective
        self.objective = Objective(symbolics.Zero, name=name, direction=direction, sloppy=True)
        self.objective._terms, self.objective._outdated = terms.rekeyed(keys), True

    def _add_variables(self, variables: Iterable[Variable]) -> None:
        self._layout = None
        for variable in variables:
            super()._add_variables([variable])
            variable._key = next(self._keys)
            self._by_key[variable._key] = variable

    def _add_constraints(self, constraints: list[Constraint], sloppy: bool = False) -> None:
        try:
            for constraint in constraints:
                self._attach(constraint, self._tabulate(constraint, constraint.expression))
        finally:  # or a refused constraint would be refused again at every later call
            del constraints[: sum(constraint.problem is self for constraint in constraints) + 1]

    def _remove_variables(self, variables: list[Variable]) -> None:
        for variable in _taken_from(self._variables, variables):
            del self._by_key[variable._key], self._variables_to_constraints_mapping[variable.name]
            variable.problem = None
        self._layout = None
        for owner in (self.objective, *self._constraints):
            owner._outdated = True

    def _remove_constraints(self, constraints: list[Constraint]) -> None:
        for constraint in _taken_from(self._constraints, constraints):
            constraint.problem = None
        self._layout = None

    def _attach(self, constraint: Constraint, terms: Terms) -> None:
        self._constraints.append(constraint)
        constraint.problem, constraint._terms, constraint._key = self, terms, next(self._keys)
        self._layout = None

    def _tabulate(self, owner: Tabulated, expression: Any) -> Terms:
        """The coefficients of an expression, whose new variables join the model."""
        parts = monomials(expression)
        if isinstance(owner, Constraint) and any(len(factors) > 1 for _, factors in parts):
            raise InputError(f"constraint {owner.name!r} is not linear")
        symbols = {symbol for _, factors in parts for symbol in factors}
        for symbol in symbols:
            if not isinstance(symbol, Variable):
                raise TypeError(f"{symbol} in {owner.name!r} is not a Variable of {__name__}")
        new = (variable for variable in symbols if variable.problem is not self)
        for variable in sorted(new, key=lambda variable: variable.name):
            self._add_variables([variable])
        terms = Terms()
        for coefficient, factors in parts:
            terms.add(coefficient, [variable._key for variable in factors])
        return terms

    def _key_of(self, variable: Any) -> int:
        if variable.name not in self._variables:
            raise LookupError(f"the variable {variable.name!r} is not in the model")
        return self._variables[variable.name]._key

    def _note_change(self, owner: Tabulated) -> None:
        if isinstance(owner, Constraint):
            self._layout = None

    def _current_layout(self) -> Layout:
        self.update()
        if self._layout is None:
            self._layout = Layout(self._by_key, {row._key: row._terms for row in self._constraints})
        return self._layout

    def _refuse_integers(self) -> None:
        for variable in self.variables:
            if variable.type != "continuous" and not is_fixed_to_integer(variable.lb, variable.ub):
                raise InputError(
                    "ipmpy solves continuous models only, but this one has the "
                    f"{variable.type} variable {variable.name!r}"
                )

    def _get_primal_values(self) -> list[Any]:
        return self._all_solved(self.variables, "x")

    def _get_reduced_costs(self) -> list[Any]:
        return self._all_solved(self.variables, "s")

    def _get_constraint_values(self) -> list[Any]:
        return self._all_solved(self.constraints, "activity")

    def _get_shadow_prices(self) -> list[Any]:
        return self._all_solved(self.constraints, "y")

    def _all_solved(self, items: Iterable[Any], name: str) -> list[Any]:
        if self._answer is None:
            raise SolverError("The problem has not been solved yet.")
        return [self._answer.value(name, item._key) for item in items]


def _solved(item: Variable | Constraint, name: str) -> float | None:
    answer = item.problem and item.problem._answer
    return answer and answer.value(name, item._key)


def _taken_from(container: Any, items: list[Any]) -> list[Any]:
    """Remove the items in one pass, where optlang's container would make one for each."""
    names = dict.fromkeys(item.name for item in items)
    for name in names:
        if name not in container:
            raise LookupError(f"{name!r} is not in the model")
    taken = [container[name] for name in names]
    kept = [item for item in container if item.name not in names]
    container.clear()
    container.extend(kept)
    return taken


def _add_name() -> None:
    """COBRApy lists optlang's own interfaces when it is imported, and has no call to add one."""
    from cobra.util import solver

    module = sys.modules[__name__]
    solver.solvers["ipmpy"] = module
    # Before a QP, it checks a name that it derives from the module's.
    for name in ("ipmpy", solver.interface_to_str(module)):
        if name not in solver.qp_solvers:
            solver.qp_solvers.append(name)


if find_spec("cobra"):
    import cobra

    register(cobra, _add_name, checked="0.32", instead="model.solver = ipmpy.interfaces.optlang")
