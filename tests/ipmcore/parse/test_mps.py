import numpy as np
import pytest
from model_files import BLEND, MPS, assert_same, edited, parse
from numpy import inf

import ipmpy

pytestmark = pytest.mark.filterwarnings("error::ipmpy.FormatWarning")


def small(rows=" L r\n", columns=" x z 1 r 1\n y z 1\n", rest="", **options):
    return parse(f"ROWS\n N z\n{rows}COLUMNS\n{columns}{rest}ENDATA\n", **options)


@pytest.mark.parametrize("format", [None, "mps", "QPS", "fixed-mps", "free-mps"])
def test_sample(format):
    problem = parse(MPS, format=format)
    assert_same(problem, BLEND)
    assert (type(problem), problem.name) == (ipmpy.LP, "BLEND")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        ("    MAX", "max"),
        ("\n ", "\n"),
        ("\n", "\n  "),
        ("    RHS   ", "          "),
        (" BND ", "     "),
        ("    ale       demand", "              demand"),
        ("    ale       demand", "\tdemand"),
        ("stout\n", "stout 0\n"),
        ("BND       stout\n", "stout 0\n"),
        ("\n", " $ a remark\n"),
        ("\n", "   *remark 5\n"),
        ("\n", "\n   * indented remark\n"),
        (" E  mix", "LAZYCONS\n E  mix"),
        ("ENDATA\n", "SOS\nENDATA\n\x1a"),
        ("ENDATA", " UP BND lager 1e30\n PL BND stout\n LO BND stout -Infinity\nENDATA"),
    ],
)
def test_other_spellings_give_the_same_model(old, new):
    assert_same(parse(edited(MPS, old, new)), BLEND)


@pytest.mark.parametrize("name", ["RHS", "BOUNDS", "NAME", "OBJSENSE", "1", "$x", "*x", "MARKER"])
def test_rows_and_columns_may_have_any_name(name):
    text = MPS.replace("stout", name.ljust(5)).replace("mix", name.ljust(3))
    found = parse(text)
    assert_same(found, BLEND, names=False)
    assert found.col_names[2] == found.row_names[2] == name


@pytest.mark.parametrize(
    ("column", "row"), [("a 1  ", "my 2  "), ("é à b", "dé jà "), ("a  b ", "malt 1")]
)
def test_fixed_format_names_may_have_spaces(column, row):
    text = MPS.replace("lager", column).replace("demand", row)
    for format in (None, "fixed-mps"):
        found = parse(text, format=format)
        assert_same(found, BLEND, names=False)
        assert (found.col_names[1], found.row_names[1]) == (column.strip(), row.strip())
    with pytest.raises(ipmpy.FormatError, match="line 7"):
        parse(text, format="free-mps")


def test_fixed_format_aligned_by_byte():
    found = parse(
        MPS.replace("lager   ", "éé à ").replace("demand  ", "é é é").replace("demand", "é é é")
    )
    assert_same(found, BLEND, names=False)
    assert (found.col_names[1], found.row_names[1]) == ("éé à", "é é é")


def test_long_names_with_spaces_need_wide_gaps():
    found = parse(MPS.replace("lager", "a very pale lager").replace("demand", "demand in May"))
    assert_same(found, BLEND, names=False)
    assert (found.col_names[1], found.row_names[1]) == ("a very pale lager", "demand in May")


def test_fixed_format_can_be_insisted_on():
    with pytest.raises(ipmpy.FormatError, match=r"line 2.*columns of fixed format"):
        small(format="fixed-mps")


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        *[("G", r, (5, 7)) for r in (2, -2)],
        *[("L", r, (3, 5)) for r in (2, -2)],
        ("E", 2, (5, 7)),
        ("E", -2, (3, 5)),
        ("L", 0, (5, 5)),
        ("G", 1e30, (5, inf)),
    ],
)
def test_ranges(kind, width, sides):
    found = small(f" {kind} r\n", rest=f"RANGES\n b r {width}\nRHS\n a r 5\n")
    assert (found.row_lower[0], found.row_upper[0]) == sides


@pytest.mark.parametrize(
    ("records", "bounds"),
    [
        (["UP 4"], (0, 4)),
        (["UP 0"], (0, 0)),
        (["LO -4"], (-4, inf)),
        (["FX -4"], (-4, -4)),
        (["FR"], (-inf, inf)),
        (["MI"], (-inf, inf)),
        (["UP 4", "MI"], (-inf, 4)),
        (["LO 2", "SC 9"], (0, 9)),
        (["SI 9", "LO 2"], (0, 9)),
        (["LO -9", "SC -2"], (-9, 0)),
        (["UP -4", "LO 0"], (0, -4)),
        (["BV"], (0, 1)),
        (["LI 2", "UI 9"], (2, 9)),
    ],
)
def test_bounds(records, bounds):
    lines = "".join(f" {record[:2]} b x{record[2:]}\n" for record in records)
    found = small(rest="BOUNDS\n" + lines, relax=True)
    assert (found.lower[0], found.upper[0]) == bounds


@pytest.mark.parametrize(
    ("parts", "remark", "key", "value"),
    [
        ({"rest": "BOUNDS\n UP b x -4\n"}, "negative upper", "lower", [-inf, 0]),
        ({"rest": "BOUNDS\n UP b x 4\n UP b x 5\n"}, "line 9.*later", "upper", [5, inf]),
        ({"rest": "BOUNDS\n UP b x 4\n PL b x\n"}, "later", "upper", [inf, inf]),
        ({"rest": "BOUNDS\n UP b x 4\n FR b x\n"}, "later", "upper", [inf, inf]),
        ({"rest": "BOUNDS\n LO b x 4\n MI b x\n"}, "later", "lower", [-inf, 0]),
        ({"rest": "BOUNDS\n UP b w 7\n"}, "line 8.*'w' is in BOUNDS", "upper", [inf, inf, 7]),
        ({"rest": "BOUNDS\n FR b w\n"}, "'w' is in BOUNDS", "lower", [0, 0, -inf]),
        ({"rest": "BOUNDS\n LO w 1\n UP w 7\n"}, "'w' is in BOUNDS", "upper", [inf, inf, 7]),
        ({"rest": "BOUNDS\n UP a x 4\n UP b y 5\n"}, "first set", "upper", [4, inf]),
        ({"rest": "RHS\n a r 4\n b r 5\n"}, "first set", "row_upper", [4]),
        ({"rest": "RANGES\n a z 4\n"}, "range is ignored", "c", [1, 1]),
        ({"columns": " x z 1 z 2\n"}, "added", "c", [3]),
        ({"columns": " x r 1\n y z 2\n x z 3\n"}, "two places", "c", [3, 2]),
        ({"rows": " N r\n"}, "dropped", "row_names", []),
        ({"rest": "ENDATA\nbye\n"}, "after ENDATA", "c", [1, 1]),
    ],
)
def test_conventions_come_with_a_warning(parts, remark, key, value):
    with pytest.warns(ipmpy.FormatWarning, match=remark):
        np.testing.assert_array_equal(getattr(small(**parts), key), value)


@pytest.mark.parametrize("layout", ["Free", "Fixed"])
def test_glpk_gives_the_constant_the_other_sign(layout):
    header = f"* Problem:\n* Class:      LP\n* Format:     {layout} MPS\n*\n"
    with pytest.warns(ipmpy.FormatWarning, match="GLPK wrote.*opposite sign"):
        assert_same(parse(header + edited(MPS, "-7", " 7")), BLEND)
    assert parse(header + edited(MPS, "-7", " 0")).offset == 0


def test_repeated_entries_are_added():
    with pytest.warns(ipmpy.FormatWarning, match=r"line 5.*added \(and 1 more"):
        assert small(columns=" x r 1 r 2\n x r 4\n").A[0, 0] == 7


def test_objname_chooses_the_objective():
    with pytest.warns(ipmpy.FormatWarning, match="'a'.*dropped"):
        assert parse("OBJNAME\n b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nENDATA").c == [2]


def test_integer_columns():
    columns = " m 'MARKER' 'INTORG'\n x z 1\n y z 1\n m 'MARKER' 'INTEND'\n w z 1\n"
    with pytest.raises(ipmpy.FormatError, match=r"line 6: column 'x'.*--relax"):
        small(columns=columns)
    with pytest.warns(ipmpy.FormatWarning, match="'x'.*binary"):
        found = small(columns=columns, rest="BOUNDS\n LO b y 2\n", relax=True)
    assert found.upper.tolist() == [1, inf, inf]


@pytest.mark.parametrize(
    "section",
    [
        "QUADOBJ\n x x 4\n x y 1\n",
        "QUADOBJ\n x x 4 y 1\n",
        "QUADOBJ\n y x 1\n x x 4\n",
        "QMATRIX\n x x 4\n x y 1\n y x 1\n",
        "QSECTION z\n x x 4\n x y 1\n",
        "ENDATA\nNAME again\nQMATRIX\n x x 4\n x y 1\n y x 1\n",
    ],
)
def test_quadratic_objective(section):
    assert small(rest=section).Q.toarray().tolist() == [[4, 1], [1, 0]]


@pytest.mark.parametrize(("section", "value"), [("QUADOBJ", 2), ("QSECTION z", 1)])
def test_both_triangles_where_one_is_expected(section, value):
    with pytest.warns(ipmpy.FormatWarning, match="both sides"):
        assert small(rest=f"{section}\n x y 1\n y x 1\n").Q[0, 1] == value


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("ENDATA\n", "", 22, "truncated"),
        ("40\n FR BND       stout\nENDATA\n", "", 21, "has no value.*truncated"),
        ("1200.5", "1200,5", 16, "decimal comma"),
        ("    MAX", "    BEST", 3, "MIN or MAX"),
        (" L  malt", " X  malt", 6, "row type"),
        (" G  demand", " G  malt", 7, "defined twice"),
        ("stout     demand    1", "stout     demnad    1", 14, "'demnad' is not in the ROWS"),
        ("stout     demand    1", "stout     demand", 14, "missing"),
        ("stout     demand    1", "stout demand  malt  1", 14, "not a number"),
        ("lager     mix       0.25", "mix 0.25", 13, "missing"),
        ("malt      3", "malt", 12, "missing"),
        ("RHS       demand    10", "RHS       malt      10", 17, "two right-hand sides"),
        ("RHS       demand    10", "RHS       demand    inf", 17, "infinite"),
        ("RANGES", "RANGERS", 18, "not a section"),
        (" UP BND       ale ", " UQ BND       ale ", 21, "not a bound type"),
        (" FR BND       stout", " UP BND       7", 22, "'BND' is not in the COLUMNS"),
        ("ale       40", "ale       -inf", 21, "-infinity"),
        (" UP BND ", " SC BND ", 21, "semi-continuous.*--relax"),
        (" UP BND ", " UI BND ", 21, "--relax"),
        ("ENDATA", "SOS\n S1 SOS s 1\nENDATA", 24, "SOS"),
        ("COLUMNS", "COLUMNS\n s 'MARKER' 'SOSORG'", 10, "SOS"),
        ("ENDATA", "INDICATORS\n IF malt ale 1\nENDATA", 24, "indicator"),
        ("ENDATA", "QCMATRIX malt\n ale ale 1\nENDATA", 24, "quadratic constraints"),
        ("ENDATA", "QSECTION malt\n ale ale 1\nENDATA", 23, "quadratic constraints"),
        ("ENDATA", "CSECTION k 0.0 QUAD\n ale\nENDATA", 24, "conic"),
        ("ENDATA", "QMATRIX\n ale lager 1\nENDATA", None, "whole symmetric"),
        ("ENDATA", "QUADOBJ\n ale eel 1\nENDATA", 24, "'eel'"),
        ("ENDATA", "ENDATA\nNAME second\nROWS", 25, "one model"),
        ("NAME ", "A title\nNAME ", 1, "expected a section"),
    ],
)
def test_faults_name_the_line_and_the_cause(old, new, line, cause):
    with pytest.raises(ipmpy.FormatError, match=cause) as caught:
        parse(edited(MPS, old, new))
    assert caught.value.line == line


def test_every_truncation_is_refused():
    for length in range(len(MPS) - 1):
        with pytest.raises(ipmpy.FormatError):
            parse(MPS[:length])
