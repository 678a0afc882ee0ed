"""PuLP's tests of a solver, run from the installed package, whether that is PuLP 3 or 4."""

import pytest

pulp = pytest.importorskip("pulp")

from ipmpy.interfaces.pulp import IPMPY  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

WITH_INTEGERS = [
    "test_feasibility_only",
    "test_initial_value",
    "test_integer_infeasible",
    "test_integer_infeasible_2",
    "test_mip",
    "test_mip_floats_objective",
]


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def expect_refusals(case, names):
    def refused(original):
        def test(self):
            with pytest.raises(pulp.PulpSolverError, match="continuous models only"):
                original(self)

        return test

    for name in names:
        setattr(case, name, refused(getattr(case, name)))


if hasattr(pulp, "LpSolveStatus"):
    from pulp.tests import solver_common as suite
    from pulp.tests import test_resolve as resolves

    class TestIpmpy(suite.BaseSolverTest.PuLPTest):
        solveInst = IPMPY
        pulp_test_overrides = {  # noqa: RUF012
            "test_dual_variables_reduced_costs": suite.PulpTestConfig(skip=False),
            "test_sequential_solve": suite.PulpTestConfig(skip=False),
            "test_logPath": suite.PulpTestConfig(skip=False, check_log_path=True),
            "test_repeated_name": suite.ALLOW_REPEATED_VAR_NAMES,
        }

    class TestResolve(resolves.ResolveTests.Base):
        solver_name, presolve_off = "IPMPY", {"presolve": False}

        def iterations(self, prob):
            return prob.solver.result.iterations + prob.solver.result.pivots

    in_statistics = ["test_stats_objective_sense_max", "test_stats_objective_sense_min"]
    expect_refusals(TestIpmpy, [*WITH_INTEGERS, *in_statistics, "test_decimal_815"])
    expect_refusals(
        TestResolve,
        ["test_mip_branching", "test_relax_then_restore_integrality", "test_sos_edit_rebuilds"],
    )
else:
    from pulp.tests import test_pulp as suite

    class TestIpmpy(suite.BaseSolverTest.PuLPTest):
        solveInst = IPMPY

    expect_refusals(TestIpmpy, [*WITH_INTEGERS, "test_export_dict_MIP"])
