"""Whatever CVXPY reduces to an LP or a QP must get Clarabel's optimum."""

import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")

import ipmpy.interfaces.cvxpy  # noqa: E402, F401

M, N = 12, 5

# Convex functions of a residual vector.
LOSSES = {
    "abs": lambda r: cp.sum(cp.abs(r)),
    "weighted abs": lambda r: cp.norm1(cp.multiply(np.linspace(0, 2, M), r)),
    "norm_inf": cp.norm_inf,
    "hinge": lambda r: cp.sum(cp.pos(1 - cp.multiply(np.resize([1, -1], M), r))),
    "neg": lambda r: cp.sum(cp.neg(r)) + 0.3 * cp.sum(cp.pos(r)),
    "scalene": lambda r: cp.sum(cp.scalene(r, 2, 0.5)),
    "maximum": lambda r: cp.sum(cp.maximum(r, -2 * r, 0.1)),
    "minimum": lambda r: -cp.sum(cp.minimum(r, 1 - r)),
    "max": lambda r: cp.max(cp.hstack([r, -r])),
    "min": lambda r: -cp.min(cp.hstack([r, -0.5 * r])),
    "max by axis": lambda r: cp.sum(cp.max(cp.abs(cp.reshape(r, (3, 4), order="F")), axis=0)),
    "ptp": cp.ptp,
    "sum_largest": lambda r: cp.sum_largest(cp.abs(r), 4),
    "sum_smallest": lambda r: -cp.sum_smallest(cp.hstack([r, -r]), 3),
    "dotsort": lambda r: cp.dotsort(cp.abs(r), np.array([3.0, 2.0, 1.0])),
    "cvar": lambda r: cp.cvar(cp.abs(r), 0.75),
    "tv": cp.tv,
    "diff": lambda r: cp.norm1(cp.diff(r, 2)),
    "cumsum": lambda r: cp.norm1(cp.cumsum(r)),
    "cummax": lambda r: cp.sum(cp.cummax(cp.abs(r))),
    "convolve": lambda r: cp.norm1(cp.convolve(np.array([1.0, 0.0, -2.0]), r)),
    "matrix norm 1": lambda r: cp.norm(cp.reshape(r, (3, 4), order="C"), 1),
    "matrix norm inf": lambda r: cp.norm(cp.reshape(r, (3, 4), order="C"), "inf"),
    "kron": lambda r: cp.sum(cp.abs(cp.kron(np.eye(2), cp.reshape(r, (3, 4), order="F")))),
    "nested": lambda r: cp.sum(cp.pos(cp.abs(cp.multiply(np.arange(M), r)) - 1)),
    "sum_squares": cp.sum_squares,
    "square": lambda r: cp.sum(cp.square(r)),
    "squared hinge": lambda r: cp.sum_squares(cp.pos(1 - r)) + cp.norm1(r),
    "power": lambda r: cp.sum(cp.power(r, 2)) + cp.norm_inf(r),
    "huber": lambda r: cp.sum(cp.huber(r, 0.5)),
    "quad_form": lambda r: cp.quad_form(r, np.eye(M) + np.ones((M, M))),
    "quad_over_lin": lambda r: cp.quad_over_lin(r, 3),
    "matrix_frac": lambda r: cp.matrix_frac(r, np.diag(np.arange(1.0, M + 1))),
}
# The attributes of the variable, and the constraints on it.
DOMAINS = {
    "free": ({}, lambda x: []),
    "nonneg": ({"nonneg": True}, lambda x: [cp.sum(x) == 1]),
    "bounds": ({"bounds": [-0.1, 0.3]}, lambda x: []),
    "half bounded": ({"bounds": [np.array([0, -np.inf, -1, -np.inf, 0.2]), np.inf]}, lambda x: []),
    "polytope": ({}, lambda x: [cp.norm1(x) <= 0.5, cp.max(x) <= 0.2, x[0] == x[1]]),
}


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")  # in CVXPY's inferred bounds
@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("loss", LOSSES)
def test_the_optimum_is_that_of_clarabel(loss, domain):
    rng = np.random.default_rng(list(map(ord, loss + domain)))
    A = rng.normal(size=(M, N)) * (rng.uniform(size=(M, N)) < 0.8)
    attributes, constraints = DOMAINS[domain]
    x = cp.Variable(N, **attributes)
    problem = cp.Problem(cp.Minimize(LOSSES[loss](A @ x - rng.normal(size=M))), constraints(x))
    expected = problem.solve(solver="CLARABEL")
    assert problem.status == cp.OPTIMAL
    x.value = None
    problem.solve(solver="IPMPY")
    assert problem.status == cp.OPTIMAL
    assert problem.solution.opt_val == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert problem.objective.value == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert all(np.max(row.violation()) < 1e-7 for row in problem.constraints)
