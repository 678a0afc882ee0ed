import sys

import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.linalg.ldl.supernodal import SupernodalLDL
from ipmcore.linalg.ordering.analysis import Analysis, analyse, improve
from ipmcore.linalg.ordering.elimination import EliminationTree
from ipmcore.linalg.ordering.graph import Graph
from ipmcore.linalg.ordering.minimum_degree import Score, greedy_order
from matrices import PATTERNS, bordered, cliques, grid, lower_triangle, scattered, symmetric

from ipmcore.base.budget import Budget, Stopped
from ipmcore.base.matrix import Csc


def lower_of(pattern):
    return lower_triangle(symmetric(pattern))


def fill(pattern, score):
    lower = lower_of(pattern)
    graph = Graph(lower)
    return Analysis(graph, greedy_order(graph, score, Budget()), "").factor_nnz - lower.nnz


def eliminate(matrix, order):
    """The pattern of the factor, by the definition."""
    pattern = matrix.toarray()[np.ix_(order, order)] != 0
    for k in range(len(order)):
        pattern[k:, k:] |= np.outer(pattern[k:, k], pattern[k, k:])
    return np.tril(pattern, -1)


@pytest.mark.parametrize("seed", range(40))
def test_tree_and_counts_match_an_explicit_elimination(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 90))
    matrix, order = symmetric(scattered(n, rng.uniform(0, 2), seed)), rng.permutation(n)
    tree = EliminationTree(Graph(lower_triangle(matrix)), order)
    factor = eliminate(matrix, tree.permutation)
    assert factor.sum() == eliminate(matrix, order).sum()
    np.testing.assert_array_equal(tree.counts, factor.sum(axis=0))
    np.testing.assert_array_equal(tree.parents, np.where(tree.counts, factor.argmax(axis=0), n))


@pytest.mark.parametrize("score", Score)
def test_every_score_gives_a_permutation(score):
    for seed in range(0, 60, 3):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 400))
        graph = Graph(lower_of(scattered(n, rng.uniform(0, 4), seed) + cliques(n, seed, 6, seed)))
        late = rng.random(n) < 0.2 if seed % 2 else None
        assert sorted(greedy_order(graph, score, Budget(), late=late)) == list(range(n))


@pytest.mark.parametrize("score", Score)
def test_trees_and_arrows_get_no_fill(score):
    children = np.arange(1, 3000)
    parents = (np.random.default_rng(0).random(len(children)) ** 4 * children).astype(int)
    assert fill(sp.coo_array((children, (children, parents)), (3000, 3000)), score) == 0
    assert fill(bordered(5000, 1, 0.9), score) == 0


@pytest.mark.parametrize("score", Score)
def test_a_plane_grid_gets_a_fraction_of_the_fill_of_a_band(score):
    assert fill(grid(80, 80), score) < 0.25 * 80**3


@pytest.mark.parametrize("share", [0.02, 0.2])
def test_long_rows_go_last_whether_or_not_they_count_as_dense(share):
    assert fill(bordered(20_000, 30, share), Score.BLEND) <= 30 * 29 / 2


def test_a_matrix_of_only_long_rows_is_still_ordered():
    blocks = sp.kron(bordered(4, 1, 1.0) + sp.eye(5), np.ones((150, 150))).tocsr()
    shuffle = np.random.default_rng(0).permutation(750)
    assert fill(blocks[shuffle][:, shuffle], Score.BLEND) == 0


def test_late_nodes_wait_for_the_others():
    late = np.zeros((21, 21), bool)
    late[10] = True
    order = greedy_order(Graph(lower_of(grid(21, 21))), Score.BLEND, Budget(), late=late.ravel())
    assert late.ravel()[order[-21:]].all()


def test_separators_are_the_nodes_above_a_large_fork():
    tree = EliminationTree(Graph(lower_of(grid(9))), [0, 1, 2, 3, 8, 7, 6, 5, 4])
    assert list(np.flatnonzero(tree.separators(4))) == [4]
    assert not tree.separators(5).any()


@pytest.mark.parametrize("name", ["solid", "scattered", "arrow", "dense"])
def test_the_work_limit_is_sharp(name):
    lower = lower_of(PATTERNS[name]())
    flops = analyse(lower, Budget()).flops
    assert analyse(lower, Budget(), work_limit=flops).flops == flops
    assert analyse(lower, Budget(), work_limit=0.99 * flops) is None
    assert analyse(lower, Budget(), work_limit=0.01 * flops) is None


@pytest.mark.parametrize("name", PATTERNS)
def test_predicted_memory_covers_the_factor(name):
    lower = lower_of(PATTERNS[name]())
    analysis = analyse(lower, Budget())
    layout = SupernodalLDL(lower, analysis.blocks, 0, Budget()).layout
    used = 8 * (layout.n_values + lower.nnz) + 4 * (layout.n_rows + layout.n_targets)
    assert used <= analysis.bytes <= 1.5 * used + 150 * lower.n_cols


def test_ordering_can_be_stopped():
    with pytest.raises(Stopped):
        analyse(lower_of(grid(100, 100)), Budget(time_limit=0))


def test_little_work_gets_no_second_ordering():
    lower = lower_of(grid(30, 30))
    analysis = analyse(lower, Budget())
    assert improve(lower, analysis, Budget()) is analysis


@pytest.fixture(scope="module")
def solid():
    lower = lower_of(grid(24, 24, 24))
    return lower, analyse(lower, Budget())


def test_much_work_gets_nested_dissection_and_always_the_same(solid):
    pytest.importorskip("pymetis")
    better = improve(*solid, Budget())
    assert better.ordering in ("nested dissection", "multisection")
    assert better.flops < 0.8 * solid[1].flops
    np.testing.assert_array_equal(improve(*solid, Budget()).permutation, better.permutation)


def test_improves_without_pymetis(solid, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    best = improve(*solid, Budget())
    assert best.ordering.startswith("minimum")
    assert best.iteration_cost <= solid[1].iteration_cost


def test_a_factor_far_beyond_the_memory_gets_no_second_ordering(solid, monkeypatch):
    monkeypatch.setattr("ipmcore.linalg.ordering.analysis.spare_memory", lambda: (1e6, ""))
    monkeypatch.delattr("ipmcore.linalg.ordering.analysis.greedy_order")
    assert improve(*solid, Budget()) is solid[1]


@pytest.mark.parametrize(
    ("start", "rows", "message"),
    [
        ([0, 2, 3], [1, 0, 1], "diagonal"),
        ([0, 1, 1], [0], "diagonal"),
        ([0, 1, 3], [0, 1, 0], "lower triangle"),
        ([0, 2, 3], [0, 2, 1], "lower triangle"),
    ],
)
def test_refuses_what_is_not_a_lower_triangle(start, rows, message):
    with pytest.raises(ValueError, match=message):
        analyse(Csc(2, 2, start, rows, np.ones(len(rows))), Budget())


@pytest.mark.parametrize("order", [[0, 0, 1], [0, 1, 3], [-1, 0, 1]])
def test_refuses_what_is_not_a_permutation(order):
    with pytest.raises(ValueError, match="permutation"):
        EliminationTree(Graph(lower_of(grid(3))), order)
