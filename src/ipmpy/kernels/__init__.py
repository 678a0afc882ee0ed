"""Kernel functions: the published ones, and the user's own."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache, partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ipmcore.ipm.papers import kernels as core
from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError, OptionError, suggestion
from ipmpy.kernels import conditions, functions
from ipmpy.kernels.catalogue import CATALOGUE
from ipmpy.kernels.steps import Step as Step

Function = Callable[[Any], ArrayLike]
_FUNCTION_NAMES = ("psi", "dpsi", "d2psi")


class Kernel:
    """A kernel function of your own. `ipmpy.kernel` gives the published ones.

    Args:
        psi, dpsi, d2psi: The function and its first two derivatives. Each takes a NumPy vector of
            positive numbers, or else one number. psi(1) = psi'(1) = 0 and psi'' > 0 must hold.
            A derivative that is left out is found by differences.
        name: The name in tables and plots.

    Attributes:
        parameters: The parameters of a published kernel.
        source: Where it was published.
        bound: The order of its large-update iteration bound, or None if none is recorded.
    """

    source: str | None = None
    bound: str | None = None
    _scalar: tuple[bool, ...] | None = None  # for each function, once that is known
    _differenced: tuple[int, ...] = ()  # the orders of the derivatives that were left out

    def __init__(
        self,
        psi: Function,
        dpsi: Function | None = None,
        d2psi: Function | None = None,
        name: str = "custom",
    ):
        self.name = str(name)
        self.parameters: dict[str, float] = {}
        self._functions = psi, dpsi, d2psi
        for label, function in zip(_FUNCTION_NAMES, self._functions, strict=True):
            if function is None and label != "psi":
                self._differenced += (_FUNCTION_NAMES.index(label),)
            elif not callable(function):
                raise InputError(f"{label} of kernel {name} must be callable, not {function!r}")

    def psi(self, t: ArrayLike) -> Any:
        """psi(t), for a number or an array. It is infinite where it overflows, NaN for t < 0."""
        return self._at(0, t)

    def dpsi(self, t: ArrayLike) -> Any:
        """psi'(t)."""
        return self._at(1, t)

    def d2psi(self, t: ArrayLike) -> Any:
        """psi''(t)."""
        return self._at(2, t)

    def check(self) -> list[conditions.Violation]:
        """The conditions of the theory that fail on a grid; empty for an eligible kernel."""
        return conditions.all_violations(self._values, self._differenced)

    def best(self, n: int) -> Kernel:
        """This kernel with the parameters that minimise its iteration bound for n variables."""
        return self

    def __str__(self) -> str:
        settings = ", ".join(f"{key}={value:g}" for key, value in self.parameters.items())
        return f"{self.name}({settings})" if settings else self.name

    def __repr__(self) -> str:
        return f"<Kernel {self}>"

    def _at(self, order: int, t: ArrayLike) -> Any:
        points = arrays.real_array(t, "t")
        values = self._values(order, points.reshape(-1)).reshape(points.shape)
        return np.where(points >= 0, values, np.nan)[()]

    def _values(self, order: int, t: Vector) -> Vector:
        label = f"{_FUNCTION_NAMES[order]} of kernel {self.name}"
        function = self._functions[order]
        with np.errstate(all="ignore"):
            if function is None:
                known = 0 if self._functions[order - 1] is None else order - 1
                return functions.difference(partial(self._values, known), order - known, order, t)
            if self._scalar is None:
                self._scalar = tuple(
                    given is not None and not functions.takes_vectors(given)
                    for given in self._functions
                )
            scalar = self._scalar[order]
            returned = functions.one_by_one(function, t, order) if scalar else function(t.copy())
        if returned is None:
            raise InputError(f"{label} returned None")
        values = arrays.real_array(returned, f"the value of {label}")
        if values.ndim and values.shape != t.shape:
            raise InputError(f"{label} returned shape {values.shape} for t of shape {t.shape}")
        return values if values.ndim else np.full(t.shape, values)

    def _core(self) -> core.Kernel:
        for violation in conditions.definition_violations(self._values, self._differenced):
            raise OptionError(f"{self.name} is not a kernel function: {violation}")
        return core.CallableKernel(self._values)


class _PublishedKernel(Kernel):
    def __init__(self, name: str, parameters: dict[str, float]) -> None:
        entry = CATALOGUE[name]
        self.name, self.parameters, self.source = name, parameters, entry.source
        self.bound = entry.bound and f"{entry.bound} ln(n/eps)"

    def best(self, n: int) -> Kernel:
        if not isinstance(n, Real) or not 1 <= n < np.inf:
            raise InputError(f"n must be the number of variables, not {n!r}")
        best = {p.name: p.clamped(p.best(n)) for p in CATALOGUE[self.name].parameters if p.best}
        return kernel(self.name, **self.parameters | best)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _PublishedKernel) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.name, *self.parameters.values()))

    def _values(self, order: int, t: Vector) -> Vector:
        return self._core().values(order, t)

    def _core(self) -> core.Kernel:
        return _compiled(self.name, **self.parameters)


_compiled = lru_cache(maxsize=256)(core.CompiledKernel)


def kernel(name: str, **parameters: float) -> Kernel:
    """A published kernel, such as `kernel("exp_tan", p=2)` or `kernel("exp_tan(p=2)")`.

    `ipmpy kernels` lists the names, the ranges of the parameters and their defaults.
    """
    name, written = _parse(name)
    if name not in CATALOGUE:
        raise OptionError(f"unknown kernel {name!r}. {suggestion(name, CATALOGUE)}")
    given, known = written | parameters, {p.name: p for p in CATALOGUE[name].parameters}
    for key in given.keys() - known.keys():
        offer = f"only {' and '.join(known)}" if known else "nor any other"
        raise OptionError(f"kernel {name} has no parameter {key!r}, {offer}")
    values = {key: p.checked(name, given.get(key, p.default)) for key, p in known.items()}
    return _PublishedKernel(name, values)


def as_kernel(value: Any) -> Kernel:
    """From a name, a Kernel, psi alone, three callables, or any object that has a psi."""
    if isinstance(value, Kernel):
        return value
    if isinstance(value, str):
        return kernel(value)
    if hasattr(value, "psi"):
        dpsi, d2psi = getattr(value, "dpsi", None), getattr(value, "d2psi", None)
        return Kernel(value.psi, dpsi, d2psi, getattr(value, "name", "custom"))
    if callable(value):
        name = getattr(value, "__name__", "")
        return Kernel(value, name=name if name.isidentifier() else "custom")
    if isinstance(value, tuple) and len(value) == 3:
        return Kernel(*value)
    raise OptionError(f"kernel must be a name, a function psi or an ipmpy.Kernel, not {value!r}")


def resolve(value: Any) -> core.Kernel:
    """The core's view of the option `kernel`; None is the logarithmic kernel."""
    return as_kernel("log" if value is None else value)._core()


def _parse(text: str) -> tuple[str, dict[str, float]]:
    """Split "name", "name(p=2, q=3)" or, for a shell, "name:p=2,q=3"."""
    if not isinstance(text, str):
        raise OptionError(f"the name of a kernel must be a string, not {text!r}")
    match = re.fullmatch(r"\s*(\w+)\s*(?::(.*)|\((.*)\))\s*", text)
    if not match:
        return text, {}
    settings = [part.partition("=") for part in re.split("[,;:]", match[2] or match[3] or "")]
    try:
        return match[1], {key.strip(): float(value) for key, _, value in settings if key or value}
    except ValueError:
        raise OptionError(f"cannot read kernel {text!r}; write it like exp_tan:p=2") from None
