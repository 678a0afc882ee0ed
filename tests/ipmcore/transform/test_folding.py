import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.transform.folding import fold
from presolve_models import (
    disturbed,
    errors,
    model_of,
    objective,
    planted,
    proves_infeasible,
    vertex,
)
from symmetric_models import lifted, path_cover
from vertex_models import assert_basic

import ipmpy
from ipmcore.base.budget import Budget
from ipmpy import generators

LARGE_CELLS = (32, 64, 128)


def folded(problem):
    return fold(problem.to_model(), Budget())


def test_an_optimum_unfolds_to_an_optimum_and_folds_back():
    count = 0
    for seed in range(40):
        base, optimum = planted(seed)
        problem = lifted(base, seed, LARGE_CELLS)
        if (link := folded(problem)) is None:
            continue
        count += 1
        assert link.model.m <= base.m and link.model.n <= base.n
        small = vertex(link.model)
        x, y = link.restored(*small)
        assert np.abs(errors(problem.to_model(), x, y)).max() < 1e-9
        assert objective(problem.to_model(), x) == pytest.approx(optimum, abs=1e-9)
        assert np.concatenate(link.forwarded(x, y)) == pytest.approx(np.concatenate(small))
    assert count > 20


def test_any_optimum_folds_to_an_optimum():
    problem = path_cover(1000)
    x, y = vertex(problem.to_model())
    link = folded(problem)
    assert not np.array_equal(x, x[::-1])
    assert np.abs(errors(link.model, *link.forwarded(x, y))).max() < 1e-9


def test_verdicts_and_their_proofs_survive(capsys):
    seen = set()
    for seed in range(60):
        base = disturbed(seed)
        problem = lifted(base, seed, LARGE_CELLS)
        expected = ipmpy.solve(lifted(base, seed, (1,)), presolve=False)
        result = ipmpy.solve(problem, verbose=True)
        assert result.status == expected.status and ipmpy.verify(problem, result)
        if result.status == "optimal":
            assert result.objective == pytest.approx(expected.objective, abs=1e-6)
        log = capsys.readouterr().out
        if "Symmetry folds" in log and "The search for a ray" not in log:
            seen.add(str(result.status))
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_a_farkas_vector_unfolds():
    base = model_of([0, 0], [[1, 1], [1, 2]], row_lower=[3, -np.inf], row_upper=[np.inf, 2])
    problem = lifted(base, 0, (256, 512))
    link = folded(problem)
    y = link.restored_farkas(np.where(np.isfinite(link.model.row_lower), 1.0, -1.0))
    assert proves_infeasible(problem.to_model(), y)


def test_entries_that_cancel_are_left_out():
    n = 600
    A = 0.1 * sp.eye(n) + 0.2 * sp.eye(n).tocsr()[np.roll(range(n), 1)]
    A -= 0.3 * sp.eye(n).tocsr()[np.roll(range(n), 2)]
    problem = ipmpy.LP(-np.ones(n), A=A, row_lower=0, row_upper=0, upper=1)
    assert folded(problem).model.A.to_scipy().nnz == 0
    assert ipmpy.solve(problem).objective == pytest.approx(-n)


def test_a_dense_maximisation_with_an_offset_folds():
    A = np.array([np.roll(np.arange(1.0, 41), k) for k in range(40)])
    problem = ipmpy.LP(np.ones(41), A=np.c_[A, np.zeros(40)], row_upper=820, upper=2)
    problem = problem.replace(maximize=True, offset=5)
    assert (folded(problem).model.m, folded(problem).model.n) == (1, 2)
    assert ipmpy.solve(problem).objective == pytest.approx(47)


@pytest.mark.parametrize("seed", range(8))
def test_crossover_reaches_a_vertex_of_the_whole_model(seed):
    problem = lifted(generators.transportation(5, 6, seed=seed).to_model(), seed, (16, 32))
    assert folded(problem) is not None
    result = ipmpy.solve(problem, crossover=True)
    assert_basic(problem, result)
    assert result.objective == pytest.approx(ipmpy.solve(problem, presolve=False).objective)


def test_a_warm_start_is_folded(capsys):
    problem = lifted(generators.transportation(12, 14).to_model(), 0, (8, 16))
    cold = ipmpy.solve(problem)
    warm = ipmpy.solve(problem, start=cold, callback=lambda *_: None, verbose=True)
    assert "Symmetry folds" in capsys.readouterr().out
    assert warm.iterations < cold.iterations and warm.objective == pytest.approx(cold.objective)


@pytest.mark.parametrize("presolve", [True, False])
def test_the_log_tells_of_it_and_the_option_turns_it_off(presolve, capsys):
    result = ipmpy.solve(path_cover(2000), presolve=presolve, verbose=True)
    told = "Symmetry folds the model to 1,000 rows, 1,000 columns" in capsys.readouterr().out
    assert told == presolve and result.objective == pytest.approx(1000)


def test_it_is_left_out_where_it_would_not_pay_or_not_hold():
    plain, path = generators.transportation(100, 100), path_cover(600)
    hardly = ipmpy.LP(np.r_[plain.c, np.ones(20)], A=sp.block_diag([plain.A, path_cover(20).A]))
    repeated = ipmpy.LP(plain.c, A=sp.vstack([plain.A, plain.A]), row_lower=1)
    curved = ipmpy.QP(sp.diags(np.arange(600.0)), path.c, A=path.A, row_lower=1)
    assert folded(path) is not None
    assert not any(map(folded, [plain, path_cover(20), hardly, repeated, curved]))
