"""What an LCCO needs beyond an LP: a point where f exists, units for f, and a watch on them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ipmcore.base.budget import Budget
from ipmcore.check.check import Accuracy
from ipmcore.ipm.interior_start import interior_start
from ipmcore.ipm.iterate import Iterate
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.model import Vector
from ipmcore.transform.form import StandardForm
from ipmcore.transform.smooth import SmoothObjective
from ipmpy import arrays
from ipmpy.engine.callables import Callables
from ipmpy.engine.convexity import curvature_fault, wrong_shape
from ipmpy.engine.derivatives import check_derivatives
from ipmpy.engine.finding import Finding
from ipmpy.engine.job import Job
from ipmpy.engine.reduction import Reduction
from ipmpy.engine.warm import start_parts
from ipmpy.engine.watch import Watch
from ipmpy.errors import InputError
from ipmpy.options import Options
from ipmpy.problems import LCCO
from ipmpy.result import Result, Status

if TYPE_CHECKING:
    from ipmpy.engine.pipeline import Plan

PUSH = 1e-2  # units by which a given start is moved inside a bound
# Where f flattens out, as x^4 does, its unit stops at this share of the start's or of 1.
LEAST_SLOPE_SHARE = 1e-6
# Negative curvature that changes a slope by less than this share over a unit is noise, such as
# finite differences leave.
CURVATURE_NOISE = 1e-6
RUNAWAY = 1e6  # units
MAX_EXPONENT = 1000


class LccoJob(Job):
    """The model holds the constraints, and `function` the objective.

    Attributes:
        origin: Where the next run starts. The unit of f is its typical slope there.
        fault: The negative curvature that was found, in words.
        reach: The largest entry of any iterate, in units.
    """

    problem: LCCO
    can_presolve = False  # its reductions need to know the objective
    can_warm_start = False  # a start gives `origin` instead
    has_known_objective = False
    finisher = Watch

    def __init__(self, problem: LCCO, options: Options, budget: Budget) -> None:
        super().__init__(problem, options, budget)
        self.function = Callables(problem)
        self.fault, self.reach = "", 0.0
        self._given: Vector | None = None
        self._keeps_origin = self._restarting = False

    def prepare(self, start: Any) -> Finding | None:
        self._given = _primal_part(start, self.problem.n)
        if not self.function.is_defined(self.origin):
            infeasible = self.verdicts.infeasible()
            if infeasible:
                return infeasible
            raise InputError(
                f"{self.function.undefined_part(self.origin)} is not finite at any starting point "
                "that was tried. Give bounds within which it is, or a start at which it is."
            )
        self._start_at(self.origin, self._keeps_origin or self._given is not None)
        if self.options.check_derivatives:
            check_derivatives(self.function, self.origin, np.minimum(self.units.col, 1))
        return None if self.is_convex_at(self.origin) else self._not_convex(None)

    def restart(self, x: Vector) -> None:
        """Have the present plan tried again from x, in the units that f has there."""
        self._start_at(x, True)
        self._restarting = True

    def plans(self, usual: Iterable[Plan]) -> Iterator[Plan]:
        for plan in usual:
            yield plan
            while self._restarting:
                self._restarting = False
                yield plan._replace(description="from there, in new units")

    def review(self, finding: Finding) -> Finding:
        answer = finding.answer
        stopped = finding.status in (Status.TIME_LIMIT, Status.INTERRUPTED)
        if self.fault or (answer is not None and not stopped and not self.is_convex_at(answer.x)):
            return self._not_convex(answer)
        if stopped or finding.status in (Status.OPTIMAL, Status.INFEASIBLE):
            return finding
        return replace(finding, message=f"{finding.message} {self._advice()}".rstrip())

    def remember(self) -> None:
        """The first analysis is of a diagonal Hessian, and fits its form only while that holds."""
        if self._first_blocks and self._first_blocks.form.objective.off_diagonal is None:
            super().remember()

    def standard_form(self, reduction: Reduction) -> StandardForm:
        form, col = StandardForm(reduction.model), reduction.restore_ray(np.ones(self.problem.n))
        form.objective = SmoothObjective(form, self.function, col, reduction.objective_factor)
        return form

    def cold_start(self, system: NewtonSystem, point: Iterate) -> bool:
        return interior_start(system, point, self.origin, self._keeps_origin)

    def assess(self, x: Vector, y: Vector) -> Accuracy:
        return self.measure(self.function.inside(x), y)

    def measure(self, x: Vector, y: Vector, s: Vector | None = None) -> Accuracy:
        """The errors of the QP that agrees with f at x, in the unit that f has there."""
        least_slope = self.least_slope
        if not self.function.is_defined(x):
            return Accuracy(self.model, self.units, x, y, s, np.full(len(x), np.nan), np.nan)
        (value, gradient), H = self.function.first_order(x), self.function.whole_hessian(x)
        bend = H.dot(self.function.inside(x))
        # A constant in f must not loosen the test of the gap.
        terms = float(np.abs(gradient * x).sum() + abs((bend * x).sum()))
        counted = min(max(value, -terms), terms)
        offset = self.model.offset + (value - counted)
        model = replace(self.model, c=gradient - bend, H=H, offset=offset)
        units = replace(self.units, objective=1 / max(_median(self.slopes(x, True)), least_slope))
        return Accuracy(model, units, x, y, s, value=counted)

    @cached_property
    def origin(self) -> Vector:
        for x in self._candidates():
            if self.function.is_defined(x):
                break
        return x

    @cached_property
    def least_slope(self) -> float:
        slope = self.typical_slope(self.origin) if self.function.is_defined(self.origin) else 0
        return LEAST_SLOPE_SHARE * min(slope or 1, 1)

    def slopes(self, x: Vector, while_linear: bool = False) -> Vector:
        """For each variable that f depends on, how much f changes when it moves by its unit.

        With `while_linear`, the move ends where the slope would have doubled, if that is sooner.
        """
        col, (_, gradient) = self.units.col, self.function.first_order(x)
        curvature = self.function.hessian(x)[0]
        room = np.minimum(np.minimum(x - self.model.lower, self.model.upper - x), col)
        rates = np.maximum(np.abs(gradient), curvature * room)
        slopes = rates * (np.fmin(col, rates / np.abs(curvature)) if while_linear else col)
        return slopes[(slopes > 0) & ~self.function.fixed]

    def typical_slope(self, x: Vector) -> float:
        return _median(self.slopes(x))

    def is_convex_at(self, x: Vector) -> bool:
        if not self.fault and self.function.is_defined(x):
            col, (_, gradient) = self.units.col, self.function.first_order(x)
            slopes = np.abs(gradient) + self.typical_slope(x) / col
            allowance = CURVATURE_NOISE * slopes / (col + np.abs(x))
            self.fault = curvature_fault(self, self.function.whole_hessian(x), "hess(x)", allowance)
        return not self.fault

    def _start_at(self, x: Vector, keep: bool) -> None:
        slope = max(self.typical_slope(x) or 1, self.least_slope)
        exponent = np.clip(np.round(np.log2(slope)), -MAX_EXPONENT, MAX_EXPONENT)
        self.units = replace(self.units, objective=float(2**-exponent))
        self.origin, self._keeps_origin = x, keep

    def _candidates(self) -> Iterator[Vector]:
        """The user's start, a point near 0, and for an f that needs the rows, a feasible point."""
        if self._given is not None:
            yield self._pushed_inside(self._given, PUSH)
            yield self.function.inside(self._given)
        for share in (1, PUSH):
            yield self._pushed_inside(np.zeros(self.problem.n), share)
        yield self._pushed_inside(np.ones(self.problem.n), PUSH)
        if self.problem.n_rows and isinstance(self.verdicts.feasibility, Accuracy):
            self._keeps_origin = True
            yield self.function.inside(self.verdicts.feasibility.x)

    def _pushed_inside(self, x: Vector, share: float) -> Vector:
        lower, upper = self.model.lower, self.model.upper
        nearest = np.minimum(np.maximum(x, lower), upper)
        unit = np.maximum(np.minimum(self.units.col, 1), PUSH**4 * np.abs(nearest))
        margin = share * np.minimum(unit, (upper - lower) / 2)
        return self.function.inside(np.minimum(np.maximum(x, lower + margin), upper - margin))

    def _not_convex(self, answer: Accuracy | None) -> Finding:
        message = f"Not solved: {wrong_shape(self, self.fault)}."
        answer = answer or self.assess(self.origin, np.zeros(self.problem.n_rows))
        return Finding(Status.NUMERICAL_ERROR, message, answer)

    def _advice(self) -> str:
        if self.reach > RUNAWAY:
            return "x grew very large, so the problem may be unbounded; callables cannot prove it."
        if self.options.check_derivatives or self.options.max_iterations is not None:
            return ""
        return "A wrong jac or hess can cause this; check_derivatives=True tests them."


def _median(values: Vector) -> float:
    middle = (len(values) - 1) // 2
    return float(np.partition(values, middle)[middle]) if len(values) else 0.0


def _primal_part(start: Any, n: int) -> Vector | None:
    """The x of a Result, of a tuple (x, y, s), or a bare x. A failed Result may hold none."""
    if isinstance(start, Result) and not np.isfinite(start.x).all():
        return None
    x, _, _ = start_parts(start, is_lcp=False)
    return None if x is None else arrays.finite_vector(x, "the start's x", n)
