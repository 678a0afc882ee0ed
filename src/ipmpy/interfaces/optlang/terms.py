"""Linear and quadratic expressions as tables of coefficients, which are quick to change."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from optlang import symbolics

from ipmpy.errors import InputError

Monomials = list[tuple[float, tuple[Any, ...]]]  # each a coefficient and up to two variables


@dataclass
class Terms:
    """Coefficients by the keys that a model gives its variables.

    A key is never used twice, so the terms of a removed variable can stay, and are passed over.
    """

    constant: float = 0.0
    linear: dict[int, float] = field(default_factory=dict)
    quadratic: dict[tuple[int, int], float] = field(default_factory=dict)

    def add(self, coefficient: float, keys: list[int]) -> None:
        if not keys:
            self.constant += coefficient
        elif len(keys) == 1:
            self.linear[keys[0]] = self.linear.get(keys[0], 0.0) + coefficient
        else:
            pair = min(keys), max(keys)
            self.quadratic[pair] = self.quadratic.get(pair, 0.0) + coefficient

    def rekeyed(self, keys: Mapping[int, int]) -> Terms:
        """A copy under other keys, without the variables that have none."""
        linear = {keys[key]: value for key, value in self.linear.items() if key in keys}
        quadratic = {
            (keys[first], keys[second]): value
            for (first, second), value in self.quadratic.items()
            if first in keys and second in keys
        }
        return Terms(self.constant, linear, quadratic)

    def expression(self, variables: Mapping[int, Any]) -> Any:
        parts = [
            symbolics.mul((symbolics.Real(value), variables[key]))  # quicker than the operator
            for key, value in self.linear.items()
            if value and key in variables
        ]
        parts += [
            symbolics.Real(value) * variables[first] * variables[second]
            for (first, second), value in self.quadratic.items()
            if value and first in variables and second in variables
        ]
        if self.constant:
            parts.append(symbolics.Real(self.constant))
        return symbolics.Add(*parts)


def monomials(expression: Any) -> Monomials:
    """The expression multiplied out, far more quickly than SymPy's `expand` does it."""
    if isinstance(expression, Real) or expression.is_Number:
        return [(float(expression), ())]
    if expression.is_Symbol:
        return [(1.0, (expression,))]
    if expression.is_Add:
        return [monomial for part in expression.args for monomial in monomials(part)]
    if expression.is_Mul:
        return _product(expression.args, expression)
    if not expression.free_symbols:  # such as a square root
        return [(float(expression), ())]
    if expression.is_Pow:
        base, exponent = expression.args
        if exponent.is_Number and float(exponent) in (1, 2):
            return _product([base] * int(exponent), expression)
    raise InputError(f"{expression} is neither linear nor quadratic")


def _product(factors: Any, expression: Any) -> Monomials:
    result: Monomials = [(1.0, ())]
    for factor in map(monomials, factors):
        result = [(a * b, left + right) for a, left in result for b, right in factor]
        if any(len(variables) > 2 for _, variables in result):
            raise InputError(f"{expression} is neither linear nor quadratic")
    return result
