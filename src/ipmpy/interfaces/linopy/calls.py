"""Solves and explains a linopy model through linopy's public names alone."""

from __future__ import annotations

import sys
from os import PathLike
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from ipmpy import explain
from ipmpy.errors import InputError
from ipmpy.interfaces.assembly import respelled
from ipmpy.interfaces.linopy.files import read_start
from ipmpy.interfaces.linopy.translation import Translation
from ipmpy.interfaces.session import Session
from ipmpy.interfaces.transcript import transcript
from ipmpy.io import write_basis, write_solution
from ipmpy.problems import QP
from ipmpy.result import Result, Status
from ipmpy.verification import verify

File = str | PathLike[str] | None

# linopy makes a new solver object for each solve, so the workspace stays with the model.
_sessions: WeakKeyDictionary[Any, Session] = WeakKeyDictionary()


def solve(model: Any, **options: Any) -> Result:
    """Solve a linopy model, and put the status, the solution and the dual values into it.

    Args:
        model: The `linopy.Model`, which for a PyPSA network is `n.optimize.create_model()`.
        **options: Those of `ipmpy.solve`; `log_to_console` and `warm_start`; and linopy's
            `log_fn`, `solution_fn`, `basis_fn` and `warmstart_fn`.

    Returns:
        ipmpy's own account of the solve.
    """
    model.solver = None
    model.reset_solution()
    translation = Translation(model)
    result = run(session_of(model), translation, **options)
    model.assign_result(translation.answer(result))
    return result


def conflict(model: Any, *, time_limit: float | None = None) -> explain.Conflict:
    """The constraints and bounds that make a linopy model infeasible, or its improving ray.

    They are named by their coordinates. The model is solved first if it has not been.
    """
    translation = Translation(model)
    problem, result = translation.named(model), session_of(model).result
    if result is not None:
        fits = (result.n_rows, result.n_cols) == problem.A.shape
        if result.certificate is None or not fits or not verify(problem, result):
            result = None  # the model may have changed since
    return explain.conflict(problem, result, time_limit=time_limit)


def session_of(model: Any) -> Session:
    return _sessions.setdefault(model, Session())


def run(
    session: Session,
    translation: Translation,
    *,
    log_fn: File = None,
    solution_fn: File = None,
    basis_fn: File = None,
    warmstart_fn: File = None,
    warm_start: bool = False,
    log_to_console: bool = True,
    verbose: bool = True,
    **options: Any,
) -> Result:
    """One solve, with the log and the files that were asked for."""
    with_files = solution_fn or basis_fn or warmstart_fn
    problem = translation.numbered() if with_files else translation.problem
    if basis_fn:
        if isinstance(problem, QP):
            raise InputError("a QP has no basis: give solution_fn, and start from that file")
        options = {"crossover": True, **options}
    start = read_start(problem, Path(warmstart_fn)) if warmstart_fn else None
    with transcript([sys.stdout] if verbose and log_to_console else [], log_fn) as log:
        result = session.solve(problem, {**log, **respelled(options)}, warm_start, start)
    if solution_fn:
        write_solution(problem, result, solution_fn)
    if basis_fn and result.status == Status.OPTIMAL:
        write_basis(problem, result, basis_fn)
    return result
