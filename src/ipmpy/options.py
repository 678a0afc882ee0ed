"""The options of a solve, checked once."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from math import inf
from numbers import Integral, Real
from os import PathLike
from typing import Any

import numpy as np

from ipmcore.model.settings import METHODS as ALL_METHODS
from ipmcore.model.settings import NOISE_RULES
from ipmpy.errors import OptionError, suggestion
from ipmpy.kernels import resolve
from ipmpy.result import Iteration

DEFAULT, PATH_FOLLOWING, FULL_NEWTON, ALGEBRAIC, FIRST_ORDER = ALL_METHODS
METHODS = (DEFAULT, PATH_FOLLOWING, FULL_NEWTON, ALGEBRAIC)  # the interior-point methods
PAPERS = (PATH_FOLLOWING, FULL_NEWTON, ALGEBRAIC)
STEP_RULES = ("backtrack", "ratio", "theoretical", "closed_form", "ratio_frozen")
LARGEST_COUNT = 2**31 - 1  # what the core can hold; a larger limit means the same
LINEAR_SOLVERS = ("auto", "cholmod", "builtin")


@dataclass(frozen=True)
class Rule:
    """What an option means and accepts. The command builds its flags from these."""

    help: str
    kind: type = float
    choices: tuple[str, ...] = ()
    allowed: Callable[[Any], bool] = lambda value: True
    expected: str = ""
    methods: tuple[str, ...] = ALL_METHODS
    takes_function: bool = False  # in place of one of the choices
    is_size: bool = False  # a number of bytes, or a text such as "4 GB"

    def checked(self, name: str, value: Any) -> Any:
        if self.is_size and isinstance(value, str):
            value = _in_bytes(value) or value
        if self.takes_function and callable(value):
            return value
        if self.choices and not (isinstance(value, str) and value in self.choices):
            raise OptionError(f"{name}={value!r} is unknown. {suggestion(value, self.choices)}")
        if self.choices:
            return self.choices[self.choices.index(value)]  # a plain str, even for a subclass
        if self.kind is bool:
            if not isinstance(value, Integral | np.bool_):
                raise OptionError(f"{name} must be True or False, not {value!r}")
            return bool(value)
        number = {int: Integral, float: Real}.get(self.kind)
        wrong_type = number and (isinstance(value, bool) or not isinstance(value, number))
        if wrong_type or not self.allowed(value):
            raise OptionError(f"{name} must be {self.expected}, not {value!r}")
        if self.kind is int:
            return min(int(value), LARGEST_COUNT)
        return float(value) if number else value


def _in_bytes(text: str) -> float | None:
    found = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d+)?|inf) ?(?:([kmgt])(i?))?b?", text.strip().lower())
    if found is None:
        return None
    number, prefix, is_binary = found.groups()
    return float(number) * (1024.0 if is_binary else 1000.0) ** " kmgt".index(prefix or " ")


def _option(default: Any, text: str, **rule: Any) -> Any:
    return field(default=default, metadata={"rule": Rule(text, **rule)})


_POSITIVE = {"allowed": lambda value: 0 < value < inf, "expected": "a positive number"}
_FRACTION = {"allowed": lambda value: 0 < value < 1, "expected": "a number between 0 and 1"}
_COUNT = {"kind": int, "allowed": lambda value: value >= 0, "expected": "a whole number, 0 or more"}
_NATURAL = {"kind": int, "allowed": lambda value: value >= 1, "expected": "a whole number from 1"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Every option. None leaves the choice to the method."""

    method: str = _option(DEFAULT, "the method", kind=str, choices=ALL_METHODS)
    kernel: Any = _option(
        None,
        "the kernel function (log; cosh for full-newton)",
        kind=str,
        methods=(DEFAULT, PATH_FOLLOWING, FULL_NEWTON),
    )
    tol: float = _option(1e-8, "relative tolerance on the residuals and the gap", **_FRACTION)
    noise: str = _option(
        NOISE_RULES[0], "how numbers of rounding size are read", kind=str, choices=NOISE_RULES
    )
    max_iterations: int | None = _option(None, "limit on the iterations", **_COUNT)
    time_limit: float = _option(
        inf, "limit in seconds", allowed=lambda value: value >= 0, expected="0 or more seconds"
    )
    memory_limit: float = _option(
        inf,
        "memory that the solve may add, such as 4GB; an LP or QP that needs more is not factored",
        allowed=lambda value: value > 0,
        expected="a positive number of bytes, or a size such as '4 GB'",
        is_size=True,
    )
    threads: int | None = _option(None, "threads to use (all the available cores)", **_NATURAL)
    presolve: bool = _option(True, "simplify the model first", kind=bool)
    verbose: bool = _option(False, "print the iteration log", kind=bool)
    callback: Callable[[Iteration], Any] | None = _option(
        None,
        "called with each iteration's record; returning True stops the solve",
        kind=object,
        allowed=callable,
        expected="callable",
    )
    observer: Callable[[Iteration, Any], Any] | None = _option(
        None,
        "like callback, but also given the iterate, whose x it may read",
        kind=object,
        allowed=callable,
        expected="callable",
    )
    log_file: Any = _option(
        None,
        "write the log to this file, whether or not it is printed",
        kind=str,
        allowed=lambda value: isinstance(value, str | PathLike) or hasattr(value, "write"),
        expected="a path or a text stream",
    )
    linear_solver: str = _option("auto", "the factoriser", kind=str, choices=LINEAR_SOLVERS)
    crossover: bool = _option(False, "return a vertex and its basis", kind=bool)
    simplex: bool = _option(
        True,
        "let the simplex method solve an LP where it is quicker or more accurate",
        kind=bool,
        methods=(DEFAULT,),
    )
    polish: bool | None = _option(
        None,
        "solve a QP or LCP exactly on its active set (when that is cheap or needed)",
        kind=bool,
        methods=(DEFAULT,),
    )
    check_derivatives: bool = _option(
        False, "compare an LCCO's jac and hess with finite differences first", kind=bool
    )
    step: str | Callable[[Any], float] | None = _option(
        None,
        "the step rule (backtrack)",
        kind=str,
        choices=STEP_RULES,
        methods=(PATH_FOLLOWING,),
        takes_function=True,
    )
    theta: float | None = _option(None, "mu shrinks by 1 - theta", methods=PAPERS, **_FRACTION)
    tau: float | None = _option(
        None, "the proximity threshold", methods=(PATH_FOLLOWING, FULL_NEWTON), **_POSITIVE
    )
    beta: float | None = _option(
        None,
        "the fraction of the way to the boundary that a step may go",
        methods=(DEFAULT, PATH_FOLLOWING),
        **_FRACTION,
    )
    mu0: float | None = _option(
        None, "the first value of mu", methods=(PATH_FOLLOWING, ALGEBRAIC), **_POSITIVE
    )
    eps: float | None = _option(
        None, "stop by the paper's own rule, at this accuracy", methods=PAPERS, **_POSITIVE
    )
    xi_p: float | None = _option(None, "start at x = xi_p", methods=(FULL_NEWTON,), **_POSITIVE)
    xi_d: float | None = _option(None, "start at s = xi_d", methods=(FULL_NEWTON,), **_POSITIVE)
    r: int | None = _option(None, "the power of the transform", methods=(ALGEBRAIC,), **_NATURAL)

    @property
    def is_watched(self) -> bool:
        """Whether anything wants to hear of each iteration."""
        return self.verbose or not (self.callback is self.observer is self.log_file is None)

    @classmethod
    def parse(cls, given: dict[str, Any]) -> Options:
        """Check the user's keywords. A value of None asks for the default."""
        options = object.__new__(cls)  # the defaults are the class's; setting each would be slow
        if not given:
            return options
        for name in given.keys() - RULES.keys():
            raise OptionError(f"unknown option {name!r}. {suggestion(name, RULES)}")
        values = {
            name: RULES[name].checked(name, value)
            for name, value in given.items()
            if value is not None
        }
        method = values.get("method", DEFAULT)
        for name in values:
            if method not in RULES[name].methods:
                users = " and ".join(RULES[name].methods)
                raise OptionError(f"option {name!r} is not used by {method}, only by {users}")
        if "kernel" in values:
            resolve(values["kernel"])
        vars(options).update(values)
        return options


RULES: dict[str, Rule] = {option.name: option.metadata["rule"] for option in fields(Options)}

# A call that stands in for another solver's reads a row of rounding size as its host does.
HOST_OPTIONS = {"noise": "zero"}
HOST_DEFAULTS = Options.parse(HOST_OPTIONS)
