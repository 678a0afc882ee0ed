"""Other solvers behind one signature: read a model file, solve it, and write what is asked for.

Each function returns the optimal value, and skips the test if its solver is not installed.
"""

import re
import shutil
import subprocess

import pytest

MAXIMIZE = "\nOBJSENSE\n    MAX\n"


def highs(model, copy=None, solution=None, style=0):
    highspy = pytest.importorskip("highspy")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(model)) != highspy.HighsStatus.kError
    if copy:
        solver.writeModel(str(copy))
    solver.run()
    if solution:
        solver.writeSolution(str(solution), style)
    optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if optimal else None


def scip(model, copy=None, solution=None):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    if copy:
        solver.writeProblem(str(copy), verbose=False)
    solver.optimize()
    if solution:
        solver.writeBestSol(str(solution))
    return solver.getObjVal() if solver.getStatus() == "optimal" else None


def glpk(model, copy=None):
    report = model.with_suffix(".glpk")
    flags = ["--lp" if model.suffix == ".lp" else "--freemps", model, "--write", report]
    if MAXIMIZE in (text := model.read_text("utf-8")):  # GLPK refuses the section
        flags[1] = model.with_suffix(".senseless")
        flags[1].write_text(text.replace(MAXIMIZE, "\n"), "utf-8")
        flags += ["--max"]
    if copy:
        flags += ["--wlp" if copy.suffix == ".lp" else "--wfreemps", copy]
    _run("glpsol", *flags)
    found = re.search(r"^s bas \d+ \d+ f f (\S+)", report.read_text(), re.MULTILINE)
    return found and float(found[1])


def cbc(model, copy=None, solution=None, printing="normal"):
    solution = solution or model.with_suffix(".cbc")
    flags = ["-presolve", "off"]  # or the copy is of the presolved model
    if MAXIMIZE in model.read_text("utf-8"):  # CBC ignores the section
        flags += ["-max"]
    if copy:
        flags += ["-outputFormat", "3", "-export", copy]
    _run("cbc", model, *flags, "-solve", "-printingOptions", printing, "-solution", solution)
    if copy and not copy.exists():  # some builds compress an MPS file unasked
        copy.with_name(f"{copy.name}.gz").rename(copy)
    found = re.match(r"Optimal - objective value (\S+)", solution.read_text(errors="replace"))
    return found and float(found[1])


def gurobi(model, copy=None, solution=None, detail=0):
    gurobipy = pytest.importorskip("gurobipy")
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0, "JSONSolDetail": detail})
    except gurobipy.GurobiError as error:
        pytest.skip(f"Gurobi has no licence: {error}")
    with environment, gurobipy.read(str(model), environment) as solver:
        solver.optimize()
        for path in filter(None, (copy, solution)):
            solver.write(str(path))
        return solver.ObjVal if solver.Status == gurobipy.GRB.OPTIMAL else None


def cplex(model, copy=None):
    with pytest.importorskip("cplex").Cplex() as solver:
        for stream in ("log", "results", "warning", "error"):
            getattr(solver, f"set_{stream}_stream")(None)
        solver.read(str(model))
        if copy:
            solver.write(str(copy))
        solver.solve()
        optimal = solver.solution.get_status() == solver.solution.status.optimal
        return solver.solution.get_objective_value() if optimal else None


def _run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    done = subprocess.run(
        [program, *arguments], stdin=subprocess.DEVNULL, capture_output=True, timeout=60
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")
