import os
from importlib.resources import files
from types import SimpleNamespace

import pytest

import ipmpy

os.environ["PYPSA_GENERAL__ALLOW_NETWORK_REQUESTS"] = "false"  # PyPSA would look for updates


@pytest.fixture
def solves(monkeypatch):
    """Each solve that a host asks for, with its solver object, problem, start and result."""
    calls, original = [], ipmpy.LCCOSolver.solve

    def solve(solver, problem, start=None):
        result = original(solver, problem, start)
        calls.append(SimpleNamespace(solver=solver, problem=problem, start=start, result=result))
        return result

    monkeypatch.setattr(ipmpy.LCCOSolver, "solve", solve)
    return calls


@pytest.fixture(scope="session")
def textbook():
    """The E. coli core model, read from COBRApy's own files, with GLPK as its solver."""
    cobra = pytest.importorskip("cobra")
    model = cobra.io.read_sbml_model(str(files(cobra) / "data/textbook.xml.gz"))
    model.solver = "glpk"
    return model
