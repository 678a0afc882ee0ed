"""The corners of other solvers' solution files. test_other_solvers.py has those they write."""

import io
import random
import warnings

import numpy as np
import pytest
from model_files import BLEND, FOREIGN_SOLUTIONS, SOLVED, edited

import ipmpy

pytestmark = pytest.mark.filterwarnings("error")


def parsed(text, problem=BLEND, encoding="utf-8"):
    return ipmpy.read_solution(problem, io.BytesIO(text.encode(encoding)))


@pytest.mark.parametrize("form", FOREIGN_SOLUTIONS)
@pytest.mark.parametrize(("newline", "encoding"), [("\n", "utf-8"), (" \r\n", "utf-16")])
def test_each_form(form, newline, encoding):
    found = parsed(FOREIGN_SOLUTIONS[form].replace("\n", newline), encoding=encoding)
    assert (found.status, found.x.tolist(), found.objective) == ("optimal", [40, 176, -30], 4467)
    if form in ("highs", "highs-pretty", "cbc", "gurobi-json"):
        assert (found.y.tolist(), found.s.tolist()) == (SOLVED.y.tolist(), SOLVED.s.tolist())
    else:
        assert np.isnan(found.y).all() and np.isnan(found.s).all()


@pytest.mark.parametrize("form", FOREIGN_SOLUTIONS)
def test_the_stated_objective_is_kept_for_verify(form):
    text = FOREIGN_SOLUTIONS[form].replace("4467", "4400").replace("4.467", "4.4")
    assert parsed(text).objective == 4400


@pytest.mark.parametrize(
    "text",
    [
        "objective value: 7\n",
        "Optimal - objective value 7.00000000\n",
        "=obj= 7\n",
        "Model status\nOptimal\n# Primal solution values\nFeasible\nObjective 7\n# Columns -0",
        '{"SolutionInfo": {"Status": 2, "ObjVal": 7}}',
    ],
)
def test_forms_that_omit_zeros_may_list_nothing(text):
    assert parsed(text).x.tolist() == [0, 0, 0]


@pytest.mark.parametrize(("form", "value"), [("cbc", "176.33333"), ("highs-pretty", "176.333")])
def test_rounded_values_come_with_a_warning(form, value):
    with pytest.warns(ipmpy.FormatWarning, match="digits.*--tol"):
        assert parsed(edited(FOREIGN_SOLUTIONS[form], "176", value)).x[1] == float(value)


def test_cbc_rounds_a_small_objective():
    problem = ipmpy.LP([1.23456789e-5], lower=1)
    found = parsed("Optimal - objective value 0.00001235\n 0 x0 1 1.2345679e-05\n", problem)
    assert found.objective == 1.23456789e-5 and ipmpy.verify(problem, found)


@pytest.mark.parametrize(
    ("form", "old", "new", "status"),
    [
        ("highs", "Optimal", "Time limit reached", "time_limit"),
        ("highs", "Optimal", "Primal infeasible or unbounded", "inaccurate"),
        ("scip", "optimal solution found", "user interrupt", "interrupted"),
        ("cbc", "Optimal", "Stopped on iterations", "iteration_limit"),
        ("cbc", "Optimal", "Integer infeasible", "infeasible"),
        ("gurobi-json", '"Status": 2', '"Status": 9', "time_limit"),
    ],
)
def test_statuses(form, old, new, status):
    assert parsed(edited(FOREIGN_SOLUTIONS[form], old, new)).status == status


def test_a_verdict_needs_no_values():
    found = parsed("solution status: infeasible\nno solution available\n")
    assert (found.status, found.message) == ("infeasible", "SCIP reports: infeasible.")
    assert np.isnan(found.x).all()


def test_a_name_may_look_like_a_comment():
    problem = BLEND.replace(col_names=["#1", "lager", "stout"])
    text = edited(FOREIGN_SOLUTIONS["gurobi"], "ale 40", "#seed 5\n#1 40")
    assert parsed(text, problem).x.tolist() == [40, 176, -30]


def test_a_table_may_have_the_objective_as_its_title():
    assert parsed("Objective value: 4467\nname,value\nale,40\nlager,176\nstout,-30").x[1] == 176
    assert parsed("name,solution\nale,40\nlager,176\nstout,-30\nConstant,1").x[1] == 176
    assert parsed("Solution; Name\n40;ale\n176;lager\n-30;stout").x[1] == 176


@pytest.mark.parametrize(
    ("form", "old", "new", "cause"),
    [
        ("highs", "mix~upper 100\n", "", "line 28.*truncated"),
        ("highs", "Columns 4\nale 40", "Columns 3\nale 40", "line 11.*number of rows"),
        ("highs", "lager 176", "lager 1,76", "line 9.*decimal point"),
        ("highs", "lager 176", "ale 176", "line 9.*twice"),
        ("highs", "demand", "supply", "no row named 'supply'"),
        ("highs", "Constant 1", "Constant 2", "no column named 'Constant'"),
        ("highs-pretty", "Objective value: 4467\n", "", "truncated"),
        ("scip", "lager", "eel", "no column named 'eel'"),
        ("scip", "176", "invalid", "line 4.*not a number"),
        ("cbc", "101.5", "", "line 5.*position, name, value and dual"),
        ("cbc", "stout", "ale", "line 7.*twice"),
        ("gurobi", "stout -30", "stout", "line 5.*a name and a value"),
        ("gurobi-json", '"VarName": "ale"', '"VTag": ["ale"]', "tags are not read"),
        ("gurobi-json", '"Pi": 100', '"Pi": [100]', "must be a number"),
    ],
)
def test_faults(form, old, new, cause):
    with pytest.raises(ipmpy.FormatError, match=cause):
        parsed(edited(FOREIGN_SOLUTIONS[form], old, new))


def test_no_solution_is_not_a_solution_of_zeros():
    with pytest.raises(ipmpy.FormatError, match="no values"):
        parsed("no solution available\n")


@pytest.mark.parametrize("form", FOREIGN_SOLUTIONS)
def test_a_damaged_file_gives_a_result_or_a_format_error(form):
    warnings.simplefilter("ignore", ipmpy.FormatWarning)
    text, rng, refused = FOREIGN_SOLUTIONS[form], random.Random(0), 0
    for _ in range(150):
        start = rng.randrange(len(text))
        damaged = text[:start] + rng.choice(" \n-1#e") + text[start + rng.randrange(12) :]
        try:
            assert parsed(damaged).x.shape == (3,)
        except ipmpy.FormatError:
            refused += 1
    assert refused
