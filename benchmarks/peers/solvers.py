"""Each solver behind one signature: a minimisation in, an `Answer` out, with default settings."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

import ipmpy

LP_ONLY = "LP only"  # the status of an LP solver that is given a QP


class Model(NamedTuple):
    """min offset + c'x + x'Qx/2 subject to row_lower <= Ax <= row_upper, lower <= x <= upper."""

    c: np.ndarray
    Q: sp.csc_matrix
    A: sp.csc_matrix
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    offset: float
    sense: float  # -1 where the file maximises; c, Q and offset are already negated

    @classmethod
    def of(cls, problem: ipmpy.LP | ipmpy.QP) -> Model:
        sense, n = -1.0 if problem.maximize else 1.0, problem.n_cols
        Q = sense * problem.Q if isinstance(problem, ipmpy.QP) else sp.csc_array((n, n))
        # Rebuilding a matrix from its parts narrows its indices to the 32 bits that peers take.
        Q, A = (sp.csc_matrix((M.data, M.indices, M.indptr), M.shape) for M in (Q, problem.A))
        bounds = problem.row_lower, problem.row_upper, problem.lower, problem.upper
        return cls(sense * problem.c, Q, A, *bounds, sense * problem.offset, sense)


class Answer(NamedTuple):
    status: str
    iterations: int = 0
    x: Any = None
    y: Any = None
    s: Any = None


def solve_ipmpy(model: Model, **options: Any) -> Answer:
    shared = ("A", "row_lower", "row_upper", "lower", "upper", "offset")
    data = {key: getattr(model, key) for key in shared}
    problem = ipmpy.QP(model.Q, model.c, **data) if model.Q.nnz else ipmpy.LP(model.c, **data)
    result = ipmpy.solve(problem, **options)
    return Answer(str(result.status), result.iterations, result.x, result.y, result.s)


def load_highs(method: str, model: Model) -> Any:
    import highspy

    highs = highspy.Highs()
    # "choose" skips crossover unless the interior-point answer is imprecise.
    for option, value in (("output_flag", False), ("solver", method), ("run_crossover", "choose")):
        if highs.setOptionValue(option, value) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refuses {option}={value}")
    A, (m, n) = model.A, model.A.shape
    highs.passModel(
        n, m, A.nnz, 1, 1, model.offset, model.c, model.lower, model.upper,
        model.row_lower, model.row_upper, A.indptr, A.indices, A.data, np.zeros(n, np.int32),
    )  # fmt: skip
    if model.Q.nnz:
        half = sp.tril(model.Q, format="csc")
        highs.passHessian(n, half.nnz, 1, half.indptr, half.indices, half.data)
    return highs


def solve_highs(method: str, model: Model) -> Answer:
    highs = load_highs(method, model)
    highs.run()
    status, info = highs.modelStatusToString(highs.getModelStatus()).lower(), highs.getInfo()
    iterations = info.simplex_iteration_count if method == "simplex" else info.ipm_iteration_count
    return Answer(status, iterations, highs.getSolution().col_value)


def solve_clarabel(model: Model) -> Answer:
    import clarabel

    rows = sp.vstack([model.A, sp.identity(len(model.c))], format="csr")
    lower, upper = np.r_[model.row_lower, model.lower], np.r_[model.row_upper, model.upper]
    equal = lower == upper
    above, below = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    A = sp.vstack([rows[equal], -rows[above], rows[below]], format="csc")
    b = np.r_[upper[equal], -lower[above], upper[below]]
    cones = [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(above.sum() + below.sum())]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    half = sp.triu(model.Q, format="csc")
    out = clarabel.DefaultSolver(half, model.c, A, b, cones, settings).solve()
    names = {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}
    status = names.get(str(out.status).removeprefix("Almost"), str(out.status))
    return Answer(status, out.iterations, out.x)


def solve_piqp(model: Model) -> Answer:
    import piqp

    rows, equal = model.A.tocsr(), model.row_lower == model.row_upper
    solver = piqp.SparseSolver()
    solver.setup(
        model.Q, model.c, rows[equal].tocsc(), model.row_upper[equal], rows[~equal].tocsc(),
        model.row_lower[~equal], model.row_upper[~equal], model.lower, model.upper,
    )  # fmt: skip
    status = solver.solve().name
    names = {
        "PIQP_SOLVED": "optimal",
        "PIQP_PRIMAL_INFEASIBLE": "infeasible",
        "PIQP_DUAL_INFEASIBLE": "unbounded",
    }
    return Answer(names.get(status, status), solver.result.info.iter, solver.result.x.copy())


def solve_clp(model: Model) -> Answer:
    """Clp chooses among its own simplex methods and crash procedures."""
    if model.Q.nnz:
        return Answer(LP_ONLY)
    from cylp.cy import CyClpSimplex, CyCoinPackedMatrix

    # The matrix takes its shape from its entries, so an explicit zero marks the last corner.
    entries, corner = model.A.tocoo(), np.maximum(np.array(model.A.shape) - 1, 0)
    i, j = np.append(entries.row, corner[0]), np.append(entries.col, corner[1])
    values = np.append(entries.data, 0.0)
    matrix = CyCoinPackedMatrix(True, i.astype(np.int32), j.astype(np.int32), values)
    row_lower, row_upper = model.row_lower, model.row_upper
    if not len(row_lower):  # the zero has made a row
        row_lower, row_upper = np.array([-np.inf]), np.array([np.inf])
    finite = np.nan_to_num  # Clp's infinity is the largest double
    clp = CyClpSimplex()
    clp.logLevel = 0
    columns = finite(model.lower), finite(model.upper), model.c
    clp.loadProblem(matrix, *columns, finite(row_lower), finite(row_upper))
    status = clp.initialSolve()
    status = {"primal infeasible": "infeasible", "dual infeasible": "unbounded"}.get(status, status)
    return Answer(status, clp.iteration, np.array(clp.primalVariableSolution))


# The package that each solver needs, and its function.
SOLVERS: dict[str, tuple[str, Callable[..., Answer]]] = {
    "ipmpy": ("ipmpy", solve_ipmpy),
    "highs-ipx": ("highspy", partial(solve_highs, "ipx")),
    "highs-hipo": ("highspy", partial(solve_highs, "hipo")),
    "highs-simplex": ("highspy", partial(solve_highs, "simplex")),
    "clarabel": ("clarabel", solve_clarabel),
    "piqp": ("piqp", solve_piqp),
    "clp": ("cylp.cy", solve_clp),
}
