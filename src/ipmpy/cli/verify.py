"""Check a solution or a certificate against its model.

The solution may come from ipmpy, HiGHS, SCIP, CBC, Clp or Gurobi, or be a table
of names and values. The exit code is 0 if it holds and 1 if it does not.
"""

from __future__ import annotations

import argparse

import ipmpy
from ipmpy.cli import exits
from ipmpy.cli.models import add_reading_flags, print_json, printing_warnings, read_model
from ipmpy.options import RULES

EXAMPLES = """\
ipmpy solve model.mps --solution solution.json
ipmpy verify model.mps solution.json
ipmpy verify model.lp highs.sol --tol 1e-4
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file; - is standard input")
    parser.add_argument(
        "solution", metavar="SOLUTION", help="a solution file, in any of those forms"
    )
    parser.add_argument("--tol", type=float, metavar="X", help="the relative tolerance")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> int:
    tolerance = {} if args.tol is None else {"tol": RULES["tol"].checked("tol", args.tol)}
    problem = read_model(args.model, args)
    with printing_warnings():
        result = ipmpy.read_solution(problem, args.solution)
    report = ipmpy.verify(problem, result, **tolerance)
    if args.json:
        print_json({"holds": bool(report), "status": result.status, "message": str(report)})
    else:
        print(report)
    return exits.OK if report else exits.NOT_SOLVED
