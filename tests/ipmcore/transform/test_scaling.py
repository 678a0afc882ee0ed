import numpy as np
import pytest

from ipmcore.transform.equilibration import equilibrate
from ipmcore.transform.scaling import Scaling
from ipmpy import LP, generators


@pytest.fixture(scope="module")
def model():
    return generators.dispatch(2, 8).to_model()


def test_the_factors_are_powers_of_two(model):
    scaling = equilibrate(model)
    mantissas, _ = np.frexp(np.r_[scaling.row, scaling.col, scaling.objective])
    assert (mantissas == 0.5).all()


def test_wild_units_are_undone(model):
    rng = np.random.default_rng(0)
    rows, cols = (10 ** rng.uniform(-8, 8, k) for k in (model.A.n_rows, model.A.n_cols))
    wild = Scaling(rows, cols, 1e-11).apply(model)
    tame, tamed = (equilibrate(m).apply(m) for m in (model, wild))
    assert np.abs(np.log2(tamed.A.data / tame.A.data)).max() < 4
    costly = model.c != 0
    assert np.abs(np.log2(tamed.c[costly] / tame.c[costly])).max() < 7


def test_negligible_entries_set_no_units():
    powers = np.linspace(0.001, 1, 200)[:, None] ** np.arange(20)
    noisy, clean = (
        equilibrate(LP(np.ones(20), A=A, row_lower=1).to_model())
        for A in (powers, powers * (powers >= 1e-9))
    )
    np.testing.assert_array_equal(noisy.col, clean.col)
    np.testing.assert_array_equal(noisy.row, clean.row)
