import io
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from model_files import BLEND, assert_same, parse, read_with_highs
from numpy import inf

import ipmpy

FORMATS = ["mps", "fixed-mps", "free-mps", "lp"]
every_format = pytest.mark.parametrize("format", FORMATS)

TRICKY_NAMES = [
    *["", " ", "a b", "a_b", "a b ", "a $b", "obj", "obj_0", "RHS", "BND", "ENDATA", "'MARKER'"],
    *[
        "MARKER",
        "INTORG",
        "end",
        "st",
        "free",
        "inf",
        "nan",
        "subject",
        "to",
        "user",
        "cuts",
        "lazy",
    ],
    *[
        "e1",
        "_e1",
        "Constant",
        "NAME",
        "d",
        "D2",
        "1",
        "1e5",
        "$a",
        "*a",
        "a~upper",
        "a",
        "a[1]",
        "a:b",
        "é",
        "\xa0",
        "n" * 300,
    ],
]

numbers = st.floats(-1e300, 1e300) | st.integers(-9, 9).map(float) | st.floats(-10, 10)
sparse_numbers = st.just(0.0) | numbers
finite_bounds = st.floats(-9e19, 9e19) | st.floats(-10, 10) | st.just(0.0)
names = st.sampled_from(TRICKY_NAMES) | st.text(max_size=10)


@st.composite
def intervals(draw, ordered):
    lower, upper = draw(finite_bounds), draw(finite_bounds)
    if ordered and lower > upper:
        lower, upper = upper, lower
    shapes = [(lower, upper), (lower, lower), (lower, inf), (-inf, upper), (-inf, inf)]
    return draw(st.sampled_from(shapes))


@st.composite
def problems(draw):
    def array(elements, *shape):
        size = int(np.prod(shape))
        return np.reshape(draw(st.lists(elements, min_size=size, max_size=size)), shape)

    m, n = draw(st.integers(0, 4)), draw(st.integers(0, 4))
    rows = np.reshape([draw(intervals(True)) for _ in range(m)], (m, 2))
    columns = np.reshape([draw(intervals(False)) for _ in range(n)], (n, 2))
    data = {
        "c": array(sparse_numbers, n),
        "A": array(sparse_numbers, m, n),
        "row_lower": rows[:, 0],
        "row_upper": rows[:, 1],
        "lower": columns[:, 0],
        "upper": columns[:, 1],
        "offset": draw(sparse_numbers),
        "maximize": draw(st.booleans()),
        "name": draw(names),
        "row_names": draw(st.none() | st.lists(names, min_size=m, max_size=m)),
        "col_names": draw(st.none() | st.lists(names, min_size=n, max_size=n)),
    }
    if draw(st.booleans()):
        return ipmpy.LP(**data)
    half = np.tril(array(sparse_numbers, n, n))
    return ipmpy.QP(half + np.tril(half, -1).T, **data)


def written(problem, format):
    file = io.StringIO()
    ipmpy.write(problem, file, format=format)
    return file.getvalue()


@settings(max_examples=120, derandomize=True, deadline=None)
@given(problems())
def test_round_trip(problem):
    for format in FORMATS:
        with warnings.catch_warnings(record=True) as renamed:
            warnings.simplefilter("always")
            text = written(problem, format)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            found = parse(text)
            assert written(found, format) == text
            assert_same(parse(text, format=format), found)
        assert_same(found, problem, names=False)
        kept = found.row_names == list(map(problem.row_name, range(problem.n_rows)))
        kept &= found.col_names == list(map(problem.col_name, range(problem.n_cols)))
        assert kept != bool(renamed)


@every_format
def test_all_the_tricky_names_at_once(format):
    n = len(TRICKY_NAMES)
    A = np.eye(n) + np.eye(n, k=1)
    problem = ipmpy.QP(A + A.T, np.arange(n), A=A, row_lower=1, row_upper=2, upper=3, lower=-inf)
    problem = problem.replace(row_names=TRICKY_NAMES, col_names=TRICKY_NAMES)
    with pytest.warns(ipmpy.FormatWarning, match="names"):
        found = parse(written(problem, format))
    assert_same(found, problem, names=False)
    for name in ("a_b", "obj", "RHS", "a"):
        assert (
            found.col_names.index(name) == found.row_names.index(name) == TRICKY_NAMES.index(name)
        )


@every_format
def test_ranges_are_exact_where_no_double_spans_them(format):
    rng = np.random.default_rng(0)
    sides = np.sort(rng.normal(size=(2, 2000)) * 10.0 ** rng.integers(-3, 3, (2, 2000)), axis=0)
    lower, upper = sides
    assert ((lower + (upper - lower) != upper) & (upper - (upper - lower) != lower)).any()
    problem = ipmpy.LP([1], A=np.ones((2000, 1)), row_lower=lower, row_upper=upper)
    assert_same(parse(written(problem, format)), problem, names=False)


@pytest.mark.filterwarnings("error")
def test_mps_keeps_short_names_with_spaces():
    problem = BLEND.replace(col_names=["pale ale", "a  1", "2"], row_names=["a 1", "a", "1"])
    assert_same(parse(written(problem, "mps")), problem)


def test_fixed_format_shortens_numbers_that_then_fit():
    text = written(ipmpy.LP([0.12345678901, -1.234567e-7, 123456789e7]), "fixed-mps")
    assert max(map(len, text.splitlines())) <= 36


def test_short_ranges_stay_short():
    problem = ipmpy.LP([1], A=[[1], [1]], row_lower=[0.1, 7.1 - 0.2], row_upper=[0.1 + 0.2, 7.1])
    assert max(map(len, written(problem, "fixed-mps").splitlines())) <= 36


@pytest.mark.parametrize("ending", ["mps", "QPS", "lp"])
@pytest.mark.parametrize(
    ("packing", "magic"), [("", b""), (".gz", b"\x1f\x8b"), (".bz2", b"BZh"), (".xz", b"\xfd7z")]
)
def test_the_ending_chooses_format_and_compression(ending, packing, magic, tmp_path):
    path = tmp_path / f"model.{ending}{packing}"
    ipmpy.write(BLEND, path)
    assert path.read_bytes().startswith(magic)
    assert_same(ipmpy.read(path, format=ending), BLEND)


@pytest.mark.parametrize("ending", ["mps", "lp"])
def test_highs_reads_what_is_written(ending, tmp_path):
    pytest.importorskip("highspy")
    data = vars(BLEND) | {"row_lower": [-inf, 10, 4], "row_upper": [inf, inf, 4]}
    data |= {"lower": [-inf, 0, -inf], "upper": [-3, -1, inf], "offset": 0}
    problem = ipmpy.QP([[-2, 1, 0], [1, -2, 0], [0, 0, 0]], **data)
    ipmpy.write(problem, tmp_path / f"model.{ending}")
    assert_same(read_with_highs(tmp_path / f"model.{ending}"), problem)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("format", "name", "alias"),
    [
        ("lp", "e1", "_e1"),
        ("lp", "café", "cafe"),
        ("lp", "a|π", "a_7c_3c0"),
        ("mps", "Name", "_Name"),
        ("mps", "n" * 200, "n" * 159),
        ("fixed-mps", "OBJSENSE", "_OBJSENS"),
    ],
)
def test_a_name_that_troubles_another_solver_has_an_alias_and_reads_back(format, name, alias):
    problem = BLEND.replace(col_names=[name, "lager", "stout"])
    text = written(problem, format)
    assert_same(parse(text), problem)
    bare = parse("".join(line for line in text.splitlines(True) if line[0] not in "*\\"))
    assert bare.col_names == [alias, "lager", "stout", "Constant"]
    assert (bare.offset, bare.c[3], bare.lower[3], bare.upper[3]) == (0, 7, 1, 1)


def test_an_alias_stays_if_an_edit_has_taken_its_original():
    text = written(BLEND.replace(col_names=["e1", "lager", "stout"]), "lp")
    assert parse(text.replace("lager", "e1")).col_names == ["_e1", "e1", "stout"]


def test_what_cannot_be_written_leaves_no_file(tmp_path):
    crossed = BLEND.replace(row_lower=2000)
    for problem, name, cause in (
        (crossed, "a.mps", "'malt'.*LP format can"),
        (BLEND, "a.txt", "cannot tell the format"),
        (ipmpy.LCP([[1]], [1]), "a.mps", "use npz or mtx"),
    ):
        with pytest.raises(ipmpy.InputError, match=cause):
            ipmpy.write(problem, tmp_path / name)
    assert not list(tmp_path.iterdir())
    assert_same(parse(written(crossed, "lp")), crossed)
