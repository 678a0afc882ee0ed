from collections import Counter

import numpy as np
import pytest
from ipmcore.transform.equitable import coarsest_colours, is_equitable
from presolve_models import model_of, planted
from symmetric_models import lifted, path_cover

from ipmcore.base.budget import Budget, Stopped


def numbered(labels):
    """The same partition, with the cells numbered as they first occur."""
    numbers = {}
    return [numbers.setdefault(label, len(numbers)) for label in labels]


def refined_naively(problem):
    A, n = problem.to_model().A.to_scipy().tocoo(), problem.n_cols
    columns = zip(problem.c, problem.lower, problem.upper, strict=True)
    colours = numbered([*columns, *zip(problem.row_lower, problem.row_upper, strict=True)])
    while True:
        seen = [Counter() for _ in colours]
        for i, j, value in zip(n + A.row, A.col, A.data, strict=True):
            seen[i][colours[j], value] += 1
            seen[j][colours[i], value] += 1
        finer = numbered((c, frozenset(s.items())) for c, s in zip(colours, seen, strict=True))
        if finer == colours:
            return colours
        colours = finer


def test_the_partition_is_that_of_plain_colour_refinement():
    found = 0
    for seed in range(150):
        problem = lifted(planted(seed)[0], seed, (1, 2, 4, 8))
        if seed % 2:  # only the pattern then tells the nodes apart
            problem = problem.replace(A=1.0 * (problem.A != 0), c=np.ones(problem.n_cols))
            problem = problem.replace(lower=0, upper=1, row_lower=0, row_upper=1)
        colours = coarsest_colours(problem.to_model(), Budget())
        if colours is not None:
            assert numbered(colours) == refined_naively(problem)
            found += 1
    assert found > 130


def test_a_long_path_is_refined_to_its_mirror_image():
    n = 300_000  # a pass over the model for each round would take many minutes
    colours = coarsest_colours(path_cover(n).to_model(), Budget())
    assert np.array_equal(colours[:n], colours[:n][::-1]) and len(set(colours)) == n


def test_one_different_cost_breaks_the_symmetry_of_a_whole_path():
    c = np.r_[np.nextafter(1, 2), np.ones(499)]
    assert coarsest_colours(path_cover(500).replace(c=c).to_model(), Budget()) is None


SQUARE = {"c": [1, 1, 1], "A": [[1, 2, 2], [2, 1, 2], [2, 2, 1]], "row_lower": 1}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, True),
        ({"lower": [0.0, -0.0, 0.0]}, True),
        ({"c": [1, 1, 2]}, False),
        ({"lower": [0, 0, -1]}, False),
        ({"row_upper": [5, 5, 6]}, False),
        ({"A": [[1, 2, 2], [2, 1, 2], [2, 2, np.nextafter(1, 2)]]}, False),
        ({"A": [[1, 2, 2], [2, 1, 2], [2, 1, 1]]}, False),
        ({"A": [[1, 2, 2], [1, 2, 2], [1, 2, 2]]}, False),
        ({"A": [[1, 2, 2], [2, 1, 2], [2, 2, 0]]}, False),
    ],
)
def test_verification_does_not_trust_the_colours(change, expected):
    assert is_equitable(model_of(**SQUARE | change), np.zeros(6, np.int32)) == expected


def test_the_search_can_be_stopped():
    budget = Budget()
    budget.interrupt()
    with pytest.raises(Stopped):
        coarsest_colours(path_cover(100).to_model(), budget)
