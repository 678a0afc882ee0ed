"""Presolve alone on real models, with HiGHS solving what is left."""

import numpy as np
import pytest
from presolve_models import (
    errors,
    is_improving_ray,
    presolve,
    proves_infeasible,
    verdict_of,
    vertex,
)

import ipmpy
from ipmcore.base.budget import Budget
from ipmcore.transform.equilibration import equilibrate

pytestmark = pytest.mark.data
MOST_ROWS = 1600  # beyond this the simplex method takes too long for a test


def scaled_models(folder):
    for path in sorted(folder.glob("*.mps*")):
        model = ipmpy.read(path).to_model()
        yield path.name, equilibrate(model).apply(model)


def test_restored_answers_are_optimal(shared):
    solved = 0
    for name, model in scaled_models(shared / "data" / "netlib"):
        result = presolve(model, Budget())
        assert verdict_of(result) is None, name
        if result.model.A.n_rows > MOST_ROWS or result.model.A.nnz > 30_000:
            continue
        inner = vertex(result.model)
        x, y = result.restored(*inner)
        sizes = 1 + np.abs([abs(x).max(), abs(y).max(), model.c @ x])
        allowed = 1e-9 * sizes + 100 * np.abs(errors(result.model, *inner))
        assert (np.abs(errors(model, x, y)) <= allowed).all(), name
        solved += 1
    assert solved >= 80


def test_every_verdict_has_a_proof(shared):
    verdicts = 0
    for name, model in scaled_models(shared / "data" / "netlib-infeasible"):
        result = presolve(model, Budget())
        if verdict_of(result):
            holds = proves_infeasible if verdict_of(result) == "infeasible" else is_improving_ray
            assert holds(model, result.certificate), name
            verdicts += 1
    assert verdicts >= 10
