"""A seeded family of models goes to other solvers, and their files and solutions come back."""

import warnings
from functools import cache, partial

import numpy as np
import pytest
from model_files import assert_same
from numpy import inf
from other_solvers import cbc, cplex, glpk, gurobi, highs, scip

import ipmpy

SEEDS = range(12)
NAMES = [
    *["RHS", "RNG", "BND", "obj", "NAME", "objsense", "QSECTION", "BOUNDS", "MARKER", "Constant"],
    *["e1", "E", "ee", "e.5", "end", "st", "free", "inf", "max", "gen", "d2", "7up", "$a", "#b"],
    *["day_2031-05-06", "flow[a,b]", "a:b", "a|b", "two words", "café", "поток", "scenario"],
    "n" * 200,
]
# Solvers copy these from MPS to LP files as they are, and then cannot read their own files.
PORTABLE = tuple(name for name in NAMES if name not in ("inf", "st", "BOUNDS", "7up", "a:b"))

endings = pytest.mark.parametrize("ending", ["mps", "lp"])
pytestmark = pytest.mark.filterwarnings("ignore::ipmpy.FormatWarning")


def sides(rng, at, count):
    """Bounds of every kind around a point, and multipliers whose signs suit them."""
    kind = rng.permutation(np.arange(count) % 7)
    lower = np.choose(kind, [at, at, at - 3, -inf, -inf, at, at - 2])
    upper = np.choose(kind, [inf, at + 2, at, at, inf, at, inf])
    sign = np.choose(kind, [1, 1, -1, -1, 0, -1, 0])
    return lower, upper, sign * rng.integers(1, 9, count) / 4


@cache
def model(seed, quadratic=False, names=tuple(NAMES), unit=7):
    """A model with a planted optimum, and its optimal value."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(7, 10), rng.integers(8, 14)
    A = rng.integers(-20, 20, (m, n)) / 4 * (rng.random((m, n)) < 0.6)
    A[:, 0] = 0 if seed % 4 == 1 else A[:, 0]
    A[0] = 0 if seed % 4 == 2 else A[0]
    x = rng.integers(-12, 12, n) / unit * (rng.random(n) < 0.8)
    (row_lower, row_upper, y), (lower, upper, s) = sides(rng, A @ x, m), sides(rng, x, n)
    root = rng.integers(-2, 3, (n, n)) * quadratic
    Q = root.T @ root + quadratic * np.eye(n)
    c, sense = A.T @ y + s - Q @ x, -1 if seed % 3 == 2 else 1
    offset = rng.choice([-12.5, 0.1, 300]) if seed % 4 else 0
    data = {"A": A, "row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    data |= {"offset": offset, "maximize": sense < 0, "name": ["", "plan", "my plan"][seed % 3]}
    if seed % 6:
        data["row_names"] = rng.choice(names, m, replace=False).tolist()
        data["col_names"] = rng.choice(names, n, replace=False).tolist()
    problem = ipmpy.QP(sense * Q, sense * c, **data) if quadratic else ipmpy.LP(sense * c, **data)
    return problem, offset + sense * (c @ x + x @ Q @ x / 2)


def written(problem, folder, ending):
    ipmpy.write(problem, folder / f"model.{ending}")
    return folder / f"model.{ending}"


@endings
@pytest.mark.parametrize("solver", [highs, scip, glpk, cbc, gurobi, cplex])
def test_a_model_survives_the_trip_there_and_back(solver, ending, tmp_path):
    for seed in SEEDS:
        # CBC rounds the numbers of an LP file to five decimals.
        problem, optimum = model(seed, names=PORTABLE, unit=4 if solver is cbc else 7)
        path = written(problem, tmp_path, ending)
        assert_same(ipmpy.read(path), problem, names=False)
        for copy in (tmp_path / f"{seed}.mps", tmp_path / f"{seed}.lp"):
            assert solver(path, copy) == pytest.approx(optimum, abs=1e-6), seed
            found = ipmpy.read(copy)
            if solver is glpk and copy.suffix == ".mps":  # which has no place for the sense
                found = found.replace(maximize=problem.maximize)
            sign = 1 if found.maximize == problem.maximize else -1  # some writers only minimise
            assert sign * ipmpy.solve(found).objective == pytest.approx(optimum, abs=1e-6), copy


@endings
@pytest.mark.parametrize("solver", [highs, scip, gurobi, cplex])
def test_a_quadratic_objective_means_the_same(solver, ending, tmp_path):
    for seed in SEEDS[1:4]:
        problem, optimum = model(seed, quadratic=True)
        found = solver(written(problem, tmp_path, ending))
        assert found == pytest.approx(optimum, rel=1e-5), seed


@endings
@pytest.mark.parametrize("solver", [highs, scip, glpk, cbc, gurobi, cplex])
def test_every_awkward_name_at_once(solver, ending, tmp_path):
    n = len(NAMES)
    bounds = {"row_lower": np.arange(n), "row_upper": 99, "lower": -1, "upper": 50}
    problem = ipmpy.LP(np.ones(n), A=np.eye(n), offset=5, **bounds)
    path = written(problem.replace(row_names=NAMES, col_names=NAMES), tmp_path, ending)
    assert solver(path) == pytest.approx(5 + n * (n - 1) / 2)


@endings
@pytest.mark.parametrize(
    ("solver", "name", "has_duals"),
    [
        (partial(highs, style=0), "raw.sol", True),
        (partial(highs, style=1), "pretty.sol", True),
        (partial(highs, style=4), "sparse.sol", False),
        (scip, "scip.sol", False),
        (cbc, "cbc.sol", False),
        (partial(cbc, printing="all"), "all.sol", True),
        (gurobi, "gurobi.sol", False),
        (gurobi, "brief.json", False),
        (partial(gurobi, detail=1), "full.json", True),
    ],
)
def test_their_solutions_verify(solver, name, has_duals, ending, tmp_path):
    tol = 1e-4 if name == "pretty.sol" else 1e-6
    for seed in SEEDS:
        # CBC gives up all the names of an LP file if one has over 100 characters.
        problem, optimum = model(seed, names=tuple(NAMES[:-1]))
        path = written(problem, tmp_path, ending)
        solver(path, solution=tmp_path / name)
        for seen in (problem, ipmpy.read(path)):
            with warnings.catch_warnings(record=True) as remarks:
                warnings.simplefilter("always")
                result = ipmpy.read_solution(seen, tmp_path / name)
            assert all("digits" in str(remark.message) for remark in remarks)
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
            report = ipmpy.verify(seen, result, tol)
            assert report and ("complementarity" in report.errors) == has_duals, (seed, str(report))
        assert not ipmpy.verify(problem.replace(offset=problem.offset + 1), result, tol)


@endings
def test_scips_variable_for_a_quadratic_objective_is_left_out(ending, tmp_path):
    problem = ipmpy.QP(np.eye(2), [-1, -2], A=[[1, 1]], row_upper=2, offset=3)
    scip(written(problem, tmp_path, ending), solution=tmp_path / "scip.sol")
    found = ipmpy.read_solution(problem, tmp_path / "scip.sol")
    assert found.x == pytest.approx([0.5, 1.5], abs=1e-2)


@pytest.mark.parametrize("solver", [highs, partial(cbc, printing="all")])
def test_rows_without_names_are_matched_by_position(solver, tmp_path):
    path = tmp_path / "model.lp"
    path.write_text("Minimize\n o: 2 x + 3 y\nSubject To\n x + y >= 4\n x <= 1\nEnd\n")
    solver(path, solution=tmp_path / "a.sol")
    assert ipmpy.read_solution(ipmpy.read(path), tmp_path / "a.sol").y.tolist() == [3, -1]


@pytest.mark.parametrize("solver", [highs, scip, partial(cbc, printing="all")])
def test_short_names_with_blanks(solver, tmp_path):
    names = {"row_names": ["a row"], "col_names": ["x 1", "x 2"]}
    problem = ipmpy.LP([2, 3], A=[[1, 1]], row_lower=4, upper=[1, 9], **names)
    solver(written(problem, tmp_path, "mps"), solution=tmp_path / "a.sol")
    assert ipmpy.read_solution(problem, tmp_path / "a.sol").x.tolist() == [1, 3]


@pytest.mark.parametrize("solver", [highs, partial(highs, style=1), cbc])
@pytest.mark.parametrize(("status", "rows"), [("infeasible", (5, inf)), ("unbounded", (-inf, 5))])
def test_their_verdicts_are_claims_without_proof(solver, status, rows, tmp_path):
    problem = ipmpy.LP([0, -1], A=[[1, -1]], row_lower=rows[0], row_upper=rows[1], upper=[1, inf])
    solver(written(problem, tmp_path, "mps"), solution=tmp_path / "a.sol")
    result = ipmpy.read_solution(problem, tmp_path / "a.sol")
    assert result.status == status and not ipmpy.verify(problem, result)


def test_scip_takes_our_plain_solution(tmp_path):
    problem, optimum = model(4, names=tuple(NAMES[10:22] + NAMES[24:26]))
    ipmpy.write_solution(problem, ipmpy.solve(problem, crossover=True), tmp_path / "ours.sol")
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(written(problem, tmp_path, "mps")))
    solution = solver.readSolFile(str(tmp_path / "ours.sol"))
    assert solver.checkSol(solution, original=True)
    assert solver.getSolObjVal(solution) == pytest.approx(optimum)
