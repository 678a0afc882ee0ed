"""CVXPY's standard LP and QP solver tests, run from the installed package."""

import pytest

pytest.importorskip("cvxpy")

from cvxpy.tests import solver_test_helpers as helpers
from cvxpy.tests import test_qp_solvers as qp_tests

from ipmpy.interfaces.cvxpy import IPMPY


def names_in(group, prefix):
    return [(group, name) for name in vars(group) if name.startswith(prefix)]


STANDARD = [
    *names_in(helpers.StandardTestLPs, "test_lp_"),
    *names_in(helpers.StandardTestQPs, "test_qp_"),
    *names_in(helpers.StandardTestInfeasibleProblems, "test_lp_"),
]
# These run for SDPA alone, or for solvers that take bounds from CVXPY, so only their models serve.
MODEL_ONLY = ("test_lp_7", "test_lp_bound_attr", "test_qp_bound_attr")


@pytest.mark.parametrize(("group", "name"), STANDARD, ids=[name for _, name in STANDARD])
def test_standard(group, name):
    if name in MODEL_ONLY:
        model = getattr(helpers, name.removeprefix("test_"))()
        model.solve(IPMPY())
        model.verify_objective(places=4)
    else:
        getattr(group, name)(IPMPY())


def test_the_models_that_every_qp_solver_must_solve():
    suite = qp_tests.TestQp("test_all_solvers")
    qp_tests.QPTestBase.setUp(suite)  # without the search for other solvers and their licences
    suite.solvers = [IPMPY()]
    suite.test_all_solvers()
