import numpy as np
import pytest
import scipy.sparse as sp

import ipmpy


def solve(Q, **arguments):
    return ipmpy.solve(ipmpy.QP(Q, 0, **{"upper": 1, **arguments}))


def band(n, diagonal):
    """Not dominant. Its least eigenvalue is near diagonal - 6."""
    return sp.diags([1.0, -4.0, diagonal, -4.0, 1.0], [-2, -1, 0, 1, 2], (n, n))


@pytest.mark.parametrize(
    ("Q", "cause"),
    [
        (np.diag([1, -1e-6]), "diagonal entry for 'x1' is -1e-06"),
        ([[2, 5], [5, 2]], r"block for 'x0' and 'x1' is \[\[2, 5\], \[5, 2\]\]"),
        ([[0, 1], [1, 3]], "block for"),
        (1.6 * np.eye(3) - 0.6, "not positive semidefinite$"),
        (band(1000, 5.99), "not positive semidefinite$"),
    ],
)
def test_an_indefinite_matrix_is_refused_in_any_units(Q, cause):
    with pytest.raises(ipmpy.InputError, match=f"not convex.*{cause}"):
        solve(Q)
    Q = sp.csc_array(Q)
    units = np.geomspace(1e6, 1e-6, Q.shape[0])
    with pytest.raises(ipmpy.InputError, match="not convex"):
        solve(sp.diags(units) @ Q @ sp.diags(units), upper=1 / units)


def test_the_sense_counts():
    assert solve(-np.eye(2), maximize=True).status == "optimal"
    with pytest.raises(ipmpy.InputError, match="not concave"):
        solve(np.eye(2), maximize=True)


def test_noise_is_not_refused():
    B = np.random.default_rng(0).standard_normal((5, 40))
    printed = np.vectorize(lambda entry: float(f"{entry:.6g}"))(B.T @ B)
    assert np.linalg.eigvalsh(printed)[0] < -1e-7
    for Q in (B.T @ B, printed, [[1, 1e-17], [1e-17, -1e-17]], band(1000, 6.0)):
        assert solve(Q, lower=0.5).status == "optimal"
