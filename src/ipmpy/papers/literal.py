"""Run a method as its paper states it: no presolve, no scaling, and no second attempt."""

from __future__ import annotations

from typing import Any

import numpy as np

from ipmcore.ipm.papers.barrier_start import open_boxes, place
from ipmpy.engine.finding import Finding
from ipmpy.engine.job import Job
from ipmpy.engine.reduction import Reduction
from ipmpy.engine.run import Run
from ipmpy.options import ALGEBRAIC, DEFAULT, PATH_FOLLOWING, Options
from ipmpy.papers import methods
from ipmpy.papers.lcp_map import Inequalities
from ipmpy.papers.start import interior_start
from ipmpy.result import Status

# When the paper's rule ends a run, the answer is optimal if its relative error is within tol or
# this multiple of eps, since x's may be several times n mu; but never beyond the loosest error.
EPS_MARGIN = 10
LOOSEST_ERROR = 1e-2
RULE_MET = "the paper's stopping rule was met"


def applies(options: Options, start: Any) -> bool:
    """A start or an eps would mean something else on a scaled model."""
    given = (start, options.eps, options.xi_p, options.xi_d)
    return options.method != DEFAULT and any(value is not None for value in given)


def attempt(job: Job, start: Any) -> Finding:
    options, reduction = job.options, Reduction(job.model)
    from_xi = bool(options.xi_p or options.xi_d)
    point = None if start is None or from_xi else interior_start(job, start)
    if from_xi:
        stage = Inequalities(reduction.model)
        reduction.model = stage.model
        reduction.stages.append(stage)

    def method(run: Run) -> None:
        if from_xi:
            place(run.point, *_xi(run))
            methods.build(run, run.point.mu or 1, "follow").run()
        elif point is not None:
            run.point.load(*point)
            open_boxes(run.point)
            methods.build(run, _first_mu(run), _residual_rule(options)).run()
        else:
            methods.from_scratch(run)
        if run.termination.outcome == "converged":
            run.referee.verdict = _conclusion(run, point is not None)

    return Run(job, reduction).execute(method)


def _xi(run: Run) -> tuple[float, float]:
    """A missing xi_d is the safe max(xi_p ||Me||, ||q||), and a missing xi_p is max(1, ||q||)."""
    options, model = run.job.options, run.reduction.model
    rows, columns = np.ones(model.A.n_rows), np.ones(model.A.n_cols)
    q = np.abs(np.r_[model.c, model.row_lower]).max(initial=0)
    row_sums = np.r_[model.reduced_costs(columns, rows) - model.c, model.A.dot(columns)]
    xi_p = options.xi_p or max(1, q)
    return xi_p, options.xi_d or max(xi_p * np.abs(row_sums).max(initial=0), q) or 1


def _first_mu(run: Run) -> float:
    options = run.job.options
    return options.mu0 or (1 if options.step == "ratio_frozen" else run.point.mu) or 1


def _residual_rule(options: Options) -> str:
    if options.method == ALGEBRAIC:
        return "remove"
    feasible = options.method == PATH_FOLLOWING and (options.eps or options.step == "ratio_frozen")
    return "ignore" if feasible else "follow"


def _conclusion(run: Run, has_start: bool) -> Finding:
    """Check the point at which the paper's rule stopped."""
    job, options = run.job, run.job.options
    answer = job.assess(*run.reduction.restore(*run.point.solution()))
    allowed = max(options.tol, min(EPS_MARGIN * (options.eps or 0), LOOSEST_ERROR))
    outcome = f"{RULE_MET}, with a relative error of {answer.error:.1e}"
    if answer.error <= allowed:
        return Finding(Status.OPTIMAL, f"Solved: {outcome} on the original data.", answer)
    advice = "Lower eps, or leave it out."
    kept_residuals = has_start and _residual_rule(options) == "ignore"
    if kept_residuals and run.point.primal_infeasibility + run.point.dual_infeasibility > allowed:
        advice = "The start is infeasible, and the paper's steps leave it so. Leave out eps."
    return Finding(Status.INACCURATE, f"Not solved: {outcome}. {advice}", answer)
