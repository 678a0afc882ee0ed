"""Sample files and comparisons for the tests of readers and writers."""

import io

import numpy as np
from numpy import inf

import ipmpy

MPS = """\
NAME          BLEND
OBJSENSE
    MAX
ROWS
 N  profit
 L  malt
 G  demand
 E  mix
COLUMNS
    ale       profit    1.5            malt      2
    ale       demand    1              mix       -1
    lager     profit    2.5E+01        malt      3
    lager     mix       0.25
    stout     demand    1
RHS
    RHS       profit    -7             malt      1200.5
    RHS       demand    10
RANGES
    RNG       mix       4
BOUNDS
 UP BND       ale       40
 FR BND       stout
ENDATA
"""

LP = """\
\\ Problem name: BLEND
Maximize
 profit: 1.5 ale + 2.5E+01 lager + 0 stout + 7
Subject To
 malt: 2 ale + 3 lager <= 1200.5
 demand: ale + stout >= 10
 mix: 0 <= - ale + 0.25 lager <= 4
Bounds
 ale <= 40
 stout free
End
"""

BLEND = ipmpy.LP(
    [1.5, 25, 0],
    A=[[2, 3, 0], [1, 0, 1], [-1, 0.25, 0]],
    row_lower=[-inf, 10, 0],
    row_upper=[1200.5, inf, 4],
    lower=[0, 0, -inf],
    upper=[40, inf, inf],
    offset=7,
    maximize=True,
    name="BLEND",
    row_names=["malt", "demand", "mix"],
    col_names=["ale", "lager", "stout"],
)

SOLVED = ipmpy.Result(
    status=ipmpy.Status.OPTIMAL,
    message="Solved.",
    x=np.array([40.0, 176.0, -30.0]),
    y=np.array([0.0, 0.0, 100.0]),
    s=np.array([101.5, 0.0, 0.0]),
    objective=4467.0,
    iterations=6,
    gap=1e-9,
    row_status=[ipmpy.BasisStatus(word) for word in ("basic", "lower", "upper")],
    col_status=[ipmpy.BasisStatus(word) for word in ("upper", "basic", "basic")],
)

# BLEND's values and duals in the forms of other solvers, as they would have read its LP file.
FOREIGN_SOLUTIONS = {
    "highs": """\
Model status
Optimal

# Primal solution values
Feasible
Objective 4467
# Columns 4
ale 40
lager 176
stout -30
Constant 1
# Rows 4
malt 608
demand 10
mix 4
mix~upper 4

# Dual solution values
Feasible
# Columns 4
ale 101.5
lager 0
stout 0
Constant 7
# Rows 4
malt 0
demand 0
mix 0
mix~upper 100
""",
    "highs-pretty": """\
Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     UB            0           40           40        101.5  ale
        1     BS            0          inf          176            0  lager
        2     BS         -inf          inf          -30            0  stout
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     BS         -inf       1200.5          608            0  malt
        1     LB           10          inf           10            0  demand
        2     UB            0            4            4          100  mix

Model status: Optimal

Objective value: 4467
""",
    "scip": """\
solution status: optimal solution found
objective value:       4467
ale                      40 \t(obj:1.5)
lager                   176 \t(obj:25)
stout                   -30 \t(obj:0)
""",
    "cbc": """\
Optimal - objective value 4467.00000000
      0 malt       608        0
      1 demand      10       -0
      2 mix          4      100
      0 ale         40    101.5
**       1 lager   176        0
      2 stout      -30        0
""",
    "gurobi": """\
# Solution for model BLEND
# Objective value = 4.467e+03
ale 40
lager 1.76e+02
stout -30
MPS_Rgmix 4
""",
    "gurobi-numbered": "# Objective value = 4467\nC0(3) 40\nC1(2) 176\nC2(7) -30\nC3(1) 1\n",
    "gurobi-json": """\
{"SolutionInfo": {"Status": 2, "ObjVal": 4467},
 "Vars": [{"VarName": "ale", "X": 40, "RC": 101.5}, {"VarName": "lager", "X": 176, "RC": 0},
          {"VarName": "stout", "X": "-30", "RC": 0}],
 "Constrs": [{"ConstrName": "malt", "Pi": 0}, {"ConstrName": "demand", "Pi": 0},
             {"ConstrName": "mix", "Pi": 100}]}
""",
    "miplib": "=obj= 4467\nale 40\nlager 176\nstout -30\n",
}


def parse(text, **options):
    return ipmpy.read(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def hessian(problem):
    return problem.Q if isinstance(problem, ipmpy.QP) and problem.Q.nnz else None


def assert_same(found, expected, names=True):
    for key in ("c", "lower", "upper", "row_lower", "row_upper", "offset", "maximize"):
        np.testing.assert_array_equal(getattr(found, key), getattr(expected, key), err_msg=key)
    assert found.A.shape == expected.A.shape
    assert (found.A != expected.A).nnz == 0
    assert (hessian(found) is None) == (hessian(expected) is None)
    assert hessian(found) is None or (found.Q != expected.Q).nnz == 0
    if names:
        assert (found.row_names, found.col_names) == (expected.row_names, expected.col_names)


def read_with_highs(path):
    """The model that HiGHS sees in a file, without integrality."""
    import highspy
    import scipy.sparse as sp

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    model = highs.getModel()
    lp, half = model.lp_, model.hessian_
    m, n, A = lp.num_row_, lp.num_col_, lp.a_matrix_
    Q = sp.csc_array((half.value_, half.index_, half.start_) if half.dim_ else (n, n), (n, n))
    return ipmpy.QP(
        Q + sp.tril(Q, -1).T,
        lp.col_cost_,
        A=sp.csc_array((A.value_, A.index_, A.start_), (m, n)),
        row_lower=lp.row_lower_,
        row_upper=lp.row_upper_,
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        offset=lp.offset_,
        maximize=lp.sense_ == highspy.ObjSense.kMaximize,
        row_names=lp.row_names_,
        col_names=lp.col_names_,
    )
