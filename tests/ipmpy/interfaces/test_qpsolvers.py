import numpy as np
import pytest
import scipy.sparse as sp

qpsolvers = pytest.importorskip("qpsolvers")

from qpsolvers import problems  # noqa: E402

import ipmpy  # noqa: E402
from ipmpy.interfaces.qpsolvers import solve_problem  # noqa: E402

PARTS = [("G", "h"), ("A", "b"), ("lb",), ("ub",)]


def drawn(seed=0, form=np.array, n=8):
    rng = np.random.default_rng(seed)
    R, G, A = (rng.normal(size=(rows, n)) for rows in (n + 2, 5, 2))
    x = rng.uniform(-0.3, 0.3, n)
    return {
        "P": form(R.T @ R), "q": 5 * rng.normal(size=n), "G": form(G), "h": G @ x + 0.1,
        "A": form(A), "b": A @ x, "lb": np.full(n, -0.5), "ub": np.full(n, 0.5),
    }  # fmt: skip


def test_it_is_listed_for_dense_and_sparse_problems():
    for names in qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers:
        assert names.count("ipmpy") == 1


@pytest.mark.parametrize("form", [np.array, sp.csc_matrix, sp.csr_array])
@pytest.mark.parametrize("absent", range(16))
def test_each_mix_of_constraints_passes_the_hosts_test_of_optimality(absent, form):
    data = drawn(absent, form)
    for bit, names in enumerate(PARTS):
        data |= dict.fromkeys(names) if absent >> bit & 1 else {}
    solution = qpsolvers.solve_problem(qpsolvers.Problem(**data), "ipmpy")
    x = solution.x
    assert solution.found is True and solution.is_optimal(1e-6)
    assert (solution.z >= -1e-9).all()
    assert solution.obj == pytest.approx(x @ data["P"] @ x / 2 + data["q"] @ x)
    assert solution.solve_time > 0 and solution.extras["result"].status == "optimal"
    assert qpsolvers.solve_qp(**data, solver="ipmpy") == pytest.approx(x)


@pytest.mark.parametrize("name", [name for name in vars(problems) if name.startswith("get_qp")])
def test_the_problems_that_the_host_ships(name):
    problem, known = getattr(problems, name)()
    solution = solve_problem(problem)
    assert solution.is_optimal(1e-5)
    if known.x is not None:
        assert solution.x == pytest.approx(known.x, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("form", [np.array, sp.csc_matrix])
@pytest.mark.parametrize("initvals", [None, np.zeros(4)])
def test_least_squares(form, initvals):
    from scipy.optimize import nnls

    rng = np.random.default_rng(1)
    R, s = rng.normal(size=(9, 4)), rng.normal(size=9)
    x = qpsolvers.solve_ls(form(R), s, lb=np.zeros(4), solver="ipmpy", initvals=initvals)
    assert x == pytest.approx(nnls(R, s)[0], abs=1e-7)


def test_the_hosts_sparse_least_squares():
    R, s, G, h, A, b, lb, ub = problems.get_sparse_least_squares(1500)
    x = qpsolvers.solve_ls(R, s, G, h, A, b, lb, ub, solver="ipmpy")
    peer = qpsolvers.solve_ls(R, s, G, h, A, b, lb, ub, solver="clarabel")
    assert np.sum((R @ x - s) ** 2) == pytest.approx(np.sum((R @ peer - s) ** 2), rel=1e-7)
    assert (G @ x <= h + 1e-8).all() and A @ x == pytest.approx(b, abs=1e-8)


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"lb": np.full(8, 0.49)}, "infeasible"),
        ({"P": np.zeros((8, 8)), "G": None, "h": None, "lb": None, "ub": None}, "unbounded"),
        ({"max_iter": 1}, "iteration_limit"),
    ],
)
def test_no_optimum_is_none(changes, status, solves):
    assert qpsolvers.solve_qp(**drawn() | changes, solver="ipmpy") is None
    assert solves[0].result.status == status


def test_the_last_x_as_initvals_brings_its_multipliers_and_saves_iterations(solves):
    data = drawn(n=30)
    x = qpsolvers.solve_qp(**data, solver="ipmpy")
    data["q"] *= 1.001
    warm = qpsolvers.solve_qp(**data, solver="ipmpy", initvals=x)
    assert warm == pytest.approx(qpsolvers.solve_qp(**data, solver="ipmpy"), abs=1e-6)
    first, second, cold = solves
    assert first.solver is second.solver and second.start is first.result
    assert second.result.iterations < cold.result.iterations


@pytest.mark.parametrize("size", [0, 1, 1e9])
def test_a_poor_guess_does_no_harm(size):
    x = qpsolvers.solve_qp(**drawn(), solver="ipmpy", initvals=np.full(8, size))
    assert x == pytest.approx(qpsolvers.solve_qp(**drawn(), solver="ipmpy"), abs=1e-6)


def test_dense_matrices_are_handed_on_dense(monkeypatch):
    given = []

    def spy(Q, c, **keywords):
        given.extend([Q, keywords["A"]])
        return ipmpy.QP(Q, c, **keywords)

    monkeypatch.setattr("ipmpy.interfaces.qpsolvers.QP", spy)
    qpsolvers.solve_qp(**drawn(), solver="ipmpy")
    assert list(map(type, given)) == [np.ndarray, np.ndarray]


def test_infinite_limits_and_a_vector_as_one_row():
    G, h = np.eye(2), np.array([np.inf, 0.25])
    x = qpsolvers.solve_qp(np.eye(2), np.zeros(2), G, h, np.ones(2), np.ones(1), solver="ipmpy")
    assert x == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"P": -np.eye(8)}, qpsolvers.ProblemError, "convex"),
        ({"P": np.ones((7, 8))}, qpsolvers.ProblemError, r"P must have shape \(8, 8\)"),
        ({"G": np.ones((5, 7))}, qpsolvers.ProblemError, "G must have 8 columns"),
        ({"G": np.full((5, 8), np.nan)}, qpsolvers.ProblemError, r"G\[0, 0\] is NaN"),
        ({"h": np.ones(6), "b": np.ones(1)}, qpsolvers.ProblemError, "h has 6 entries"),
        ({"initvals": np.ones(7)}, qpsolvers.ProblemError, "initvals has 7 entries"),
        ({"toll": 1e-3}, qpsolvers.ParamError, "Did you mean 'tol'"),
    ],
)
def test_bad_input_is_the_hosts_error_and_a_value_error(changes, error, words):
    with pytest.raises(error, match=words) as caught:
        qpsolvers.solve_qp(**drawn() | changes, solver="ipmpy")
    assert isinstance(caught.value, ValueError)


def test_the_log(capsys):
    qpsolvers.solve_qp(**drawn(), solver="ipmpy")
    assert not capsys.readouterr().out
    qpsolvers.solve_qp(**drawn(), solver="ipmpy", verbose=True)
    assert "optimal" in capsys.readouterr().out
