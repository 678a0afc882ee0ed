"""What constraints and objectives share: in a model, their coefficients stand in a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

from optlang import interface

from ipmpy.errors import InputError
from ipmpy.interfaces.optlang.terms import Terms


class Tabulated(interface.OptimizationExpression):
    """The symbolic expression is rebuilt from the table only when someone asks for it."""

    _expression: Any
    _terms: Terms
    _outdated = False

    @property
    def problem(self) -> Any:
        """The model that this belongs to, or None."""
        return getattr(self, "_problem", None)

    @problem.setter
    def problem(self, model: Any) -> None:
        self._get_expression()  # while the old model can still name the variables
        self._problem = model

    def set_linear_coefficients(self, coefficients: Mapping[Any, Any]) -> None:
        model = self._model()
        table = {model._key_of(variable): float(value) for variable, value in coefficients.items()}
        self._terms.linear.update(table)
        self._outdated = True
        model._note_change(self)

    def get_linear_coefficients(self, variables: Iterable[Any]) -> dict[Any, float]:
        model = self._model()
        return {each: self._terms.linear.get(model._key_of(each), 0.0) for each in variables}

    def __iadd__(self, other: Any) -> Self:
        return self._edited(lambda expression: expression + other)

    def __isub__(self, other: Any) -> Self:
        return self._edited(lambda expression: expression - other)

    def __imul__(self, other: Any) -> Self:
        return self._edited(lambda expression: expression * other)

    def __itruediv__(self, other: Any) -> Self:
        return self._edited(lambda expression: expression / other)

    def _get_expression(self) -> Any:
        if self._outdated and self.problem is not None:
            self._expression = self._terms.expression(self.problem._by_key)
            self._outdated = False
        return self._expression

    def _model(self) -> Any:
        if self.problem is None:
            raise InputError(f"{self.name!r} has no coefficients until it is in a model")
        self.problem.update()
        return self.problem

    def _edited(self, change: Callable[[Any], Any]) -> Self:
        model = None if self.problem is None else self._model()
        expression = change(self.expression)
        if model is not None:
            self._terms = model._tabulate(self, expression)
            model._note_change(self)
        self._expression = expression
        return self
