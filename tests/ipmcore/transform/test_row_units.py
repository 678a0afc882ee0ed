import lcps
import numpy as np
import pytest

import ipmpy


@pytest.mark.parametrize("kind", ["definite", "singular", "unsymmetric", "skew", "drift"])
@pytest.mark.parametrize(("row_orders", "column_orders"), [(6, 0), (12, 0), (0, 8), (8, 8)])
def test_rows_and_columns_in_units_of_their_own(kind, row_orders, column_orders):
    """The iterations alone solve these, about as quickly as in common units."""
    for seed in range(4):
        rng, n = np.random.default_rng(seed), 60
        M = lcps.monotone_matrix(kind, n, rng)
        plain = ipmpy.LCP(M, lcps.planted_q(rng, M))
        rows, columns = (10 ** (k * rng.uniform(-0.5, 0.5, n)) for k in (row_orders, column_orders))
        problem = ipmpy.LCP(rows[:, None] * M * columns, rows * plain.q)
        result = ipmpy.solve(problem, max_iterations=40)
        assert (result.status, result.pivots) == ("optimal", 0)
        assert lcps.residual(plain, result.x * columns) < 1e-8
        assert result.s / rows == pytest.approx(M @ (result.x * columns) + plain.q, abs=1e-7)
        assert ipmpy.verify(problem, result)


def test_a_solver_that_keeps_the_units_of_a_matrix_gives_the_same_bits():
    rng, solver = np.random.default_rng(0), ipmpy.LCPSolver()
    for _ in range(2):
        M = 10 ** rng.uniform(-3, 3, (80, 1)) * lcps.monotone_matrix("unsymmetric", 80, rng)
        for _ in range(2):
            problem = ipmpy.LCP(M, lcps.planted_q(rng, M))
            assert solver.solve(problem).x.tolist() == ipmpy.solve(problem).x.tolist()
