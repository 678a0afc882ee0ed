"""What only the built-in factoriser does: negative pivots, repair, threads."""

import multiprocessing
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.linalg.ldl.supernodal import SupernodalLDL
from ipmcore.linalg.ordering.analysis import Analysis, analyse
from ipmcore.linalg.ordering.graph import Graph
from matrices import PATTERNS, bordered, cliques, grid, lower_triangle, scattered, symmetric

from ipmcore.base.budget import Budget, Stopped


def builtin(matrix, n_negative=0, threads=1, use_blas=False):
    lower, budget = lower_triangle(matrix), Budget(threads=threads)
    return SupernodalLDL(lower, analyse(lower, budget).blocks, n_negative, budget, use_blas)


def answer(factoriser):
    assert factoriser.refactor()
    return factoriser.solution(np.ones(factoriser.size))


@pytest.mark.parametrize(("threads", "use_blas"), [(1, False), (2, True), (11, False)])
@pytest.mark.parametrize("name", PATTERNS)
def test_solves_quasi_definite_systems(name, threads, use_blas):
    pattern = PATTERNS[name]()
    n_negative = 2 * pattern.shape[0] // 3
    matrix = symmetric(pattern, n_negative)
    x = answer(builtin(matrix, n_negative, threads, use_blas))
    np.testing.assert_allclose(matrix @ x, 1, rtol=1e-11)


@pytest.mark.parametrize("seed", range(60))
def test_solves_in_any_order(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 200))
    pattern = scattered(n, rng.uniform(0, 2), seed) + cliques(n, 3, 1 + seed // 2, seed)
    matrix = symmetric(pattern, n // 2)
    lower = lower_triangle(matrix)
    blocks = Analysis(Graph(lower), rng.permutation(n), "random").blocks
    x = answer(SupernodalLDL(lower, blocks, n // 2, Budget(threads=1 + seed % 3)))
    np.testing.assert_allclose(matrix @ x, 1, rtol=1e-11)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("sign", [1, -1])
def test_repairs_the_pivots_of_dependent_rows(sign, threads):
    """Each graph Laplacian has one zero pivot, and a huge repair pins that node to zero."""
    parts = [abs(part + part.T) for part in (grid(5), grid(30, 30), grid(9, 9, 9))]
    matrix = sign * sp.block_diag([sp.diags(np.ravel(p.sum(axis=0))) - p for p in parts]).tocsc()
    n = matrix.shape[0]
    factoriser = builtin(matrix, n if sign < 0 else 0, threads)
    factoriser.set_pivot_rule(floor=1e-9, repair=1e64)
    assert factoriser.refactor()
    assert factoriser.repaired == 3
    b = matrix @ np.random.default_rng(0).random(n)
    np.testing.assert_allclose(matrix @ factoriser.solution(b), b, atol=1e-10)


def test_repair_goes_by_the_callers_rows_and_signs():
    factoriser = builtin(sp.diags([3.0, -2.0, 1e-20, -5.0, 4.0]), n_negative=2)
    factoriser.set_pivot_rule(floor=1e-10, repair=[10, 20, 30, 40, 50])
    np.testing.assert_allclose(1 / answer(factoriser), [-10, -2, 30, 40, 4])
    assert factoriser.repaired == 3


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_repair_does_not_hide_a_value_that_is_not_finite(value):
    factoriser = builtin(sp.csc_array([[1, value], [value, 1]]))
    factoriser.set_pivot_rule(floor=1e-10, repair=1)
    assert not factoriser.refactor()


@pytest.fixture(scope="module")
def large():
    """It has work for threads in the thin columns, the subtrees and the top."""
    return symmetric(sp.block_diag([grid(16, 16, 16), bordered(100_000, 7, 0.5)]))


def test_the_same_thread_count_gives_the_same_bits(large):
    factoriser = builtin(large, threads=3)
    assert factoriser.layout.n_groups == 3
    assert factoriser.schedule.n_tasks > 3 and factoriser.pattern.n_slots > 0
    first = answer(factoriser)
    for _ in range(5):
        np.testing.assert_array_equal(answer(factoriser), first)
    with ThreadPoolExecutor(3) as executor:
        for other in executor.map(lambda _: answer(builtin(large, threads=3)), range(3)):
            np.testing.assert_array_equal(other, first)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_works_in_a_forked_child_that_has_lost_its_helpers(large):
    factoriser = builtin(large, threads=2)
    expected = answer(factoriser)

    def check():
        np.testing.assert_array_equal(answer(factoriser), expected)
        factoriser.attach(Budget(threads=2))
        np.testing.assert_array_equal(answer(factoriser), expected)

    child = multiprocessing.get_context("fork").Process(target=check, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


@pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="needs /proc")
def test_helpers_end_with_their_pool(large):
    before = set(Path("/proc/self/task").iterdir())
    factoriser = builtin(large, threads=4)
    answer(factoriser)
    helpers = set(Path("/proc/self/task").iterdir()) - before
    assert len(helpers) == 3
    del factoriser
    deadline = time.monotonic() + 30
    while any(helper.exists() for helper in helpers):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("threads", [1, 3])
def test_stops_in_the_middle_of_a_factorisation(threads):
    matrix = symmetric(scattered(4000, 4))
    factoriser = builtin(matrix, threads=threads)
    factoriser.attach(Budget(time_limit=1e-3, threads=threads))
    with pytest.raises(Stopped):
        factoriser.refactor()
    factoriser.attach(Budget(threads=threads))
    np.testing.assert_allclose(matrix @ answer(factoriser), 1, rtol=1e-11)


def test_refuses_the_analysis_of_another_matrix():
    small, other = (lower_triangle(symmetric(grid(n))) for n in (4, 5))
    with pytest.raises(ValueError, match="another matrix"):
        SupernodalLDL(other, analyse(small, Budget()).blocks, 0, Budget())
