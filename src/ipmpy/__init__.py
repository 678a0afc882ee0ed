"""A primal-dual interior-point solver for LP, convex QP, monotone LCP and LCCO."""

from ipmpy import examples
from ipmpy._version import __version__ as __version__
from ipmpy.errors import FormatError, FormatWarning, InputError, LimitError, OptionError
from ipmpy.explain import Conflict, Repair, Sensitivity, conflict, repair, sensitivity
from ipmpy.interfaces.scipy.linprog import linprog
from ipmpy.interfaces.scipy.minimize import minimize
from ipmpy.io import read, read_solution, write, write_basis, write_solution
from ipmpy.kernels import Kernel, kernel
from ipmpy.many import solve_many
from ipmpy.problems import LCCO, LCP, LP, QP, Problem
from ipmpy.qp_call import solve_qp
from ipmpy.result import BasisStatus, Iteration, Result, Status
from ipmpy.solvers import LCCOSolver, LCPSolver, LPSolver, solve
from ipmpy.verification import Verification, verify

__all__ = [
    "LCCO",
    "LCP",
    "LP",
    "QP",
    "BasisStatus",
    "Conflict",
    "FormatError",
    "FormatWarning",
    "InputError",
    "Iteration",
    "Kernel",
    "LCCOSolver",
    "LCPSolver",
    "LPSolver",
    "LimitError",
    "OptionError",
    "Problem",
    "Repair",
    "Result",
    "Sensitivity",
    "Status",
    "Verification",
    "conflict",
    "examples",
    "kernel",
    "linprog",
    "minimize",
    "read",
    "read_solution",
    "repair",
    "sensitivity",
    "solve",
    "solve_many",
    "solve_qp",
    "verify",
    "write",
    "write_basis",
    "write_solution",
]
