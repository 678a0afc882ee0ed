from types import SimpleNamespace

import pytest

import ipmpy
from ipmpy.engine.job import Job


@pytest.fixture
def traced(monkeypatch):
    """`solve`, which also returns every iterate: its pairs, its outer iteration and its step."""
    runs = []
    monkeypatch.setattr(Job, "begin", lambda job, run: runs.append(run))

    def solve(problem, start=None, **options):
        iterates = []

        def record(row):
            (t, z), outer = runs[-1].point.pairs(), runs[-1].termination.outer_iterations
            x, _ = runs[-1].reduction.restore(*runs[-1].point.solution())
            iterates.append(SimpleNamespace(x=x, t=t, z=z, outer=outer, alpha=row.primal_step))

        return ipmpy.solve(problem, start, callback=record, **options), iterates

    return solve
