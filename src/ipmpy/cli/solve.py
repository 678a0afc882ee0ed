"""Solve the LPs or QPs in MPS, QPS or LP files, or the LCPs in .npz or .mtx files.

The exit code is 0 if every model is solved to optimality, 2 if any input is bad, and 1 otherwise.
Ctrl-C stops the solve, and reports and writes the best iterate.
"""

from __future__ import annotations

import argparse
import sys
from contextlib import redirect_stdout
from typing import Any

import ipmpy
from ipmpy.cli import exits, explanations, outputs
from ipmpy.cli.flags import add_option_flags, options_from
from ipmpy.cli.models import STANDARD_INPUT, add_reading_flags, print_json, read_model
from ipmpy.errors import InputError
from ipmpy.result import Result, Status

EXAMPLES = """\
ipmpy solve model.mps.gz
ipmpy solve model.lp --values --crossover
ipmpy solve model.lp --sensitivity --conflict
ipmpy solve model.lp --repair --row-weight 'demand*=10' --lower-weight inf
ipmpy solve model.mps --json --tol 1e-6 --time-limit 60
ipmpy solve model.mps --kernel exp_tan:p=2 --plot convergence.png
ipmpy solve *.mps --quiet --solution 'results/{name}.csv'
cat model.mps | ipmpy solve -
"""

_JSON_FIELDS = (
    "status", "message", "objective", "iterations", "outer_iterations",
    "primal_residual", "dual_residual", "gap", "linear_solver", "timings",
)  # fmt: skip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [FILE ...] [flags]"
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a model, plain or compressed; - is standard input"
    )
    add_reading_flags(parser)
    group = parser.add_argument_group(
        "output", f"In a PATH, {outputs.PLACEHOLDER} stands for the name of the model's file."
    )
    group.add_argument("--json", action="store_true", help="print one JSON object for each model")
    volume = group.add_mutually_exclusive_group()
    volume.add_argument("-q", "--quiet", action="store_true", help="print one line for each model")
    volume.add_argument(
        "-v", "--verbose", action="store_true", help="with --json, print the log to standard error"
    )
    group.add_argument("--values", action="store_true", help="print the value of every variable")
    explanations.add_flags(group)
    outputs.add_output_flags(group)
    add_option_flags(parser)


def run(args: argparse.Namespace) -> int:
    options = options_from(args)
    options["verbose"] = args.verbose or not (args.json or args.quiet)
    for flag, given in (("--basis", args.basis is not None), ("--sensitivity", args.sensitivity)):
        if given and not options.setdefault("crossover", True):
            raise InputError(f"{flag} needs crossover, which --no-crossover turns off")
    if args.files.count(STANDARD_INPUT) > 1:
        raise InputError("standard input can be read only once")
    code = exits.OK
    for file, paths in zip(args.files, outputs.planned(args), strict=True):
        try:
            status = _solve_file(file, paths, options, args)
        except BrokenPipeError:
            raise
        except (InputError, OSError, MemoryError) as error:  # the other models still get their turn
            exits.complain(error, file if len(args.files) > 1 else "")
            if args.json:
                failure = {"status": "error", "message": exits.describe(error)}
                print_json({"file": file, **failure, "objective": None, "iterations": 0})
            code = exits.BAD_INPUT
            continue
        code = max(code, exits.OK if status == Status.OPTIMAL else exits.NOT_SOLVED)
        if status == Status.INTERRUPTED:
            break
    return code


def _solve_file(
    file: str, paths: outputs.Paths, options: dict[str, Any], args: argparse.Namespace
) -> Status:
    with redirect_stdout(sys.stderr if args.json else sys.stdout):
        if options["verbose"] and len(args.files) > 1:
            print(f"\n== {file}", flush=True)
        problem = read_model(file, args)
        explanations.check(problem, args)
        result = ipmpy.solve(problem, **options)
    outputs.write(paths, problem, result)
    explained = explanations.find(problem, result, args, options)
    repair = explained.get("repair")
    outputs.write_repaired(paths, repair)
    if args.json:
        matrix = problem.M if isinstance(problem, ipmpy.LCP) else problem.A
        record: dict[str, Any] = {"file": file}
        record |= {key: getattr(result, key) for key in _JSON_FIELDS}
        record |= {"rows": problem.n_rows, "columns": problem.n_cols, "nonzeros": matrix.nnz}
        record |= explanations.as_json(explained)
        if args.values and repair:
            record["repair"]["x"] = dict(_values(repair.result))
        print_json(record | ({"x": dict(_values(result))} if args.values else {}))
    else:
        _print_text(file, result, args)
        explanations.print_text(explained)
        if args.values and repair:
            _print_values(repair.result)
    return Status.INTERRUPTED if explanations.were_interrupted(explained) else result.status


def _print_text(file: str, result: Result, args: argparse.Namespace) -> None:
    if args.quiet:
        print(f"{file}: {repr(result).removeprefix('<Result: ').removesuffix('>')}", flush=True)
    if args.values:
        _print_values(result)


def _print_values(result: Result) -> None:
    if result.status != Status.INFEASIBLE:
        values = _values(result)
        width = min(40, max((len(name) for name, _ in values), default=0))
        print("", *(f"{name:<{width}} {value: .10g}" for name, value in values), sep="\n")


def _values(result: Result) -> list[tuple[str, float]]:
    return [(result.col_name(j), value) for j, value in enumerate(result.x.tolist())]
