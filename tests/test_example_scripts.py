import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Run a script, check that it drew its picture, and return its variables."""
    pytest.importorskip("matplotlib")

    def run(name):
        picture = tmp_path / "picture.png"
        monkeypatch.setattr(sys, "argv", [name, str(picture)])
        variables = runpy.run_path(str(EXAMPLES / name))
        assert picture.stat().st_size > 5000
        return variables

    return run


def test_demo(capsys):
    assert runpy.run_path(str(EXAMPLES / "demo.py"))["main"](2) == 0
    assert "optimal after 52 steps, where the paper reports 279" in capsys.readouterr().out


def test_portfolio(run):
    script = run("portfolio.py")
    assert all(result.status == "optimal" for result in script["results"])
    assert (np.diff(script["frontier"], axis=0) < 0).all()
    assert script["weights"].sum() == pytest.approx(1)
    assert np.count_nonzero(script["weights"]) < script["ASSETS"] / 4


def test_obstacle(run):
    script = run("obstacle.py")
    height, touching = script["result"].x, script["touching"]
    force = script["stiffness"] @ height - script["LOAD"]
    assert (height >= script["obstacle"]).all() and 100 < touching.sum() < len(height) / 2
    assert force[touching].min() > 0 and np.abs(force[~touching]).max() < 1e-8


def test_trips(run):
    script = run("trips.py")
    problem, result = script["problem"], script["result"]
    assert result.x == pytest.approx(np.exp(problem.A.T @ result.y - 1), rel=1e-5, abs=1e-6)
    assert problem.A @ result.x == pytest.approx(problem.row_upper)
    assert script["per_crossing"] > 0
