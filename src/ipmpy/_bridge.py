"""The one way into the core's driver: options become settings, and a solution a result."""

from __future__ import annotations

from contextlib import ExitStack
from math import nan
from typing import Any

import numpy as np

from ipmcore.driver.verifier import Verifier
from ipmcore.driver.workspace import Workspace
from ipmcore.model.model import Model
from ipmcore.model.settings import Settings, Start
from ipmcore.model.solution import Refusal, Solution
from ipmpy import _messages, _methods, _starts
from ipmpy._basis import statuses
from ipmpy._convexity import convexified
from ipmpy.errors import out_of_memory
from ipmpy.log import Log, open_log
from ipmpy.options import FIRST_ORDER, HOST_DEFAULTS, PAPERS, RULES, Options
from ipmpy.problems import QP, Problem
from ipmpy.result import Iteration, Result

__all__ = ["Verifier", "solve", "workspace_for"]

# The options that the core takes as they are.
_PASSED_ON = RULES.keys() - {"kernel", "verbose", "log_file", "callback", "observer"}
_DEFAULT_SETTINGS = Settings(record=Iteration)
_HOST_SETTINGS = Settings(record=Iteration, noise=HOST_DEFAULTS.noise)


def workspace_for(options: Options) -> Workspace:
    given = vars(options)
    if not given:
        return Workspace(_DEFAULT_SETTINGS)
    if options is HOST_DEFAULTS:
        return Workspace(_HOST_SETTINGS)
    settings = {name: given[name] for name in _PASSED_ON & given.keys() if given[name] is not None}
    if options.method in PAPERS or options.kernel is not None:
        settings |= _methods.kernel_settings(options)
    watched = options.kernel or options.beta or options.callback or options.observer
    chosen = options.linear_solver != "auto" or options.max_iterations is not None
    return Workspace(Settings(record=Iteration, must_iterate=bool(watched or chosen), **settings))


def solve(
    workspace: Workspace | None,
    problem: Problem,
    options: Options,
    start: Any,
    may_convexify: bool = True,
) -> Result:
    """Without a workspace, nothing is kept."""
    workspace, given_start = workspace or workspace_for(options), start
    try:
        problem, model = problem._with_model()
        if options.method == FIRST_ORDER:
            _methods.check_first_order(problem)
        if options.method in PAPERS:
            _methods.check(problem, options, start)
            is_used = start is not None and not (options.xi_p or options.xi_d)
            start = _starts.interior_start(problem, model, start) if is_used else None
        elif start is not None:
            start = _starts.warm_start(problem, model, start)
        if (vars(options) and options.is_watched) or model.callables is not None:
            return _watched_solve(workspace, problem, options, model, start)
        return _result(workspace.solve(model, start), problem, options)
    except Refusal as refusal:
        if refusal.args[0] == "not convex" and isinstance(problem, QP) and may_convexify:
            convex = convexified(problem, options.noise != "exact")
            if convex is not None:
                result = solve(workspace, convex.problem, options, given_start, False)
                return convex.restore(result, problem)
        raise _messages.refusal(problem, options, *refusal.args) from None
    except MemoryError as error:
        raise out_of_memory(error) from None


def _watched_solve(
    workspace: Workspace, problem: Problem, options: Options, model: Model, start: Start | None
) -> Result:
    """A solve that calls Python. An LCCO may be evaluated where it overflows."""
    with ExitStack() as stack, np.errstate(all="ignore"):
        log = open_log(options, stack)
        if log:
            log.header(problem, model, options)
        observer = _Observer(problem, options, log) if options.is_watched else None
        result = _result(workspace.solve(model, start, observer), problem, options)
        if log:
            log.summary(result)
    return result


class _Observer:
    def __init__(self, problem: Problem, options: Options, log: Log | None) -> None:
        self.problem, self.options, self.log = problem, options, log

    def iteration(self, record: Iteration, point: Any) -> bool:
        if self.log:
            self.log.iteration(record)
        callback, observer = self.options.callback, self.options.observer
        stop = bool(callback(record)) if callback is not None else False
        return (observer is not None and bool(observer(record, point))) or stop

    def note(self, code: str, *details: Any) -> None:
        if self.log:
            self.log.is_first_order |= code == "first order"
            self.log.note(_messages.news(self.problem, code, *details))


def _result(solution: Solution, problem: Problem, options: Options) -> Result:
    answer, reason = solution.answer, solution.reason
    message = None if solution.remarks else _messages.PLAIN.get(reason)
    if answer is None:
        x, y, s = (np.full(k, nan) for k in (problem.n_cols, problem.n_rows, problem.n_cols))
        primal = dual = gap = nan
    else:
        x, y, s = answer.x, answer.y, answer.s
        primal, dual, gap = answer.primal, answer.dual, answer.gap
    row_status = col_status = None
    if solution.basis is not None:
        basis = statuses(solution.basis)
        col_status, row_status = basis[: len(x)], basis[len(x) :]
    result = object.__new__(Result)  # the constructor's 21 keywords cost as much as an iteration
    result.__dict__ = {
        "status": _messages.STATUSES[reason],
        "message": message or _messages.message(solution, problem, options),
        "x": x,
        "y": y,
        "s": s,
        "objective": solution.objective,
        "iterations": solution.iterations,
        "outer_iterations": solution.outer_iterations,
        "primal_residual": primal,
        "dual_residual": dual,
        "gap": gap,
        "certificate": solution.certificate,
        "history": solution.history,
        "timings": solution.timings,
        "linear_solver": solution.linear_solver,
        "row_names": problem.row_names and problem.row_names.copy(),
        "col_names": problem.col_names and problem.col_names.copy(),
        "row_status": row_status,
        "col_status": col_status,
        "pivots": solution.pivots,
        "error": None,
    }
    return result
