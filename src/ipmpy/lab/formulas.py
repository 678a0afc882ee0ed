"""A parameter as a formula in n, written as the papers do: 1/(22n), 1/(2 sqrt(n)), n^-0.5."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from ipmpy.errors import OptionError

_FUNCTIONS = {"sqrt": math.sqrt, "ln": math.log, "log": math.log, "exp": math.exp}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_IMPLIED_PRODUCT = re.compile(rf"([\d.)]|\bn\b)\s*(?=n\b|\(|{'|'.join(_FUNCTIONS)})")


def formula(text: str) -> Callable[[int], float]:
    """The function of n that the text stands for."""
    try:
        source = _IMPLIED_PRODUCT.sub(r"\1*", _IMPLIED_PRODUCT.sub(r"\1*", text.strip()))
        function = _compiled(ast.parse(source.replace("^", "**"), mode="eval").body)
    except (SyntaxError, ValueError, RecursionError):
        raise OptionError(
            f"cannot read {text!r} as a number or a formula in n, such as 1/(2 sqrt(n))"
        ) from None

    def value(n: int) -> float:
        try:
            return function(n)
        except (ArithmeticError, ValueError):
            raise OptionError(f"{text} has no value at n = {n}") from None

    return value


def _compiled(node: Any) -> Callable[[int], float]:
    match node:
        case ast.Constant(value=int() | float() as number):
            return lambda n: float(number)
        case ast.Name(id="n"):
            return float
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [left, right]
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [operand]
        case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
            function, operands = _FUNCTIONS[name], [argument]
        case _:
            raise ValueError("not arithmetic")
    parts = [_compiled(operand) for operand in operands]
    return lambda n: function(*(part(n) for part in parts))
