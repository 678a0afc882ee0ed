"""What every host gets from the session: Ctrl-C, callbacks and warm starts."""

import signal
from importlib import import_module
from types import ModuleType

import numpy as np
import pytest

import ipmpy
from ipmpy import generators
from ipmpy.interfaces.registration import register, require
from ipmpy.interfaces.session import Session


def host(name):
    module = pytest.importorskip(name)
    import_module(f"ipmpy.interfaces.{name.partition('.')[0]}")
    return module


def in_cvxpy(options):
    cp = host("cvxpy")
    x = cp.Variable(2, nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x[0] + 2 * x[1] >= 4])
    problem.solve(solver_path=[("IPMPY", options), "CLARABEL"])


def in_linopy(options):
    model = host("linopy").Model()
    x, y = model.add_variables(0, name="x"), model.add_variables(0, name="y")
    model.add_constraints(x + 2 * y >= 4)
    model.add_objective(x + y)
    model.solve("ipmpy", **options)


def in_optlang(options):
    host("optlang")
    from ipmpy.interfaces.optlang import Model

    model = Model(problem=ipmpy.LP([1, 1], A=[[1, 2]], row_lower=4))
    model.configuration.options = options
    model.optimize()


def in_pulp(options):
    pulp = host("pulp")
    model = pulp.LpProblem()
    x, y = model.add_variable("x", 0), model.add_variable("y", 0)
    model += x + y
    model += x + 2 * y >= 4
    model.solve(pulp.getSolver("IPMPY", msg=False, **options))


def in_pyomo(options, name="ipmpy"):
    pyo = host("pyomo.environ")
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(0, None))
    model.cost = pyo.Objective(expr=model.x[0] + model.x[1])
    model.need = pyo.Constraint(expr=model.x[0] + 2 * model.x[1] >= 4)
    pyo.SolverFactory(name).solve(model, options=options, load_solutions=False)


def in_pyomo_contrib(options):
    in_pyomo(options, "ipmpy_v2")


def in_qpsolvers(options):
    G, h = np.array([[-1.0, -2.0]]), np.array([-4.0])
    host("qpsolvers").solve_qp(np.eye(2), np.ones(2), G, h, solver="ipmpy", **options)


HOSTS = [in_cvxpy, in_linopy, in_optlang, in_pulp, in_pyomo, in_pyomo_contrib, in_qpsolvers]


@pytest.mark.parametrize("solve", HOSTS)
def test_ctrl_c_reaches_the_caller(solve):
    with pytest.raises(KeyboardInterrupt):
        solve({"presolve": False, "callback": lambda record: signal.raise_signal(signal.SIGINT)})


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("solve", HOSTS)
def test_a_callback_that_stops_the_solve_is_no_ctrl_c(solve, solves):
    solve({"presolve": False, "callback": lambda record: True})
    assert [call.result.status for call in solves] == ["interrupted"]


def test_a_callback_that_once_stopped_a_solve_does_not_hide_a_later_ctrl_c():
    actions = iter([lambda: True, lambda: signal.raise_signal(signal.SIGINT)])
    session, problem = Session(), generators.dispatch(2)
    options = {"callback": lambda record: next(actions)()}
    assert session.solve(problem, options).status == "interrupted"
    solver = session.solver
    with pytest.raises(KeyboardInterrupt):
        session.solve(problem, options)
    assert session.solver is solver


@pytest.mark.parametrize("seed", range(20))
def test_a_warm_start_follows_rows_and_columns_by_name(seed, solves):
    rng = np.random.default_rng(seed)
    A, c, session = rng.uniform(-0.2, 1, (12, 20)), rng.uniform(size=20), Session()
    lower = np.where(rng.uniform(size=20) < 0.1, -1.0, 0.0)
    for _ in range(4):
        rows, cols = rng.permutation(12)[: rng.integers(10, 13)], rng.permutation(20)[:18]
        problem = ipmpy.LP(
            c[cols], A=A[np.ix_(rows, cols)], row_upper=1, lower=lower[cols], upper=5,
            maximize=True, row_names=rows, col_names=cols,
        )  # fmt: skip
        result = session.solve(problem, {"crossover": True}, warm=True)
        assert result.objective == pytest.approx(ipmpy.solve(problem).objective, rel=1e-7)
        assert ipmpy.verify(problem, result)
    assert [call.start is None for call in solves] == [True, False, False, False]


def test_an_infeasible_solve_does_not_lose_the_warm_start(solves):
    session, problem = Session(), ipmpy.LP([1, 1], A=[[1, 2]], row_lower=4)
    for upper in (9, 1, 8):
        session.solve(problem.replace(upper=upper), {}, warm=True)
    assert solves[1].result.status == "infeasible"
    assert solves[2].start is solves[0].result


def test_a_host_that_has_changed_is_named_with_its_version_and_the_way_round():
    package = ModuleType("modeller")
    package.__version__ = "0.12.1"
    with pytest.warns(RuntimeWarning, match=r"modeller 0\.12\.1 .* version 0\.10\. Use solve\(\)"):
        register(package, lambda: package.solvers.append("ipmpy"), "0.10", "solve()")
    require(package, "0.9")
    with pytest.raises(ImportError, match=r"modeller 1\.0 or later, but 0\.12\.1"):
        require(package, "1.0")
