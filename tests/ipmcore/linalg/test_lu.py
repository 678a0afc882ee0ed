import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.linalg.lu import make_lu
from ipmcore.linalg.pivoted_lu import make_pivoted_lu
from matrices import PATTERNS, grid

from ipmcore.base.budget import Budget, Stopped
from ipmpy.arrays import compiled


def unsymmetric(pattern):
    """The off-diagonal part, in which a fifth of the pairs have one entry only, and a diagonal."""
    rng, below = np.random.default_rng(0), sp.tril(pattern, -1)
    R = sp.csc_array(below + below.T, dtype=float)
    R.data = rng.normal(size=R.nnz) * (rng.random(R.nnz) < 0.9)
    R.eliminate_zeros()
    return R, 1 + (abs(R).sum(axis=0) + abs(R).sum(axis=1)) / 2


def check(make, pattern, threads):
    R, diagonal = unsymmetric(pattern)
    matrix, x = compiled(R, "R"), np.random.default_rng(1).normal(size=len(diagonal))
    lu = make(matrix, Budget(threads=threads))
    for sign in (1, -1):
        found = lu.solution(matrix, sign * diagonal, R @ x + sign * diagonal * x)
        assert found == pytest.approx(x, abs=1e-10)
    return lu.name


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", PATTERNS)
def test_every_pattern(name, threads):
    assert check(make_lu, PATTERNS[name](), threads) == "builtin"


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("n", [2, 7, 33, 130, 450])
def test_dense_matrices(n, threads):
    assert check(make_lu, sp.csc_array(np.ones((n, n))), threads) == "builtin"


@pytest.mark.parametrize(("side", "name"), [(5, "lapack"), (40, "superlu")])
def test_the_libraries(side, name):
    assert check(make_pivoted_lu, grid(side, side), 1) == name


def test_only_the_libraries_exchange_rows():
    R, zeros, rhs = compiled([[0, 2], [1, 0]], "R"), np.zeros(2), np.array([2.0, 3.0])
    assert make_lu(R, Budget()).solution(R, zeros, rhs) is None
    assert make_pivoted_lu(R, Budget()).solution(R, zeros, rhs).tolist() == [3, 1]


def test_a_factorisation_can_be_stopped():
    R, diagonal = unsymmetric(grid(60, 60))
    matrix = compiled(R, "R")
    lu = make_lu(matrix, Budget(threads=1))
    lu.attach(Budget(0, 1))
    with pytest.raises(Stopped):
        lu.solution(matrix, diagonal, diagonal)
