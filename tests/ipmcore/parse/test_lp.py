import pytest
from model_files import BLEND, LP, assert_same, edited, parse
from numpy import inf

import ipmpy

pytestmark = pytest.mark.filterwarnings("error::ipmpy.FormatWarning")

GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def test_sample():
    problem = parse(LP)
    assert_same(problem, BLEND)
    assert (type(problem), problem.name) == (ipmpy.LP, "BLEND")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *[("Subject To", word) for word in ("st", "S.T.", "such  that", "SUBJECT\tTO", "st.")],
        ("Maximize\n profit:", "MAX"),
        ("7\nSubject To\n", "7 Subject To "),
        ("\n demand", " demand"),
        (" + ", "\n + "),
        (" + ", " +\n"),
        (" + ", "+"),
        ("2 ale + 3 lager", "2ale+3*lager"),
        ("2 ale + 3 lager", "ale - -3\n lager + ale"),
        ("malt:", "malt :\n"),
        ("<= 1200.5", "\n=<\n+ 1.2005D3"),
        ("<= 1200.5", "+ 0 < 1200.5"),
        ("ale + stout >= 10", "10 <= ale + stout"),
        ("stout >= 10", "stout≥10"),
        ("0 <= - ale + 0.25 lager <= 4", "4 >= - ale + .25 lager >= 0"),
        (
            "0 <= - ale + 0.25 lager <= 4",
            "-ale + .25 lager >= 0\n mix~upper: -ale + .25 lager <= 4",
        ),
        (" mix:", "Lazy Constraints\n mix:"),
        ("ale <= 40", "40 >= ale >= 0"),
        ("stout free", "-INF <= stout <= +infinity"),
        ("stout free", "stout >= -1e30"),
        ("\n", " \\ remark: <= 5\n"),
        ("End", "Generals\nBinaries\nSemi-Continuous\nSOS\nEnd"),
    ],
)
def test_other_spellings_give_the_same_model(old, new):
    assert_same(parse(edited(LP, old, new)), BLEND)


@pytest.mark.parametrize(
    "name", ["gen", "end", "st", "bounds", "max", "free", "e1", "d", "x[1,-2]", "x(a,b).c", "é/€"]
)
def test_keywords_and_odd_names_may_be_variables(name):
    found = parse(LP.replace("ale", name).replace("malt", name).replace(" demand:", ""))
    assert_same(found, BLEND, names=False)
    assert (found.col_names[0], found.row_names) == (name, [name, "c2", "mix"])


@pytest.mark.parametrize("objective", ["z: gen", "gen", "z: st", "z: end", "max", "z: bounds + 0"])
def test_the_objective_may_be_one_variable_named_like_a_section(objective):
    assert parse(f"min\n {objective}\nsubject to\nend").c.tolist() == [1]


@pytest.mark.parametrize(
    "label", ["day_2031-05-06", "2031-05-06", "a+b", "a*b/c", "x<=y", "r[1,-2]", "12:30", "-", "7"]
)
@pytest.mark.parametrize("colon", [": ", ":\n"])
def test_a_label_that_starts_a_line_may_hold_operators(label, colon):
    found = parse(edited(LP, "demand: ", label + colon))
    assert_same(found, BLEND.replace(row_names=["malt", label, "mix"]))


@pytest.mark.parametrize("header", [GUROBI, "\\ SCIP STATISTICS\n"])
@pytest.mark.parametrize("name", ["pale-ale", "a+b-c", "7up", "2031-05-06", "1e5x"])
def test_gurobi_and_scip_write_any_name_as_it_is(header, name):
    with pytest.warns(ipmpy.FormatWarning, match="one name"):
        found = parse(header + LP.replace("ale", name).replace("End", "Semi-Continuous\nEnd"))
    assert_same(found, BLEND.replace(col_names=[name, "lager", "stout"]))


def test_gurobis_column_for_the_constant():
    text = LP.replace("+ 7", "+ 7 Constant").replace("End", " Constant = 1\nEnd")
    assert_same(parse(GUROBI + text), BLEND)
    assert parse(text).n_cols == 4
    assert parse(GUROBI + text.replace("Constant = 1", "Constant <= 1")).n_cols == 4
    assert parse(GUROBI + text.replace("stout >=", "stout + Constant >=")).n_cols == 4


@pytest.mark.parametrize(
    ("old", "new", "remark"),
    [
        ("+ 7", "\n\\* constant term = 7 *\\", "line 4: GLPK's comment"),
        ("<= 1200.5", "+ 5 < 1205.5", "HiGHS drops it"),
        ("0 <= - ale + 0.25 lager <= 4", "5 >= 1 - ale + .25 lager >= 1", "HiGHS drops it"),
    ],
)
def test_constants_that_other_readers_lose(old, new, remark):
    with pytest.warns(ipmpy.FormatWarning, match=remark):
        assert_same(parse(edited(LP, old, new)), BLEND)


@pytest.mark.parametrize("bound", ["x <= 3", "x <= -3", "1 <= x <= 3", "x = 3"])
def test_free_keeps_an_upper_bound_as_cbc_means_it(bound):
    with pytest.warns(ipmpy.FormatWarning, match="line 5.*'x'.*kept") as caught:
        found = parse(f"min\n x\nbounds\n{bound}\n x Free\nend")
    assert (found.lower[0], found.upper[0], len(caught)) == (-inf, float(bound.split()[-1]), 1)


@pytest.mark.parametrize(
    ("bound", "relaxed"),
    [("2 <= x <= 5", (0, 5)), ("-5 <= x <= -2", (-5, 0)), ("x >= 2", (0, inf))],
)
def test_a_relaxed_semicontinuous_column_may_be_zero(bound, relaxed):
    found = parse(f"min\n x\nbounds\n {bound}\nsemi-continuous\n x\nend", relax=True)
    assert (found.lower[0], found.upper[0]) == relaxed


def test_unnamed_rows_avoid_the_names_in_use():
    assert parse("min\nst\n x >= 1\n c1: x <= 2\nend").row_names == ["c1_", "c1"]


def test_empty_rows():
    found = parse("min\nst\n a: >= -1\n b: 0 <= 2\n - x >= -3\n 0 x = 0\nend")
    assert found.A.toarray().tolist() == [[0], [0], [-1], [0]]
    assert (found.row_lower.tolist(), found.row_upper.tolist()) == (
        [-1, -inf, -3, 0],
        [inf, 2, inf, 0],
    )


def test_rows_that_only_look_like_halves_stay_apart():
    assert parse("min\nst\n a: x >= 1\n a~upper: 2 x <= 3\nend").n_rows == 2


def test_the_letter_d_as_a_variable():
    found = parse("min\n 2d+3e + 4d1\nend")
    assert dict(zip(found.col_names, found.c, strict=True)) == {"d": 2, "e": 3, "d1": 4}
    with pytest.raises(ipmpy.FormatError, match="exponent or the variable"):
        parse("min\n 2d+3 x\nst\n d >= 1\nend")


def test_quadratic_objective():
    found = parse("min\n x + [ 4 x^2 - 3 x * y + y*x ]/2 - [-6y ^ 2] / 2 + 5\nend")
    assert found.Q.toarray().tolist() == [[4, -1], [-1, 6]]
    assert (found.c.tolist(), found.offset) == ([1, 0], 5)


def test_relaxed_binaries_keep_tighter_bounds():
    text = "min\n x + y + gen\nbounds\n y = 1\n x free\nbinary\n x y\ngeneral\n gen\nend"
    found = parse(text, relax=True)
    assert (found.lower.tolist(), found.upper.tolist()) == ([0, 1, 0], [1, 1, inf])


@pytest.mark.parametrize(
    ("text", "remark", "lower"),
    [
        ("min\n x\nbounds\n x <= -1\nend", "stays 0", [0]),
        ("min\n x\nbounds\n y >= 1\nend", "line 4.*'y'", [0, 1]),
        ("min\n x\nst\n a: x >= 1\n a: x <= 2\nend", "line 5.*used twice", [0]),
        ("min x st x >= 1 bounds x >= 2", "no End", [2]),
    ],
)
def test_conventions_come_with_a_warning(text, remark, lower):
    with pytest.warns(ipmpy.FormatWarning, match=remark):
        assert parse(text).lower.tolist() == lower


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("End\n", "", 10, "truncated"),
        ("1200.5", "1200,5", 5, "decimal comma"),
        ("1.5 ale", "1,5 ale", 3, "decimal comma"),
        ("Maximize", "Optimize", 2, "Minimize or Maximize"),
        ("Maximize\n profit:", "max:", 2, "lp_solve"),
        ("Maximize", "Maximize multi-objectives", 2, "multiple objectives"),
        ("Subject To\n", "", 4, "Subject To"),
        ("2 ale + 3", "2 ale 3", 5, "expected"),
        ("2 ale", "2 pale ale", 5, "'ale'.*space"),
        (">= 10", ">= lager", 6, "a number"),
        (">= 10", ">= 10 - lager", 6, "on the left"),
        (">= 10", ">= inf", 6, "infinite"),
        ("lager <= 4", "lager >= 4", 7, "both"),
        ("ale <= 40", "ale + lager <= 40", 9, "or free"),
        ("ale <= 40", "ale <= -inf", 9, "-infinity"),
        ("+ 7", "+ 7\n gen", 5, "must come before"),
        ("+ 7", "+ ale ^ 2", 3, "inside"),
        ("+ 7", "+ [ ale ^ 2 ]", 4, "/ 2"),
        ("+ 7", "+ [ ale ^ 3 ] / 2", 3, r"\^ 2"),
        ("2 ale + 3", "[ ale ^ 2 ] + 3", 5, "quadratic constraints"),
        ("demand:", "demand: lager = 1 ->", 6, "indicator"),
        ("End", "General\n ale\nEnd", 12, "'ale'.*--relax"),
        ("End", "Semi-continuous\n ale\nEnd", 12, "semi-continuous.*--relax"),
        ("+ 7", "\n\\* constant term = 7,5 *\\", 4, "decimal comma"),
        ("End", "SOS\n s1: S1:: ale:1 lager:2\nEnd", 12, "SOS"),
        ("End", "General Constraints\n g: ale = MAX ( lager )\nEnd", 12, "general constraints"),
        ("End", "Minimize\n ale\nEnd", 11, "second objective"),
        ("End", "End\n ale >= 1", 12, "after End"),
    ],
)
def test_faults_name_the_line_and_the_cause(old, new, line, cause):
    with pytest.raises(ipmpy.FormatError, match=cause) as caught:
        parse(edited(LP, old, new))
    assert caught.value.line == line


def test_a_word_that_may_be_a_section_or_a_variable_is_refused():
    with pytest.raises(ipmpy.FormatError, match=r"line 4.*section or a variable"):
        parse("min\n x + bin\ngeneral\nbin\nx\nend", relax=True)


def test_every_truncation_is_refused():
    for length in range(len(LP) - 1):
        with pytest.raises(ipmpy.FormatError):
            parse(LP[:length])
