"""What a host's solver object remembers between solves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ipmpy.options import HOST_OPTIONS, PAPERS
from ipmpy.problems import Problem
from ipmpy.result import Iteration, Result, Status
from ipmpy.solvers import LCCOSolver


class Session:
    """Keeps the solver, which has the workspace, and the last optimum, for a warm start."""

    def __init__(self) -> None:
        self.solver: LCCOSolver | None = None
        self.result: Result | None = None
        self.optimum: Result | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"solver": None}  # a copy makes its own workspace

    def solve(
        self, problem: Problem, options: Mapping[str, Any], warm: bool = False, start: Any = None
    ) -> Result:
        """Solve from `start`, or else from the last optimum if `warm`.

        Raises:
            KeyboardInterrupt: On Ctrl-C. As a status, it would let the caller's loop go on.
        """
        if callable(options.get("callback")):
            options = {**options, "callback": _Relay(options["callback"])}
        solver = LCCOSolver(**{**HOST_OPTIONS, **options})
        if self.solver is None or self.solver.options != solver.options:
            self.solver = solver
        relay = self.solver.options.callback
        if isinstance(relay, _Relay):
            relay.stopped = False
        if start is None and warm and solver.options.method not in PAPERS:  # theirs is centred
            start = self.optimum
        self.result = None
        self.result = result = self.solver.solve(problem, start)
        if result.status == Status.OPTIMAL:
            self.optimum = result
        if result.status == Status.INTERRUPTED and not getattr(relay, "stopped", False):
            raise KeyboardInterrupt
        return result


@dataclass
class _Relay:
    """Notes whether the user's callback asked to stop, which has the same status as Ctrl-C."""

    callback: Callable[[Iteration], Any]
    stopped: bool = field(default=False, compare=False)

    def __call__(self, record: Iteration) -> bool:
        self.stopped = bool(self.callback(record))
        return self.stopped
