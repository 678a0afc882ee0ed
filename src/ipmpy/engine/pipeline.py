"""The course of a solve: attempts, from the quickest to the most cautious, and the result."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np

from ipmcore.base.budget import Stopped
from ipmcore.base.threads import owned_threads
from ipmcore.linalg.factory import FactorTooLarge
from ipmpy.engine import pivoting
from ipmpy.engine.doubts import confirmed
from ipmpy.engine.finding import Finding, optimal, unfinished
from ipmpy.engine.job import Job
from ipmpy.engine.reduction import Reduction
from ipmpy.engine.run import Run, predictor_corrector
from ipmpy.engine.vertex import with_vertex
from ipmpy.engine.warm import from_warm_point, warm_point
from ipmpy.errors import LimitError
from ipmpy.options import DEFAULT
from ipmpy.papers import literal, methods
from ipmpy.result import Result, Status


class Plan(NamedTuple):
    presolve: bool
    augmented: bool
    regularisation_scale: float
    description: str
    reach: float = 1  # the expected size of x, in units


PLANS = (
    Plan(True, False, 1, ""),
    Plan(False, False, 1, "without presolve"),
    Plan(False, True, 100, "on the augmented system, with more regularisation"),
)
_WORTH_ANOTHER_PLAN = (Status.INACCURATE, Status.NUMERICAL_ERROR)
_DISTANT = 1e4  # units: beyond this, an x or a bound suggests a last attempt in larger ones
_NEARLY = 1e-5  # a feasible point with a gap this small casts no doubt on the model


def solve_job(job: Job, start: Any) -> Result:
    if job.options.method != DEFAULT:
        methods.check(job.problem, job.options, start)
    if job.log:
        job.log.header(job.problem, job.options)
    with owned_threads(job.budget.threads), np.errstate(all="ignore"):
        finding = find(job, start)
        # Pivots are also the last resort of the default method.
        failed = finding.status in _WORTH_ANOTHER_PLAN and job.options.method == DEFAULT
        if job.options.crossover or failed:
            finding = with_vertex(job, finding)
        result = _result(job, finding)
    if job.log:
        job.log.summary(result)
    return result


def find(job: Job, start: Any = None) -> Finding:
    """Try the plans in turn until one gives a verdict or a limit is reached."""
    return _crossed_bounds(job) or guarded(job, partial(_search, job, start))


def _search(job: Job, start: Any) -> Finding:
    finding = job.prepare(start)
    if finding is not None:
        return finding
    finding = _try_plans(job, start)
    if finding.status == Status.OPTIMAL:
        finding = _better(finding, guarded(job, partial(confirmed, job, finding)))
    return job.review(finding)


def _try_plans(job: Job, start: Any) -> Finding:
    best = None
    if literal.applies(job.options, start):
        return guarded(job, partial(literal.attempt, job, start))
    plans = PLANS if job.options.presolve and job.can_presolve else PLANS[1:]
    method = predictor_corrector if job.options.method == DEFAULT else methods.from_scratch
    if start is not None and job.can_warm_start and job.options.method == DEFAULT:
        warm = _try_warm(job, start, plans[0])
        if warm is not None:
            return warm
    for plan in job.plans(plans):
        if best is not None:
            job.note(f"\n{best.message}\nTrying again {plan.description}.")
        best = _better(best, guarded(job, partial(_attempt, job, plan, method)))
        if best.status in _WORTH_ANOTHER_PLAN:
            best = _better(best, guarded(job, partial(_settle, job, best)))
        if best.status not in _WORTH_ANOTHER_PLAN:
            break
    assert best is not None
    if best.status in _WORTH_ANOTHER_PLAN and (reach := _reach(job, best)) > _DISTANT:
        plan = Plan(False, False, 1, "in larger units", reach)
        job.note(f"\n{best.message}\nTrying again {plan.description}.")
        best = _better(best, guarded(job, partial(_attempt, job, plan, method)))
    return best


def _reach(job: Job, failure: Finding) -> float:
    """In units and as a power of two: the size of the best x, or else of the nearest big-M."""
    if failure.answer is None or not job.has_known_objective:
        return 1
    size = np.abs(failure.answer.x / job.units.col).max(initial=1)
    if size <= _DISTANT:
        model = job.units.apply(job.model)
        sides = np.abs(np.concatenate([model.lower, model.upper, model.row_lower, model.row_upper]))
        size = sides[sides > _DISTANT].min(initial=inf)
    return float(2 ** np.round(np.log2(size))) if size < inf else 1


def _try_warm(job: Job, start: Any, plan: Plan) -> Finding | None:
    point = warm_point(job, start)
    if point is None:
        return None
    finding = pivoting.by_pivots(job, start, *point) if pivoting.applies(job) else None
    finding = finding or _attempt(job, plan, partial(from_warm_point, point))
    if finding.status not in _WORTH_ANOTHER_PLAN:
        return finding
    job.note("\nThe warm start led nowhere. Starting cold.")
    return None


def guarded(job: Job, search: Callable[[], Finding]) -> Finding:
    """Run a search, and turn the end of its time or a Ctrl-C into a finding."""
    try:
        return search()
    except Stopped:
        return unfinished("time_limit" if job.budget.timed_out else "interrupted", None)
    except KeyboardInterrupt:
        return unfinished("interrupted", None)
    except FactorTooLarge as error:
        raise LimitError(str(error)) from None


def _attempt(job: Job, plan: Plan, method: Callable[[Run], None]) -> Finding:
    reduction = Reduction.prepare(job, plan.presolve)
    if plan.reach != 1:
        reduction.enlarge_units(plan.reach)
    decided = decided_by_presolve(job, reduction)
    if decided is not None:
        return decided
    run = Run(job, reduction, plan.augmented)
    run.system.regularisation_scale = plan.regularisation_scale
    return run.execute(method)


def decided_by_presolve(job: Job, reduction: Reduction) -> Finding | None:
    """The finding, if presolve left a method nothing to do. Its word is checked like any other."""
    presolved = reduction.presolved
    if presolved is None:
        return None
    found, answer = None, None
    certificate = presolved.certificate
    if certificate is not None and presolved.verdict == "infeasible":
        found = job.verdicts.from_farkas(reduction.restore_farkas(certificate))
    elif certificate is not None:
        found = job.verdicts.from_ray(reduction.restore_ray(certificate))
    elif reduction.model.A.n_rows or reduction.model.A.n_cols:
        return None
    else:
        answer = job.assess(*reduction.restore(np.empty(0), np.empty(0)))
        found = optimal(answer) if answer.error <= job.options.tol else None
    return found or unfinished("stalled", answer, "the outcome of presolve did not verify")


def _settle(job: Job, failure: Finding) -> Finding:
    """A run may have failed because there is no solution."""
    answer, tol = failure.answer, job.options.tol
    verdict = None
    if answer is None or answer.primal > tol or answer.gap > _NEARLY:
        verdict = job.verdicts.infeasible()
    if verdict is None and (answer is None or answer.dual > tol or answer.gap > _NEARLY):
        verdict = job.verdicts.unbounded
    return verdict or failure


def _better(earlier: Finding | None, later: Finding) -> Finding:
    """The later status, with the more accurate of the two points."""
    if earlier is None or earlier.answer is None or later.certificate is not None:
        return later
    if later.answer is not None and later.answer.error <= earlier.answer.error:
        return later
    if later.status in _WORTH_ANOTHER_PLAN:
        return earlier
    return unfinished(later.status, earlier.answer)


def _crossed_bounds(job: Job) -> Finding | None:
    problem = job.problem
    for kind, name, lower, upper in (
        ("column", problem.col_name, problem.lower, problem.upper),
        ("row", problem.row_name, problem.row_lower, problem.row_upper),
    ):
        crossed = lower > upper
        if crossed.any():
            k = int(crossed.argmax())
            message = (
                f"Infeasible: {kind} {name(k)!r} has the lower bound {lower[k]:.17g}, "
                f"above its upper bound {upper[k]:.17g}."
            )
            return Finding(Status.INFEASIBLE, message, certificate=np.zeros(problem.n_rows))
    return None


def _result(job: Job, finding: Finding) -> Result:
    problem, answer = job.problem, finding.answer
    result = Result(
        status=finding.status,
        message=finding.message,
        x=np.full(problem.n_cols, nan) if answer is None else answer.x,
        y=np.full(problem.n_rows, nan) if answer is None else job.sense * answer.y + 0.0,
        s=np.full(problem.n_cols, nan) if answer is None else job.sense * answer.s + 0.0,
        objective=nan if answer is None else job.sense * job.objective(answer) + 0.0,
        iterations=job.iterations,
        outer_iterations=job.outer_iterations,
        certificate=finding.certificate,
        history=job.history,
        timings=job.timings,
        linear_solver=job.linear_solver,
        row_names=problem.row_names,
        col_names=problem.col_names,
    )
    if answer is not None:
        result.primal_residual, result.dual_residual = answer.primal, answer.dual
        result.gap = answer.gap
    if finding.basis is not None:
        result.row_status, result.col_status, result.pivots = finding.basis
    if finding.status == Status.UNBOUNDED:
        result.objective, result.dual_residual, result.gap = -job.sense * inf, nan, nan
        result.y, result.s = result.y + nan, result.s + nan
    elif finding.certificate is not None:
        result.certificate = job.sense * finding.certificate + 0.0
    result.timings["total"] = job.budget.elapsed
    return result
