"""The solver object that PuLP calls."""

from __future__ import annotations

import copy
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self

import pulp

from ipmpy.errors import InputError
from ipmpy.interfaces.outcomes import is_feasible
from ipmpy.interfaces.pulp import statuses
from ipmpy.interfaces.pulp.translation import IS_PULP_4, assign, discrete_part, translated
from ipmpy.interfaces.session import Session
from ipmpy.interfaces.transcript import transcript
from ipmpy.options import Options
from ipmpy.problems import LP
from ipmpy.result import Result

# Arguments that PuLP's solvers commonly take, for branching and for files that ipmpy never writes.
_WITHOUT_EFFECT = ("gapAbs", "gapRel", "keepFiles", "maxNodes", "path", "timeMode")


class IPMPY(pulp.LpSolver):
    """Solves PuLP's continuous models, at a vertex unless `crossover=False`.

    Args:
        mip: If False, integer variables are relaxed. Otherwise they are refused.
        msg: Whether to print the log.
        timeLimit: In seconds.
        logPath: A file for the log.
        warmStart: Whether to start from this solver's last optimum, as PuLP 4's `resolve` does.
        options: A dict of the options of `solve`.
        **settings: The options of `solve`, as keywords.
    """

    name = "IPMPY"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        logPath: str | None = None,
        warmStart: bool | None = None,
        options: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> None:
        if options and not isinstance(options, Mapping):
            raise pulp.PulpSolverError("IPMPY: options must be a dict of ipmpy's options")
        settings = {**(options or {}), **settings, "logPath": logPath, "warmStart": warmStart}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **settings)
        self._session = Session()
        self._built: LP | None = None
        with _as_pulp_error():
            Options.parse(self._options())

    @property
    def result(self) -> Result | None:
        """ipmpy's account of the last solve. Its problem is the model's `solverModel`."""
        return self._session.result

    def available(self) -> bool:
        return True

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.optionsDict, twin._session, twin._built = dict(self.optionsDict), Session(), None
        return twin

    def actualSolve(self, lp: pulp.LpProblem, **options: Any) -> Any:
        began = _clocks()
        with _as_pulp_error():
            lp.solverModel = self._built = LP(**self._arguments(lp))
        return self._solve(lp, options, self.optionsDict.get("warmStart", False), began)

    def actualResolve(self, lp: pulp.LpProblem, **options: Any) -> Any:
        built, self._built = self._built, None  # so that it is built again after an error
        if built is None or lp.solverModel is not built:
            return self.actualSolve(lp, **options)
        began = _clocks()
        self.applyChanges(lp)
        self._built = built
        return self._solve(lp, options, True, began)

    def applyChanges(self, lp: pulp.LpProblem, changes: Any = None) -> None:
        """Bring `lp.solverModel` up to date. The model is read anew, whatever has changed."""
        arguments = self._arguments(lp)
        with _as_pulp_error():
            current = LP(**arguments)
        for name in arguments:
            setattr(lp.solverModel, name, getattr(current, name))

    def _options(self) -> dict[str, Any]:
        for_pulp = (*_WITHOUT_EFFECT, "logPath", "warmStart")
        given = {key: value for key, value in self.optionsDict.items() if key not in for_pulp}
        return {"crossover": True, "time_limit": self.timeLimit, **given}

    def _arguments(self, lp: pulp.LpProblem) -> dict[str, Any]:
        if self.mip and (part := discrete_part(lp)):
            raise pulp.PulpSolverError(
                f"IPMPY solves continuous models only, but this one has {part}. "
                "IPMPY(mip=False) solves its relaxation."
            )
        return translated(lp)

    def _solve(self, lp: pulp.LpProblem, extra: dict[str, Any], warm: bool, began: Any) -> Any:
        """Solve `lp.solverModel`. PuLP 3 wants a status in return, and PuLP 4 statistics."""
        lp.solver, options = self, self._options() | extra
        screen = [sys.stdout] if self.msg else []
        with _as_pulp_error(), transcript(screen, self.optionsDict.get("logPath")) as log:
            result = self._session.solve(lp.solverModel, {**log, **options}, warm)
        assign(lp, lp.solverModel, result)
        feasible = is_feasible(result, options.get("tol") or Options.tol)
        if IS_PULP_4:
            return self.buildStats(lp, statuses.in_pulp_4(result.status), feasible, start=began)
        lp.assignStatus(*statuses.in_pulp_3(result.status, feasible))
        return lp.status


def _clocks() -> Any:
    return pulp.apis.core.clocks() if IS_PULP_4 else None


@contextmanager
def _as_pulp_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise pulp.PulpSolverError(f"IPMPY: {error}") from error
