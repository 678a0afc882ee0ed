"""Hessians for users who have none: from products, from values, or by quasi-Newton updates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmcore.model import Vector
from ipmpy.errors import LimitError
from ipmpy.interfaces.scipy.differences import EPSILON, Box, moved

SPARSE_FROM = 40  # variables; with fewer, looking for structure saves nothing
PATTERN_TOLERANCE = 1e-3  # the relative error of a probe that shows a pattern to be out of date
DENSE_LIMIT = 10_000  # variables, for a Hessian that has to be dense: 800 MB
DIFFERENCE_NOISE = 1e-2  # negative curvature below this share of H may be an error of differences
SHORTEST_UPDATE = 1e-12  # over a shorter move, the change of the gradient is rounding
VALUE_NOISE = 16 * EPSILON
FLAT = 1e3  # times the noise, for the mixed differences of a variable without curvature
SECOND_DIFFERENCE_STEP = EPSILON ** (1 / 4)

Product = Callable[[Vector], Vector]


class ProbedHessian:
    """A Hessian put together from its products with vectors.

    The first costs a product for each column. Columns that share no row can then share a product
    (Curtis, Powell and Reid), so a separable function needs one and a banded one a few. One more
    product checks the outcome, because an entry may have been zero at the first point only.
    """

    def __init__(self) -> None:
        self.pattern: sp.csc_array | None = None
        self.groups = np.empty(0, int)

    def __call__(self, product: Product, steps: Vector) -> Any:
        """`product` is given vectors whose entries are at most `steps`."""
        n = len(steps)
        if self.pattern is not None and self.groups.max() < n // 2:
            H = self._by_groups(product, steps)
            if _agrees(H, product, steps):
                return (H + H.T) / 2
        H = _by_columns(product, steps)
        if n >= SPARSE_FROM and H.nnz < n * n // 4:
            seen = abs(H) + abs(H.T) + sp.eye(n)
            self.pattern = sp.csc_array(seen if self.pattern is None else seen + self.pattern)
            self.groups = _disjoint_groups(self.pattern)
            return (H + H.T) / 2
        self.pattern, dense = None, H.toarray()
        return (dense + dense.T) / 2

    def _by_groups(self, product: Product, steps: Vector) -> sp.csc_array:
        assert self.pattern is not None
        H, groups = self.pattern.copy(), self.groups
        products = np.array([product(steps * (groups == k)) for k in range(groups.max() + 1)])
        columns = np.repeat(np.arange(len(steps)), np.diff(H.indptr))
        H.data = products[groups[columns], H.indices] / np.where(steps, steps, np.inf)[columns]
        return H


def _by_columns(product: Product, steps: Vector) -> sp.csc_array:
    n = len(steps)
    rows, values, count = [], [], 0
    for j, step in enumerate(steps):
        column = product(moved(np.zeros(n), j, step)) / step if step else np.zeros(n)
        rows.append(np.flatnonzero(column))
        values.append(column[rows[-1]])
        count += len(rows[-1])
        if count > DENSE_LIMIT**2:
            raise _too_large(n)
    starts = np.cumsum([0, *map(len, rows)])
    return sp.csc_array((np.concatenate(values), np.concatenate(rows), starts), shape=(n, n))


def _agrees(H: sp.csc_array, product: Product, steps: Vector) -> bool:
    probe = steps * np.random.default_rng(0).uniform(0.5, 1, len(steps))
    error = np.abs(H @ probe - product(probe))
    return bool(error.sum() <= PATTERN_TOLERANCE * (abs(H) @ np.abs(probe)).sum())


def _disjoint_groups(pattern: sp.csc_array) -> Any:
    """Give each column the first group that has no entry in any of its rows."""
    groups = np.empty(pattern.shape[1], int)
    groups_in_row = [0] * pattern.shape[0]  # as bit sets
    for j, rows in enumerate(np.split(pattern.indices, pattern.indptr[1:-1])):
        taken = 0
        for i in rows:
            taken |= groups_in_row[i]
        first_free = ~taken & (taken + 1)
        for i in rows:
            groups_in_row[i] |= first_free
        groups[j] = first_free.bit_length() - 1
    return groups


def second_differences(f: Callable[[Vector], float], x: Vector, box: Box) -> Vector:
    """H_ij = (f(h_i + h_j) - f(h_i) - f(h_j) + f(0)) / h_i h_j, from about n^2 / 2 values."""
    steps = box.steps(x, SECOND_DIFFERENCE_STEP)
    free, here = np.flatnonzero(steps), f(x)
    ahead = {j: f(moved(x, j, steps[j])) for j in free}
    H = np.zeros((len(x), len(x)))
    for i in free:
        for j in free[free <= i]:
            both = f(moved(moved(x, i, steps[i]), j, steps[j]))
            H[i, j] = H[j, i] = (both - ahead[i]) - (ahead[j] - here)
    # Where f is flat along a variable, its row of H is rounding, which would look indefinite.
    noise = VALUE_NOISE * abs(here)
    is_flat = np.abs(H).max(axis=0, initial=0) <= FLAT * noise
    is_flat &= np.abs(H.diagonal()) <= noise
    H[is_flat] = H[:, is_flat] = 0
    lengths = np.where(steps, steps, 1)
    H /= np.outer(lengths, lengths)
    return H


class QuasiNewton:
    """Feeds each pair of successive points to one of SciPy's `HessianUpdateStrategy` objects."""

    def __init__(self, strategy: Any, gradient: Callable[[Vector], Vector], n: int) -> None:
        if n > DENSE_LIMIT:
            raise _too_large(n)
        strategy.initialize(n, "hess")
        self.strategy, self.gradient = strategy, gradient
        self.last: tuple[Vector, Vector] | None = None

    def __call__(self, x: Vector) -> Vector:
        if self.last is not None and np.allclose(x, self.last[0], SHORTEST_UPDATE, SHORTEST_UPDATE):
            return self.strategy.get_matrix()
        g = self.gradient(x)
        if self.last is not None and (g != self.last[1]).any():  # else SciPy warns, and skips
            self.strategy.update(x - self.last[0], g - self.last[1])
        self.last = x, g
        return self.strategy.get_matrix()


class Convexified:
    """Makes each Hessian positive semidefinite, so that Newton's step goes downhill."""

    def __init__(self, hessian: Callable[[Vector], Any]) -> None:
        self.hessian, self.was_indefinite = hessian, False

    def __call__(self, x: Vector) -> Any:
        H = self.hessian(x)
        H = H if sp.issparse(H) else np.asarray(H, float)
        mended = _semidefinite(H)
        self.was_indefinite |= bool(abs(mended - H).max() > DIFFERENCE_NOISE * abs(H).max())
        return mended


def _semidefinite(H: Any) -> Any:
    """With the magnitudes of H's eigenvalues, after a scaling that removes the variables' units."""
    if sp.issparse(H) and H.shape[0] > DENSE_LIMIT // 10:  # make the diagonal dominate instead
        diagonal = H.diagonal()
        deficit = np.ravel(abs(H).sum(axis=1)) - np.abs(diagonal) - diagonal
        return H + sp.diags(np.maximum(deficit, 0))
    H = H.toarray() if sp.issparse(H) else H
    if H.ndim < 2 or not np.isfinite(H).all():
        return np.abs(H)
    scale = np.sqrt(np.abs(H).max(axis=0))
    scales = np.outer(*[np.where(scale, scale, 1)] * 2)
    values, vectors = np.linalg.eigh(H / scales)
    return H if values[0] >= 0 else (vectors * np.abs(values)) @ vectors.T * scales


def _too_large(n: int) -> LimitError:
    return LimitError(f"a dense Hessian of {n:,} variables is too large; pass a sparse `hess`")
