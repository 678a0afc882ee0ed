import pickle
from math import inf, nan

import numpy as np
import pytest
import scipy.sparse as sp

from ipmpy import LCCO, LCP, LP, QP, InputError

PROBLEMS = [
    LP([1, 2], A=[[1, 1]], row_lower=1, name="diet", row_names=["need"], col_names=["a", "b"]),
    QP(np.eye(2), [1, 2], upper=3),
    LCP([[1, 2], [-2, 1]], [1, -1]),
    LCCO(np.sum, np.ones_like, np.zeros_like, n=2),
]


def test_defaults_and_broadcasting():
    problem = LP(2, A=[[1, 1, 0]], row_upper=4)
    assert problem.c.tolist() == [2, 2, 2]
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([0] * 3, [inf] * 3)
    assert (problem.row_lower.tolist(), problem.row_upper.tolist()) == ([-inf], [4])


def test_a_problem_owns_its_data():
    c, A = np.ones(2), sp.csc_array(np.eye(2))
    problem = LP(c, A=A, row_upper=c, upper=c)
    c[:], A.data[:], A.indices[:] = 5, 5, 0
    assert problem.c.tolist() == problem.upper.tolist() == problem.row_upper.tolist() == [1, 1]
    assert problem.A.toarray().tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LP([1, 2], lower=[0, 0, 0]), "lower has 3 entries, but 2"),
        (lambda: LP([1], A=[[1]], row_upper=nan), r"row_upper\[0\] is NaN"),
        (lambda: LP([1], lower=inf), r"lower\[0\] is inf"),
        (lambda: LP([1], upper=-inf), r"upper\[0\] is -inf"),
        (lambda: LP([1], offset=inf), "offset"),
        (lambda: LP([1], maximize="no"), "maximize must be True or False"),
        (lambda: LP([1, 2], col_names="ab"), "col_names must be a sequence"),
        (lambda: LP([1, 2], col_names=["a"]), "col_names has 1 entries"),
        (lambda: LP.standard([1], [[1]], [1, 2]), "b has 2 entries"),
        (lambda: QP([[1, 1], [0, 1]], 0), "not one triangle"),
        (lambda: QP([[1, 1]], 0), "Q must be square"),
        (lambda: LCP(np.eye(2), [1, 2, 3]), "q has 3 entries"),
        (lambda: LCCO(np.sum, None, np.sum, n=1), "jac must be callable"),
        (lambda: LCCO(np.sum, np.sum, np.sum), "n is needed"),
        (lambda: LCCO(np.sum, np.sum, np.sum, n=1.5), "n must be"),
        (lambda: PROBLEMS[0].replace(uper=1), "Did you mean 'upper'"),
        (lambda: PROBLEMS[2].replace(A=[[1, 1]]), "unknown argument 'A'"),
    ],
)
def test_a_mistake_names_its_argument(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_rounding_noise_in_q_is_averaged_away():
    Q = QP([[2, 1 + 1e-14], [1, 2]], 0).Q.toarray()
    assert Q[0, 1] == Q[1, 0] == pytest.approx(1)


def test_lcco_takes_its_size_from_the_constraints():
    assert LCCO(np.sum, np.sum, np.sum, A=np.ones((1, 3))).n_cols == 3
    assert LCCO(np.sum, np.sum, np.sum, upper=[1, 1]).n_cols == 2


def test_replace_leaves_the_original():
    changed = PROBLEMS[0].replace(c=[3, 4])
    changed.A.data[:] = 9
    assert changed.c.tolist() == [3, 4]
    assert (PROBLEMS[0].c.tolist(), PROBLEMS[0].A.data.tolist()) == ([1, 2], [1, 1])


def test_edited_attributes_are_checked_again():
    problem = LP([1, 2])
    problem.upper = 5
    assert problem.checked().upper.tolist() == [5, 5]
    problem.c[1] = nan
    with pytest.raises(InputError, match=r"c\[1\] is NaN"):
        problem.checked()


def test_the_core_sees_a_minimisation():
    model = QP(-np.eye(1), [2], offset=3, maximize=True).to_model()
    assert (model.c.tolist(), model.H.data.tolist(), model.offset) == ([-2], [1], -3)


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: type(problem).__name__)
def test_pickling(problem):
    twin = pickle.loads(pickle.dumps(problem))
    assert type(twin) is type(problem)
    assert repr(sorted(vars(twin).items())) == repr(sorted(vars(problem).items()))


def test_reprs():
    assert list(map(repr, PROBLEMS[:3])) == [
        "<LP 'diet': 1 rows, 2 columns, 2 nonzeros>",
        "<QP: 0 rows, 2 columns, 0 nonzeros, 2 in Q>",
        "<LCP: 2 variables, 4 nonzeros>",
    ]


def test_vars_gives_the_constructors_arguments():
    twin = QP(**vars(QP(np.eye(2), [1, 2], A=[[1, 1]], row_lower=1)))
    assert twin.Q.toarray().tolist() == [[1, 0], [0, 1]] and twin.A.shape == (1, 2)


@pytest.mark.parametrize("name", ["maximise", "Upper", "row_uper", "lb", "sense"])
def test_a_mistyped_attribute_is_refused(name):
    with pytest.raises(InputError, match=f"LP has no attribute '{name}'"):
        setattr(LP([1]), name, True)


def test_an_attribute_of_the_users_own_is_kept():
    problem = LP([1])
    problem.scenario = 3
    assert problem.replace(upper=2).scenario == 3
