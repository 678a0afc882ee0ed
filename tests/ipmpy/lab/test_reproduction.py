from functools import partial

import pytest

import ipmpy
from ipmpy import lab

reproduce = partial(lab.reproduce, workers=1)


def rerun(found):
    return [cell for cell in found.cells if not cell.note.startswith("not rerun")]


def assert_matches_the_published(found, least):
    agreed = [c for c in rerun(found) if c.entry.independent == str(c.entry.published)]
    assert len(agreed) >= least
    assert sum(cell.measured == cell.entry.published for cell in agreed) >= 0.98 * len(agreed)


def test_the_small_tables_of_G23():
    found = reproduce("G23", max_n=10)
    assert_matches_the_published(found, 550)
    assert "not rerun: parameter out of range" in {cell.note for cell in found.cells}


def test_the_triangular_lcp():
    found = reproduce("gck", 2, max_n=10)
    assert_matches_the_published(found, 30)
    misprints = [(c.entry.published, c.measured) for c in found.cells if c.note]
    assert misprints == [(126, 162)]


def test_tables_that_cannot_be_reproduced_say_so():
    found = reproduce("M19", 3, max_n=750)
    assert [str(c.measured) for c in found.cells] == [c.entry.independent for c in found.cells]
    assert "5 of 5 cells rerun; 0 equal" in str(found) and "cannot be reproduced" in str(found)
    notes = {cell.note for cell in reproduce("GCK", 3).cells}
    assert notes == {"not rerun: needs the Netlib file", "not rerun: no stated step rule"}


def test_the_closed_form_counts_of_the_independent_implementation():
    problem, start = ipmpy.examples.get("alternating_lcp")
    options = {"method": "path-following", "step": "closed_form", "theta": 0.3, "eps": 1e-4}
    assert ipmpy.solve(problem, start, **options).iterations == 3447
    kernel = ipmpy.kernel("log_power").best(8)
    assert ipmpy.solve(problem, start, kernel=kernel, **options).iterations == 6247


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["G24"], "unknown paper"), (["KMB"], "no tables"), (["TP", 3], "are 1, 2, not 3")],
)
def test_mistakes(arguments, message):
    with pytest.raises(ipmpy.InputError, match=message):
        reproduce(*arguments)


@pytest.mark.data
def test_all_of_G23():
    assert_matches_the_published(reproduce("G23"), 1731)


@pytest.mark.data
def test_the_triangular_lcp_up_to_200():
    assert_matches_the_published(reproduce("GCK", 2, max_n=200), 75)


@pytest.mark.data
def test_a_netlib_table_of_GCK(shared):
    cells = rerun(reproduce("GCK", 4, max_n=200, netlib=shared / "data" / "netlib"))
    assert len(cells) == 4 and all(str(c.measured) == c.entry.independent for c in cells)


def test_each_run_shows_its_status():
    found = reproduce("GCK", 2, max_n=10)
    assert {row[-1] for row in found.table().rows} == {"optimal"}
    assert f"Statuses: {len(found.cells)} optimal." in found.summary()


def test_only_the_infeasible_starts_of_g23_end_inaccurate():
    cells = rerun(reproduce("G23", max_n=10))
    assert {cell.entry.problem for cell in cells if cell.status != "optimal"} == {"lp3", "lp4"}
