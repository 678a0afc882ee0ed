"""Every rule and its undo, on random models, against HiGHS and Clarabel."""

import os
from collections import Counter

import clarabel
import numpy as np
import pytest
import scipy.sparse as sp
from ipmcore.transform.presolve.driver import RULE_NAMES
from presolve_models import (
    disturbed,
    errors,
    highs,
    homogeneous,
    is_improving_ray,
    model_of,
    nested,
    objective,
    planted,
    presolve,
    proves_infeasible,
    stacked,
    verdict_of,
    vertex,
)

from ipmcore.base.budget import Budget

SEEDS = range(int(os.environ.get("IPMPY_PRESOLVE_SEEDS", 300)))


def reduced(model):
    result = presolve(model, Budget())
    left = result.model
    assert (left.lower < left.upper).all()
    assert (left.row_lower <= left.row_upper).all()
    assert (np.isfinite(left.row_lower) | np.isfinite(left.row_upper)).all()
    assert left.A.data.all()
    return result


def is_vertex(model, x):
    """The active constraints fix x; a free column may rest at zero."""
    normals = np.vstack([model.A.to_scipy().toarray(), np.eye(len(x))])
    lower, upper = stacked(model)
    active = np.minimum(normals @ x - lower, upper - normals @ x) < 1e-8
    active |= np.isinf(lower) & np.isinf(upper) & (abs(normals @ x) < 1e-8)
    return np.linalg.matrix_rank(normals * active[:, None], 1e-9) == len(x)


def is_basic(model, y):
    """The constraints with a multiplier are independent."""
    normals = np.vstack([model.A.to_scipy().toarray(), np.eye(model.A.n_cols)])
    priced = abs(np.r_[y, model.c - model.A.transposed_dot(y)]) > 1e-8
    return np.linalg.matrix_rank(normals * priced[:, None], 1e-9) == priced.sum()


def test_the_models_reach_every_rule():
    counts = Counter(reduced(nested(0)[0]).counts)
    for seed in range(600):
        counts.update(reduced(planted(seed)[0]).counts)
    assert set(counts) == set(RULE_NAMES)


def test_an_optimal_vertex_is_restored_to_an_optimal_vertex():
    inside = []
    for seed in SEEDS:
        model, optimum = planted(seed)
        result = reduced(model)
        assert verdict_of(result) is None, seed
        inner = vertex(result.model)
        x, y = result.restored(*inner)
        assert objective(result.model, inner[0]) == pytest.approx(optimum, abs=1e-8), seed
        assert max(np.abs(errors(model, x, y))) < 1e-8, seed
        assert is_basic(model, y), seed
        if is_vertex(result.model, inner[0]) and not is_vertex(model, x):
            inside.append(result.counts)
    # Two columns may merge into a free one, whose rest at zero is no vertex of theirs.
    assert all("parallel columns" in counts for counts in inside)
    assert len(inside) <= len(SEEDS) / 200


def test_a_feasible_pair_stays_feasible_and_its_gap_does_not_grow():
    for seed in SEEDS:
        model, _ = planted(seed)
        result = reduced(model)
        left = result.model
        x, y = vertex(left)
        x = 0.6 * x + 0.4 * (vertex(left.replace(c=-left.c)) or vertex(left.replace(c=0 * x)))[0]
        y = 0.7 * y + 0.3 * vertex(homogeneous(left))[1]
        primal, dual, gap = errors(model, *result.restored(x, y))
        assert max(primal, dual) < 1e-8, seed
        assert gap <= errors(left, x, y)[2] + 1e-8, seed


def test_reduce_inverts_restore():
    for seed in SEEDS:
        result = reduced(planted(seed)[0])
        inner = vertex(result.model)
        for back, start in zip(result.forwarded(*result.restored(*inner)), inner, strict=True):
            assert back == pytest.approx(start, abs=1e-9), seed


def test_nested_equations_are_undone_for_solutions_starts_and_proofs():
    cancelled = proved = 0
    for seed in SEEDS:
        model, optimum = nested(seed)
        result = reduced(model)
        cancelled += "nested equations" in result.counts
        inner = vertex(result.model)
        x, y = result.restored(*inner)
        assert objective(model, x) == pytest.approx(optimum, abs=1e-8), seed
        assert max(np.abs(errors(model, x, y))) < 1e-8, seed
        for back, start in zip(result.forwarded(x, y), inner, strict=True):
            assert back == pytest.approx(start, abs=1e-9), seed
        # A row that is the first equation and one more column cannot exceed that column's bound.
        A = model.A.to_scipy().toarray()
        A[-1], j = A[0], np.flatnonzero(A[0] == 0)[0]
        A[-1, j], row_lower, row_upper, upper = 1, model.row_lower, model.row_upper, model.upper
        row_lower[-1], row_upper[-1], upper[j] = row_lower[0] + 6, np.inf, 5
        model = model_of(0 * model.c, A, row_lower, row_upper, model.lower, upper)
        result = reduced(model)
        if verdict_of(result) == "infeasible":
            proved += 1
            assert proves_infeasible(model, result.certificate), seed
    assert min(cancelled, proved) > len(SEEDS) / 2


def interior_solution(model):
    n = model.A.n_cols
    if n == 0:
        return np.zeros(0), np.zeros(model.A.n_rows)
    lower, upper = stacked(model)
    normals = sp.vstack([model.A.to_scipy(), sp.eye(n)], "csr")
    equal = lower == upper
    floor, ceiling = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    eye = sp.eye(len(lower), format="csr")
    pick = sp.vstack([eye[equal], eye[ceiling], -eye[floor]])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = 1e-10
    solution = clarabel.DefaultSolver(
        sp.csc_matrix((n, n) if model.H is None else sp.triu(model.H.to_scipy())),
        model.c,
        sp.csc_matrix(pick @ normals),
        np.r_[upper[equal], upper[ceiling], -lower[floor]],
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(floor.sum() + ceiling.sum())],
        settings,
    ).solve()
    return np.array(solution.x), -(pick.T @ np.array(solution.z))[: model.A.n_rows]


def test_an_interior_solution_of_a_qp_is_restored():
    for seed in SEEDS:
        model, optimum = planted(seed, quadratic=True)
        result = reduced(model)
        assert verdict_of(result) is None, seed
        inner = interior_solution(result.model)
        x, y = result.restored(*inner)
        allowed = 1e-7 + 1e3 * max(np.abs(errors(result.model, *inner)))
        assert max(np.abs(errors(model, x, y))) < allowed, seed
        for value in (objective(model, x), objective(result.model, inner[0])):
            assert value == pytest.approx(optimum, abs=allowed), seed


def certificate_of(model):
    """A verdict on a model without an optimum, from HiGHS."""
    solver = highs(model.replace(c=0 * model.c))
    if solver.getModelStatus().name == "kInfeasible":
        return "infeasible", np.array(solver.getDualRay()[2])
    cone = homogeneous(model)
    box = cone.replace(lower=np.maximum(cone.lower, -1), upper=np.minimum(cone.upper, 1))
    return "dual_infeasible", vertex(box)[0]


def test_certificates_hold_on_the_input():
    seen = Counter()
    for seed in range(2 * len(SEEDS)):
        model = disturbed(seed)
        result = reduced(model)
        verdict, proof = verdict_of(result), result.certificate
        if verdict is None:
            if inner := vertex(result.model):
                assert max(np.abs(errors(model, *result.restored(*inner)))) < 1e-8, seed
                continue
            verdict, proof = certificate_of(result.model)
            restore = result.restored_farkas if verdict == "infeasible" else result.restored_ray
            proof = restore(proof)
        seen[verdict, verdict_of(result) is None] += 1
        holds = proves_infeasible if verdict == "infeasible" else is_improving_ray
        assert holds(model, proof), seed
    assert len(seen) == 4
