from types import SimpleNamespace

import pytest

import ipmpy


@pytest.fixture
def traced():
    """`solve`, which also returns every iterate: its pairs, its outer iteration and its step."""

    def solve(problem, start=None, **options):
        iterates = []

        def record(row, point):
            x, (t, z), outer = point.x, point.pairs, point.outer_iterations
            iterates.append(SimpleNamespace(x=x, t=t, z=z, outer=outer, alpha=row.primal_step))

        return ipmpy.solve(problem, start, observer=record, **options), iterates

    return solve
