"""What SciPy's two functions share: status codes, and the treatment of options."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping
from typing import Any

from ipmcore.model.settings import METHODS
from ipmpy.errors import OptionError, suggestion
from ipmpy.options import RULES
from ipmpy.result import Result, Status

_CODES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.INACCURATE: (4, "Numerical difficulties encountered."),
    Status.NUMERICAL_ERROR: (4, "Numerical difficulties encountered."),
    Status.INTERRUPTED: (99, "`callback` raised `StopIteration`."),
}


def status_fields(result: Result) -> dict[str, Any]:
    """SciPy's code and sentence, with ipmpy's own account after it."""
    code, sentence = _CODES[result.status]
    return {
        "status": code,
        "success": code == 0,
        "message": f"{sentence} (ipmpy: {result.message})",
        "nit": result.iterations,
    }


def checked_method(method: Any, scipy_methods: Collection[str]) -> str:
    """The name in lower case. It may also be one of ipmpy's methods."""
    known = (*scipy_methods, *METHODS)
    if not isinstance(method, str) or method.lower() not in known:
        raise OptionError(f"Unknown solver {method!r}. {suggestion(method, known)}")
    return method.lower()


class OptionReader:
    """Turns SciPy's options into ipmpy's. As in SciPy, a bad one is dropped with a warning."""

    def __init__(self, given: Mapping[str, Any] | None) -> None:
        if given is not None and not isinstance(given, Mapping):
            raise OptionError(f"options must be a dict, not {type(given).__name__}")
        self.unread = {key: value for key, value in (given or {}).items() if value is not None}
        self.options: dict[str, Any] = {}
        self.complaints: list[str] = []

    def read(self, key: str, like: str) -> Any:
        """The value under this key if it would suit ipmpy's option `like`, otherwise None."""
        if key not in self.unread:
            return None
        value = self.unread.pop(key)
        if RULES[like].kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)  # maxiter=1e4 is common
        try:
            if RULES[like].kind is bool and isinstance(value, int) and value < 0:
                raise OptionError(f"{key} must be True or False, not {value}")
            return RULES[like].checked(key, value)
        except OptionError as error:
            self.complaints.append(f"Invalid option value: {error}. The default is used.")
            return None

    def rename(self, key: str, name: str) -> None:
        value = self.read(key, name)
        if value is not None:
            self.options[name] = value

    def ignore(self, keys: Collection[str]) -> None:
        self.unread = {key: value for key, value in self.unread.items() if key not in keys}

    def finish(self, method: str, stacklevel: int) -> dict[str, Any]:
        """Read the common options and ipmpy's own, and warn of all that was wrong."""
        self.rename("maxiter", "max_iterations")
        self.rename("disp", "verbose")
        for name in RULES:
            self.rename(name, name)
        if method in METHODS:
            self.options["method"] = method
        if self.unread:
            self.complaints.append(
                f"Unrecognized options detected: {self.unread}. They are ignored."
            )
        for complaint in self.complaints:
            warn(complaint, stacklevel + 1)
        return self.options


def warn(message: str, stacklevel: int) -> None:
    """Issue SciPy's warning; `stacklevel` counts from the caller."""
    from scipy.optimize import OptimizeWarning

    warnings.warn(message, OptimizeWarning, stacklevel=stacklevel + 1)
