"""LPs with planted symmetry."""

import numpy as np
import scipy.sparse as sp

import ipmpy

VECTORS = ("lower", "upper"), ("row_lower", "row_upper")


def lifted(model, seed, sizes=(1, 2, 4)):
    """An LP in which each row and column of the model has become a cell of copies, shuffled.

    Each entry is spread evenly over a regular bipartite graph between two cells, so the LP has the
    model's verdict and optimum. The graphs are random, so it seldom has an automorphism.
    """
    rng, base = np.random.default_rng(seed), model.A.to_scipy().tocoo()
    heights, widths = (rng.choice(sizes, count) for count in base.shape)
    top, left = np.r_[0, heights.cumsum()], np.r_[0, widths.cumsum()]
    A = sp.lil_array((top[-1], left[-1]))
    for i, j, value in zip(base.row, base.col, base.data, strict=True):
        edges = np.arange(max(heights[i], widths[j]))
        cols = left[j] + rng.permutation(edges) % widths[j]
        A[top[i] + edges % heights[i], cols] = value * heights[i] / len(edges)
    rows, cols = rng.permutation(top[-1]), rng.permutation(left[-1])
    bounds = {name: np.repeat(getattr(model, name), widths)[cols] for name in VECTORS[0]}
    bounds |= {name: np.repeat(getattr(model, name), heights)[rows] for name in VECTORS[1]}
    return ipmpy.LP(np.repeat(model.c / widths, widths)[cols], A=A.tocsr()[rows][:, cols], **bounds)


def path_cover(n):
    """Cover the edges of a path. Its mirror symmetry takes n / 2 rounds of refinement to find."""
    return ipmpy.LP(np.ones(n), A=sp.eye(n - 1, n) + sp.eye(n - 1, n, k=1), row_lower=1)
