"""One solve: its data, its budget, and the steps that differ between problem classes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from time import perf_counter
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ipmcore.base.budget import Budget
from ipmcore.check.certificates import Proof
from ipmcore.check.check import Accuracy
from ipmcore.ipm.iterate import Iterate
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.ipm.start import least_squares_start
from ipmcore.kkt.choice import choose_kkt
from ipmcore.kkt.solver import KKTSolver
from ipmcore.model import Scaling, Vector
from ipmcore.transform.equilibration import equilibrate
from ipmcore.transform.form import StandardForm
from ipmpy.engine.finding import Finding
from ipmpy.engine.memory import Memory
from ipmpy.engine.verdicts import Verdicts
from ipmpy.log import Log
from ipmpy.options import Options
from ipmpy.problems import Problem
from ipmpy.result import Iteration

if TYPE_CHECKING:
    from ipmpy.engine.pipeline import Plan
    from ipmpy.engine.reduction import Reduction
    from ipmpy.engine.referee import Referee
    from ipmpy.engine.run import Run


class Job:
    """Serves LP and QP as it stands. Other classes override what differs."""

    finisher: ClassVar[type[Referee] | None] = None  # the default method's referee, if special
    can_presolve = True
    can_warm_start = True
    has_known_objective = True  # the model holds all of it, so a ray proves unboundedness

    def __init__(self, problem: Problem, options: Options, budget: Budget) -> None:
        self.problem, self.options, self.budget = problem, options, budget
        self.model = problem.to_model()
        self.sense = -1.0 if problem.maximize else 1.0
        self.log = Log() if options.verbose else None
        self.timings: dict[str, float] = {}
        self.history: list[Iteration] = []
        self.iterations = self.outer_iterations = 0
        self.linear_solver = "none"
        self.memory = Memory()
        self._settings = (options.linear_solver, budget.threads)
        self._first_blocks: KKTSolver | None = None

    @cached_property
    def units(self) -> Scaling:
        """The equilibration of the user's model, in which every tolerance is measured."""
        with self.phase("scaling"):
            return equilibrate(self.model)

    @cached_property
    def verdicts(self) -> Verdicts:
        return Verdicts(self)

    @property
    def certificate_length(self) -> int:
        return self.problem.n_rows

    def check_farkas(self, certificate: Vector) -> Proof:
        return self.verdicts.prover.farkas(certificate)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        started = perf_counter()
        try:
            yield
        finally:
            self.charge(name, perf_counter() - started)

    def charge(self, name: str, seconds: float) -> None:
        self.timings[name] = self.timings.get(name, 0.0) + seconds

    def note(self, text: str) -> None:
        if self.log:
            self.log.note(text)

    def begin(self, run: Run) -> None:
        """Told of each run, for a subclass that watches the iterates."""

    def prepare(self, start: Any) -> Finding | None:
        """Checks and preparations before the first attempt. A finding ends the solve."""
        return None

    def plans(self, usual: Iterable[Plan]) -> Iterable[Plan]:
        """The attempts to make. The next is asked for only after a failure."""
        return usual

    def review(self, finding: Finding) -> Finding:
        """The last word on the outcome."""
        return finding

    def objective(self, answer: Accuracy) -> float:
        return answer.objective

    def standard_form(self, reduction: Reduction) -> StandardForm:
        return StandardForm(reduction.model)

    def blocks(self, form: StandardForm, augmented: bool = False) -> KKTSolver:
        blocks = None if augmented else self.memory.take(self._settings, form, self.budget)
        if blocks is not None:
            self.note("The pattern is unchanged, so its analysis is reused")
        else:
            blocks = choose_kkt(form, self.options.linear_solver, self.budget, augmented)
        if not augmented and self._first_blocks is None:
            self._first_blocks = blocks
        return blocks

    def remember(self) -> None:
        """Leave the analysis for the solver's next solve."""
        if self._first_blocks is not None:
            self.memory.keep(self._settings, self._first_blocks)

    def cold_start(self, system: NewtonSystem, point: Iterate) -> bool:
        return least_squares_start(system, point)

    def assess(self, x: Vector, y: Vector) -> Accuracy:
        """Measure a point of the user's model, after moving x within its bounds."""
        inside = np.minimum(np.maximum(x, self.model.lower), self.model.upper)
        return self.measure(inside, y)

    def measure(self, x: Vector, y: Vector, s: Vector | None = None) -> Accuracy:
        return Accuracy(self.model, self.units, x, y, s)
