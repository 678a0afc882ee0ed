"""`solve_qp`: a QP in the arguments of the qpsolvers package."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ipmcore.base.algebra import stacked, zero_matrix
from ipmcore.base.matrix import Matrix
from ipmpy import _bridge, arrays
from ipmpy.errors import InputError, OptionError
from ipmpy.options import HOST_DEFAULTS, HOST_OPTIONS, PAPERS
from ipmpy.problems import QP
from ipmpy.result import Result
from ipmpy.solvers import solve


def solve_qp(
    P: Any,
    q: ArrayLike,
    G: Any = None,
    h: ArrayLike | None = None,
    A: Any = None,
    b: ArrayLike | None = None,
    lb: ArrayLike | None = None,
    ub: ArrayLike | None = None,
    solver: str | None = None,
    initvals: ArrayLike | None = None,
    verbose: bool = False,
    **options: Any,
) -> Result:
    """Minimise x'Px/2 + q'x subject to Gx <= h, Ax = b and lb <= x <= ub.

    Args:
        P, q: The objective. P is the whole symmetric matrix, dense or sparse.
        G, h: The inequalities. A vector G is one row.
        A, b: The equations. A vector A is one row.
        lb, ub: The bounds. Without them x is free.
        solver: None or "ipmpy".
        initvals: A guess at x. The constraints that are active there are tried first.
        verbose: Whether to print the log.
        **options: Those of `solve`.

    Returns:
        A `Result`, whose `y` has the rows of G and then those of A. The multipliers that qpsolvers
        calls z, y and z_box are the negatives of these two parts and of `s`.
    """
    if solver not in (None, "ipmpy"):
        raise OptionError(f"solver must be None or 'ipmpy', not {solver!r}")
    q = arrays.finite_vector(q, "q")
    n = len(q)
    P = arrays.compiled(P, "P", n)
    if P.n_rows != n:
        raise InputError(f"P must have shape ({n}, {n}) to match q, but has shape {(P.n_rows, n)}")
    if initvals is not None:
        initvals = arrays.finite_vector(initvals, "initvals", n)
    rows = zero_matrix(0, n) if G is None and h is None else _rows(G, h, "G", "h", n)
    row_lower, row_upper = arrays.bounds(None, h, rows.n_rows, ("", "h"))
    if A is not None or b is not None:
        equations = _rows(A, b, "A", "b", n)
        b = arrays.finite_vector(b, "b", equations.n_rows)
        row_lower, row_upper = np.concatenate([row_lower, b]), np.concatenate([row_upper, b])
        rows = stacked(rows, equations)
    problem = QP._of_checked(
        P, q, rows, row_lower, row_upper, *arrays.bounds(lb, ub, n, ("lb", "ub"))
    )
    if verbose is not False:
        options["verbose"] = verbose
    if options.get("method") in PAPERS:  # they need an interior point
        initvals = None
    if not options:
        return _bridge.solve(None, problem, HOST_DEFAULTS, initvals)
    return solve(problem, initvals, **HOST_OPTIONS | options)


def _rows(matrix: Any, side: Any, name: str, side_name: str, n: int) -> Matrix:
    if matrix is None or side is None:
        given, missing = (name, side_name) if side is None else (side_name, name)
        raise InputError(f"{given} is given without {missing}")
    return arrays.compiled(matrix, name, n)
