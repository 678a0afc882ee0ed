"""Symmetric matrices with the patterns that take different paths through the factorisers."""

import numpy as np
import scipy.sparse as sp

from ipmcore.base.matrix import Csc


def grid(*sides):
    pattern = sp.csc_array((1, 1))
    for side in sides:
        pattern = sp.kronsum(pattern, sp.eye(side, k=-1))
    return pattern


def band(n, width):
    return sp.diags([np.ones(n - k) for k in range(1, width + 1)], range(-1, -width - 1, -1))


def scattered(n, per_row, seed=0):
    rows, columns = np.random.default_rng(seed).integers(n, size=(2, int(n * per_row)))
    return sp.coo_array((np.ones(len(rows)), (rows, columns)), (n, n))


def bordered(n, n_long, share, seed=0):
    """Unconnected nodes, and some more that each meet this share of them."""
    border = sp.csc_array(np.random.default_rng(seed).random((n_long, n)) < share)
    return sp.bmat([[sp.csc_array((n, n)), None], [border, sp.csc_array((n_long, n_long))]])


def cliques(n, count, size, seed=0):
    """The pattern of A A' for columns of this size."""
    rows = np.random.default_rng(seed).integers(n, size=count * size)
    A = sp.csc_array((np.ones(len(rows)), (rows, np.repeat(np.arange(count), size))), (n, count))
    return A @ A.T


PATTERNS = {
    "one entry": lambda: sp.csc_array((1, 1)),
    "diagonal": lambda: sp.csc_array((50, 50)),
    "chain": lambda: band(500, 1),
    "band": lambda: band(400, 37),
    "dense": lambda: sp.csc_array(np.ones((421, 421))),
    "plane": lambda: grid(70, 61),
    "solid": lambda: grid(14, 13, 15),
    "scattered": lambda: scattered(1500, 2.5),
    "arrow": lambda: bordered(20_000, 7, 0.5),
    "long rows": lambda: bordered(3000, 150, 0.03),
    "tall leaves": lambda: bordered(300, 120, 0.4),
    "cliques": lambda: cliques(600, 90, 14),
    "forest": lambda: sp.block_diag([grid(6, 5, k) for k in range(1, 14)] + [band(90, 2)]),
}


def symmetric(pattern, n_negative=0, seed=0):
    """Random values on a pattern, with a dominant diagonal whose first entries are negative."""
    pattern = abs(sp.csc_array(pattern, dtype=float))
    below = sp.csc_array(sp.tril(pattern + pattern.T, -1))
    below.data = np.random.default_rng(seed).uniform(-1, 1, below.nnz)
    outside = below + below.T
    signs = np.where(np.arange(below.shape[0]) < n_negative, -1, 1)
    return sp.csc_array(outside + sp.diags(signs * (1 + abs(outside).sum(axis=0))))


def lower_triangle(matrix):
    """As the factorisers take it: the diagonal first in each column, the other rows unsorted."""
    lower = sp.coo_array(sp.tril(matrix))
    shuffle = np.random.default_rng(0).random(lower.nnz)
    order = np.lexsort((shuffle, lower.row != lower.col, lower.col))
    n = matrix.shape[0]
    start = np.searchsorted(lower.col[order], np.arange(n + 1))
    return Csc(n, n, start, lower.row[order], lower.data[order])
