import subprocess
import sys
from types import SimpleNamespace

import pytest
from ipmcore.linalg.cholmod import find_library
from ipmcore.linalg.ordering.analysis import analyse
from matrices import grid, lower_triangle, scattered, symmetric

from ipmcore.base.budget import Budget
from ipmcore.linalg import factory
from ipmcore.linalg.factory import FactorTooLarge, make_factoriser


def build(pattern, choice, n_negative=0):
    lower = lower_triangle(symmetric(pattern, n_negative))
    return make_factoriser(lower, analyse(lower, Budget()), n_negative, choice, Budget())


@pytest.mark.parametrize("choice", ["auto", "builtin", "cholmod"])
def test_negative_pivots_go_to_the_builtin_factoriser(choice):
    assert build(grid(5), choice, n_negative=2).name == "builtin"


@pytest.mark.parametrize(
    ("module", "notice"),
    [
        (None, "not installed"),
        (SimpleNamespace(__version__="0.6.0"), "0.6.0 is not supported"),
        (SimpleNamespace(__version__="0.4.8"), "0.4.8 is not supported"),
        (SimpleNamespace(__version__="0.4.16"), "does not load"),
    ],
)
def test_falls_back_when_scikit_sparse_cannot_be_used(module, notice, monkeypatch, request):
    monkeypatch.setitem(sys.modules, "sksparse", module)
    find_library.cache_clear()
    request.addfinalizer(find_library.cache_clear)
    assert not factory.cholmod_available()
    assert notice in factory.cholmod_status()
    assert build(grid(5), "cholmod").name == "builtin"


@pytest.mark.parametrize("choice", ["builtin", "cholmod"])
def test_refuses_a_factor_that_will_not_fit(choice, monkeypatch):
    monkeypatch.setattr(factory, "spare_memory", lambda: (30e6, "the test"))
    with pytest.raises(FactorTooLarge, match=r"needs about [\d,]+ MB, but the test leaves 30 MB"):
        build(scattered(12_000, 4), choice)


def test_a_small_solve_loads_no_other_library():
    script = (
        "import sys, ipmpy; before = set(sys.modules);"
        "ipmpy.solve(ipmpy.LP([1, 2], A=[[1, 3], [2, 1]], row_lower=1), presolve=False);"
        "print(*(set(sys.modules) - before))"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert not {b"sksparse", b"pymetis", b"threadpoolctl", b"scipy.linalg"} & set(loaded.split())
