"""ipmpy as a solver of the qpsolvers package: `qpsolvers.solve_qp(..., solver="ipmpy")`."""

from __future__ import annotations

import threading
from importlib import import_module
from math import inf
from time import perf_counter
from typing import Any

import numpy as np
import qpsolvers
import scipy.sparse as sp

from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError, OptionError
from ipmpy.interfaces.assembly import Rows, respelled, stacked
from ipmpy.interfaces.registration import register
from ipmpy.interfaces.session import Session
from ipmpy.problems import QP
from ipmpy.result import Result, Status

__all__ = ["solve_problem"]

# qpsolvers has no solver object, so each thread keeps the workspace of its last call. That pays in
# a loop over small problems; beyond this many nonzeros it would only hold on to memory.
KEPT_NONZEROS = 100_000
_kept = threading.local()


class ProblemError(qpsolvers.ProblemError, InputError):
    """Bad data. qpsolvers documents both its own error and `ValueError` for it."""


class ParamError(qpsolvers.ParamError, OptionError):
    """A bad option."""


def solve_problem(
    problem: qpsolvers.Problem, initvals: Any = None, verbose: bool = False, **options: Any
) -> qpsolvers.Solution:
    """What `qpsolvers.solve_problem(problem, solver="ipmpy")` calls.

    Args:
        problem: The QP, with dense or sparse matrices.
        initvals: A guess at x. If it is the x of the last call, its multipliers are used too.
        verbose: Whether to print the log.
        **options: Those of `ipmpy.solve`.

    Returns:
        The solution, which is `found` only if it is optimal. `extras["result"]` is ipmpy's
        `Result`, with the certificate of an infeasible or unbounded problem.
    """
    began = perf_counter()
    session = vars(_kept).pop("session", None) or Session()  # a callback may solve a QP too
    try:
        qp, n_inequalities = _translated(problem)
        start = None if initvals is None else _start(initvals, qp, session.optimum)
        built = perf_counter()
        result = session.solve(qp, {"verbose": verbose, **respelled(options)}, start=start)
    except OptionError as error:
        raise ParamError(str(error)) from error
    except InputError as error:
        raise ProblemError(str(error)) from error
    if qp.A.nnz + qp.Q.nnz + qp.n_cols <= KEPT_NONZEROS:
        _kept.session = session
    solution = _solution(problem, result, n_inequalities)
    solution.build_time, solution.solve_time = built - began, perf_counter() - built
    return solution


def _translated(problem: qpsolvers.Problem) -> tuple[QP, int]:
    """The QP, whose rows are those of G and then those of A, and the number of the former."""
    P, q, G, h, A, b, lb, ub = problem.unpack()
    q = arrays.finite_vector(q, "q")
    n = len(q)
    P = _matrix(P, "P", n)
    if P.shape[0] != n:
        raise InputError(f"P must have shape ({n}, {n}) to match q, but has shape {P.shape}")
    G, h = _rows(G, h, "G", "h", n)
    A, b = _rows(A, b, "A", "b", n)
    rows = stacked(
        Rows.at_most(G, arrays.bound_vector(h, "h", len(h), inf)),
        Rows.equal(A, arrays.finite_vector(b, "b")),
    )
    lower, upper = arrays.bound_vector(lb, "lb", n, -inf), arrays.bound_vector(ub, "ub", n, inf)
    return QP(P, q, **rows, lower=lower, upper=upper), len(h)


def _matrix(values: Any, name: str, n: int) -> Any:
    """Checked for its width, and left dense if it is dense."""
    if not sp.issparse(values):
        values = np.atleast_2d(arrays.real_array(values, name, copy=False))
    if values.ndim != 2 or values.shape[1] != n:
        raise InputError(f"{name} must have {n} columns to match q, but has shape {values.shape}")
    if not sp.issparse(values) and np.isfinite(values).all():
        return values
    return arrays.matrix(values, name, n)  # which names an entry that is not finite


def _rows(matrix: Any, side: Any, name: str, side_name: str, n: int) -> tuple[Any, Vector]:
    if matrix is None and side is None:
        return np.empty((0, n)), np.empty(0)
    if matrix is None or side is None:
        raise InputError(f"{name} and {side_name} must be given together")
    matrix = _matrix(matrix, name, n)
    return matrix, arrays.vector(side, side_name, matrix.shape[0])


def _start(initvals: Any, qp: QP, last: Result | None) -> Any:
    x = _with_residuals(arrays.finite_vector(np.ravel(initvals), "initvals"), qp)
    if len(x) != qp.n_cols:
        raise InputError(f"initvals has {len(x)} entries, but {qp.n_cols} are needed")
    if last is not None and last.n_rows == qp.n_rows and np.array_equal(last.x, x):
        return last
    return x


def _with_residuals(x: Vector, qp: QP) -> Vector:
    """For a sparse R, `solve_ls` adds the variables Rx - s, and leaves them out of `initvals`."""
    n, added = len(x), qp.n_cols - len(x)
    if not 0 < added <= qp.n_rows or (qp.A[-added:, n:] + sp.identity(added)).count_nonzero():
        return x
    return np.append(x, qp.A[-added:, :n] @ x - qp.row_upper[-added:])


def _solution(problem: qpsolvers.Problem, result: Result, n_inequalities: int) -> Any:
    solution = qpsolvers.Solution(problem)
    solution.extras = {"result": result, "status": str(result.status)}
    solution.found = result.status == Status.OPTIMAL
    if solution.found:
        solution.x, solution.obj = result.x.copy(), result.objective
        # qpsolvers adds its multipliers' terms to the objective, where ipmpy subtracts them.
        solution.z, solution.y = np.split(0.0 - result.y, [n_inequalities])
        has_box = problem.lb is not None or problem.ub is not None
        solution.z_box = 0.0 - result.s if has_box else np.empty(0)
    return solution


def _add_name() -> None:
    """qpsolvers has no function that adds to its tables of solvers."""
    import_module("qpsolvers.solve_problem").solve_function["ipmpy"] = solve_problem
    for names in (qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers):
        if "ipmpy" not in names:
            names.append("ipmpy")


register(qpsolvers, _add_name, checked="4.13", instead="ipmpy.interfaces.qpsolvers.solve_problem")
