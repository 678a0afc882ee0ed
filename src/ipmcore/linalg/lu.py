"""LU factors of R + diag(d) for a fixed square R, from SuperLU or LAPACK."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dgetrf, dgetrs

from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.linalg.factory import require_memory
from ipmcore.linalg.ordering.analysis import Analysis, analyse, improve
from ipmcore.model import Vector

# A monotone matrix plus a positive diagonal has no zero pivot, so the diagonal is preferred: that
# keeps the fill of the symmetric ordering. Refinement repairs what a small pivot costs.
DIAGONAL_PIVOT_SHARE = 1e-3
DENSE_SHARE = 0.25  # of the entries: from here the matrix is not worth ordering
DENSE_SPEEDUP = 8  # LAPACK's flop rate over SuperLU's
ALWAYS_DENSE = 100
SPARSE_FLOP_SECONDS = 3e-10
ENTRY_SECONDS = 2e-9
DENSE_ENTRY_BYTES = 16  # the matrix and its factors
SPARSE_ENTRY_BYTES = 10  # a value, and its share of the indices


class DenseLU:
    name = "lapack"

    def __init__(self, rest: sp.csc_array) -> None:
        n = rest.shape[0]
        require_memory(n**2, DENSE_ENTRY_BYTES * n**2)
        self.rest, self.factors = rest.toarray(order="F"), np.empty((n, n), order="F")
        self.factor_cost = 2 / 3 * n**3 * SPARSE_FLOP_SECONDS / DENSE_SPEEDUP
        self.solve_cost = n**2 * ENTRY_SECONDS / 2

    def factor(self, diagonal: Vector) -> bool:
        self.factors[:] = self.rest
        np.fill_diagonal(self.factors, diagonal)
        self.factors, self.pivots, info = dgetrf(self.factors, overwrite_a=True)
        return info == 0 and bool(np.isfinite(self.factors.diagonal()).all())

    def solve(self, right: Vector) -> Vector:
        return dgetrs(self.factors, self.pivots, right)[0]


class SparseLU:
    """Rows and columns are permuted once, by an ordering of the pattern of R + R'."""

    name = "superlu"

    def __init__(self, rest: sp.csc_array, analysis: Analysis) -> None:
        n = rest.shape[0]
        require_memory(2 * analysis.factor_nnz, 2 * SPARSE_ENTRY_BYTES * analysis.factor_nnz)
        self.order = np.asarray(analysis.permutation)
        self.matrix = sp.csc_array((rest + sp.identity(n))[self.order][:, self.order])
        self.matrix.sort_indices()
        self.matrix.indptr = self.matrix.indptr.astype(np.intc)
        self.matrix.indices = self.matrix.indices.astype(np.intc)
        columns = np.repeat(np.arange(n), np.diff(self.matrix.indptr))
        self.diagonal_places = np.flatnonzero(self.matrix.indices == columns)
        self.factor_cost = 2 * analysis.flops * SPARSE_FLOP_SECONDS
        self.solve_cost = 2 * analysis.factor_nnz * ENTRY_SECONDS

    def factor(self, diagonal: Vector) -> bool:
        from scipy.sparse.linalg import splu

        self.matrix.data[self.diagonal_places] = diagonal[self.order]
        vars(self).pop("factors", None)  # two sets would double the peak of memory
        try:
            self.factors = splu(
                self.matrix, "NATURAL", DIAGONAL_PIVOT_SHARE, options={"SymmetricMode": True}
            )
        except RuntimeError:  # "Factor is exactly singular"
            return False
        return True

    def solve(self, right: Vector) -> Vector:
        solution = np.empty_like(right)
        solution[self.order] = self.factors.solve(right[self.order])
        return solution


def make_lu(off_diagonal: Csc, budget: Budget) -> DenseLU | SparseLU:
    """The LU that is predicted to be quicker for matrices with these off-diagonal entries."""
    n, rest = off_diagonal.n_rows, off_diagonal.to_scipy()
    if n <= ALWAYS_DENSE or rest.nnz >= DENSE_SHARE * n**2:
        return DenseLU(rest)
    pattern = Csc.from_scipy(sp.tril(abs(rest) + abs(rest.T) + sp.identity(n), format="csc"))
    analysis = analyse(pattern, budget)
    assert analysis is not None
    analysis = improve(pattern, analysis, budget)
    if DENSE_SPEEDUP * analysis.flops >= n**3 / 3:
        return DenseLU(rest)
    return SparseLU(rest, analysis)
