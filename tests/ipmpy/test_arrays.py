import pickle
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
import scipy.sparse as sp

import ipmpy
from ipmpy import InputError, LimitError, arrays

DENSE = np.array([[1.0, 0, 2, 0], [0, 0, 3, 100], [4, 0, 5, 6]])
VECTOR = np.array([1.0, 0, 3, 7])


def pandas():
    return pytest.importorskip("pandas")


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def frozen(matrix):
    for key in ("data", "indices", "indptr"):
        setattr(matrix, key, read_only(getattr(matrix, key)))
    return matrix


def wide_indices(matrix):
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    return matrix


def untidy(dtype):
    """DENSE with unsorted rows, a stored zero, and duplicates, one pair of which cancels."""
    data = np.array([4, 1, 0, 9, -9, 5, 1, 3, 1, 6, 100], dtype)
    return sp.csc_array((data, [2, 0, 1, 2, 2, 2, 0, 1, 0, 2, 1], [0, 2, 5, 9, 11]), (3, 4))


def with_spare_room():
    matrix = sp.csc_array(DENSE)
    matrix.data, matrix.indices = np.r_[matrix.data, nan], np.r_[matrix.indices, 99]
    return matrix


ANY_SHAPE = {
    "list": lambda a: a.tolist(),
    "int8": lambda a: a.astype(np.int8),
    "uint64": lambda a: a.astype(np.uint64),
    "float16": lambda a: a.astype(np.float16),
    "float32": lambda a: a.astype(np.float32),
    "longdouble": lambda a: a.astype(np.longdouble),
    "big-endian": lambda a: a.astype(">f8"),
    "object": lambda a: a.astype(object),
    "read-only": read_only,
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "fortran": np.asfortranarray,
    "masked": np.ma.array,
    "np.matrix": lambda a: sp.csr_matrix(a).todense(),
    "frame": lambda a: pandas().DataFrame(a),
    "nullable frame": lambda a: pandas().DataFrame(a).astype("Int64"),
    "sparse frame": lambda a: pandas().DataFrame(a).astype(pandas().SparseDtype(float, 0)),
    "sparse frame of threes": lambda a: pandas().DataFrame(a).astype(pandas().SparseDtype(int, 3)),
}
MATRICES = ANY_SHAPE | {
    **{
        f"{layout}_{kind}": getattr(sp, f"{layout}_{kind}")
        for layout in ("csc", "csr", "coo", "lil", "dok", "dia", "bsr")
        for kind in ("array", "matrix")
    },
    "sparse int": lambda a: sp.csr_array(a.astype(int)),
    "sparse read-only": lambda a: frozen(sp.csc_array(a)),
    "64-bit indices": lambda a: wide_indices(sp.csc_array(a)),
    "untidy": lambda a: untidy(float),
    "untidy int8": lambda a: untidy(np.int8),
    "untidy read-only": lambda a: frozen(untidy(np.float32)),
    "untidy coo": lambda a: untidy(int).tocoo(),
    "spare room": lambda a: with_spare_room(),
}
VECTORS = ANY_SHAPE | {
    "tuple": tuple,
    "column": lambda a: a[:, None],
    "sparse row": lambda a: sp.csr_array(a[None, :]),
    "series": lambda a: pandas().Series(a, index=list("dcba")),
    "nullable series": lambda a: pandas().Series(a, dtype="Float64"),
    "fractions": lambda a: list(map(Fraction, a)),
    "decimals": lambda a: list(map(Decimal, a)),
}


def contents(values):
    if getattr(values, "format", None) in ("csc", "csr"):
        return pickle.dumps((values.data, values.indices, values.indptr))
    return pickle.dumps(values.data) if getattr(values, "format", None) == "coo" else repr(values)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("kind", MATRICES)
def test_every_kind_of_matrix_becomes_canonical_and_is_left_alone(kind, compiled):
    given = MATRICES[kind](DENSE)
    before = contents(given)
    result = arrays.compiled(given, "A", 4).to_scipy() if compiled else arrays.matrix(given, "A", 4)
    expected = sp.csc_array(DENSE)
    assert isinstance(result, sp.csc_array) and result.dtype == np.float64
    for key in ("data", "indices", "indptr"):
        assert getattr(result, key).tolist() == getattr(expected, key).tolist()
    assert contents(given) == before


@pytest.mark.parametrize("kind", VECTORS)
def test_every_kind_of_vector_serves_as_costs_and_bounds(kind):
    given = VECTORS[kind](VECTOR)
    before = contents(given)
    problem = ipmpy.LP(given, lower=given, upper=given)
    for values in (problem.c, problem.lower, problem.upper):
        assert values.dtype == np.float64 and values.flags.c_contiguous and values.flags.writeable
        assert values.tolist() == VECTOR.tolist()
    assert contents(given) == before


@pytest.mark.parametrize("layout", ["csc", "coo"])
def test_duplicates_do_not_overflow_a_small_integer_type(layout):
    twice = sp.csc_array((np.array([100, 100], np.int8), [0, 0], [0, 2]), (1, 1))
    assert arrays.matrix(twice.asformat(layout), "A").data.tolist() == [200]


def test_an_edit_of_the_indices_is_noticed():
    problem = ipmpy.LP([1], A=[[1], [2]])
    assert problem.A.has_canonical_format
    problem.A.indices[1] = 0
    assert problem.checked().A.data.tolist() == [3]


@pytest.mark.parametrize(
    ("given", "n", "shape"),
    [
        ([], 3, (0, 3)),
        (np.empty((0, 3)), 3, (0, 3)),
        (np.empty((2, 0)), 0, (2, 0)),
        (sp.csr_array((0, 3)), 3, (0, 3)),
        (sp.coo_array((2, 0)), 0, (2, 0)),
        ([1, 2, 3], 3, (1, 3)),
        (np.eye(2, dtype=bool), 2, (2, 2)),
    ],
)
def test_edge_shapes(given, n, shape):
    assert ipmpy.LP(np.ones(n), A=given).checked().to_model().A.to_scipy().shape == shape


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, nan], r"c\[1\] is NaN"),
        ([1, None], r"c\[1\] is NaN"),
        ([inf, 1], r"c\[0\] is infinite"),
        ([1, 2j], "c must be .* complex"),
        (["1", "2"], "c must be .* text"),
        (np.array([1, "2"], object), "c must be .* text"),
        ([[1, 2], [3]], "c must be an array"),
        ([[1, 2], [3, 4]], "c must be a vector"),
        ({"a": 1}, "c must be an array"),
        ([10**400], "c must be an array"),
        (np.ma.array([1, 2], mask=[0, 1]), "c has masked"),
    ],
)
def test_a_bad_vector_is_named(given, message):
    with pytest.raises(InputError, match=message):
        ipmpy.LP(given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([[1, 0], [0, nan]], r"A\[1, 1\] is NaN"),
        (sp.csr_array([[0, -inf]]), r"A\[0, 1\] is infinite"),
        (sp.csr_array([[0, 1j]]), "complex"),
        (np.ones((2, 2, 2)), "A must be a matrix"),
        (np.ones((2, 3)), "A has 3 columns, but there are 2"),
    ],
)
def test_a_bad_matrix_is_named(given, message):
    with pytest.raises(InputError, match=message):
        ipmpy.LP([1, 1], A=given)


@pytest.mark.parametrize(
    ("layout", "key", "value"),
    [("csc", "indices", 7), ("csr", "indices", -1), ("csc", "indptr", 99), ("coo", "row", 7)],
)
def test_a_damaged_sparse_matrix_is_refused(layout, key, value):
    matrix = sp.csc_array(DENSE).asformat(layout)
    getattr(matrix, key)[1] = value
    with pytest.raises(InputError, match="A is a damaged sparse matrix"):
        arrays.matrix(matrix, "A")


def test_a_huge_shape_is_refused_before_anything_is_allocated():
    with pytest.raises(LimitError, match="the limit is 500,000,000"):
        arrays.matrix(sp.coo_array((3, 10**12)), "A")


def test_none_and_huge_bounds_are_infinite():
    lower, upper = arrays.bounds([None, -1e20, -9e19], np.array([1e30, None, 9e19]), 3)
    assert (lower.tolist(), upper.tolist()) == ([-inf, -inf, -9e19], [inf, inf, 9e19])


def test_an_equation_with_a_huge_right_hand_side_stays_one():
    problem = ipmpy.LP.standard([1], [[1e21], [-1e21]], [2e21, -2e21])
    assert problem.row_lower.tolist() == problem.row_upper.tolist() == [2e21, -2e21]
