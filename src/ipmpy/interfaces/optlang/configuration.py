"""optlang's settings, and the options of ipmpy that they stand for."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from optlang import interface, matrix_interface

from ipmpy.errors import OptionError
from ipmpy.options import Options

NORMAL_OUTPUT = 2  # optlang's verbosity 1 is for errors and warnings only


def _setting(name: str, allowed: Any, expected: str) -> Any:
    """A property, since those are what optlang copies when a model changes its solver."""

    def check_and_set(self: Configuration, value: Any) -> None:
        if not allowed(value):
            raise OptionError(f"{name} must be {expected}, not {value!r}")
        self._settings[name] = dict(value) if isinstance(value, Mapping) else value

    return property(lambda self: self._settings[name], check_and_set)


class Configuration(interface.MathematicalProgrammingConfiguration):
    """A model's settings. `options` is a dict of the options of `ipmpy.solve`, and goes first."""

    verbosity = _setting("verbosity", lambda value: value in range(4), "0, 1, 2 or 3")
    presolve = _setting(
        "presolve", lambda value: value in (True, False, "auto"), "True, False or 'auto'"
    )
    timeout = _setting(
        "timeout", lambda value: value is None or value >= 0, "None, or 0 or more seconds"
    )
    options = _setting("options", lambda value: isinstance(value, Mapping), "a dict")

    def __init__(
        self,
        problem: Any = None,
        verbosity: int = 0,
        presolve: bool | str = "auto",
        timeout: float | None = None,
        options: Mapping[str, Any] | None = None,
        tolerances: Mapping[str, float] | None = None,
    ) -> None:
        self._settings: dict[str, Any] = {}
        # Integrality has no effect, but COBRApy sets it and reads it back.
        self._tolerances = dict.fromkeys(("feasibility", "optimality", "integrality"), Options.tol)
        super().__init__(problem=problem)
        self.verbosity, self.presolve, self.timeout = verbosity, presolve, timeout
        self.options = options or {}
        for name, value in (tolerances or {}).items():
            if name in self._tolerances:
                self._tolerances[name] = value

    @classmethod
    def clone(cls, config: Any, problem: Any = None, **keywords: Any) -> Configuration:
        twin = super().clone(config, problem, **keywords)
        if isinstance(config, matrix_interface.Configuration) and not twin.timeout:
            twin.timeout = None  # those interfaces write 0 for no limit
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return self._settings | {"tolerances": dict(self._tolerances)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Configuration.__init__(self, **state)

    def solve_options(self) -> dict[str, Any]:
        """The keywords for `ipmpy.solve`."""
        return {
            "tol": min(self._tolerances["feasibility"], self._tolerances["optimality"]),
            "presolve": bool(self.presolve),
            "time_limit": self.timeout,
            "verbose": self.verbosity >= NORMAL_OUTPUT,
            **self.options,
        }

    def _tolerance_functions(self) -> dict[str, Any]:
        table = self._tolerances
        return {
            name: (partial(table.get, name), partial(table.__setitem__, name)) for name in table
        }
