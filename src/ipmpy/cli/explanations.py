"""The flags of `ipmpy solve` that explain its answer."""

from __future__ import annotations

import argparse
import sys
from math import inf
from time import perf_counter
from typing import Any

import ipmpy
from ipmpy.errors import InputError
from ipmpy.explain.repairs import checked_weights
from ipmpy.explain.weights import WILDCARD
from ipmpy.result import Result, Status

# By flag: a Sensitivity, a Conflict or a Repair. None where the status gives nothing to explain, or
# the explanation failed.
Explanations = dict[str, Any]

_EXPLAINS = {
    "sensitivity": (Status.OPTIMAL,),
    "conflict": (Status.INFEASIBLE, Status.UNBOUNDED),
    "repair": (Status.INFEASIBLE,),
}
_WEIGHTS = {"row": "a row", "lower": "a variable's lower bound", "upper": "its upper bound"}


def add_flags(group: argparse._ArgumentGroup) -> None:
    for flag, text in (
        ("--sensitivity", "print the range of each cost and right-hand side of an optimal LP"),
        ("--conflict", "name the constraints or variables that make it infeasible or unbounded"),
        ("--repair", "print the least change that makes it feasible, and the optimum after that"),
    ):
        group.add_argument(flag, action="store_true", help=text)
    for kind, subject in _WEIGHTS.items():
        group.add_argument(
            f"--{kind}-weight",
            action="append",
            type=_named_weight,
            metavar="[NAME=]W",
            help=f"for --repair, the cost of moving {subject} by 1; inf holds it",
        )


def check(problem: ipmpy.Problem, args: argparse.Namespace) -> None:
    if args.sensitivity and not isinstance(problem, ipmpy.LP):
        raise InputError(f"--sensitivity needs an LP, not a {type(problem).__name__}")
    if weights := _weights(args):
        checked_weights(problem, **weights)


def find(
    problem: ipmpy.Problem, result: Result, args: argparse.Namespace, options: dict[str, Any]
) -> Explanations:
    """Within what the solve left of the time limit. A failure does not cost the answer."""
    limit = options.get("time_limit")
    deadline = perf_counter() + (inf if limit is None else limit) - result.timings["total"]
    wanted = vars(args) | {"repair": args.repair or args.repaired or _weights(args)}
    found: Explanations = {name: None for name in _EXPLAINS if wanted[name]}
    for name in found:
        if result.status in _EXPLAINS[name] and not were_interrupted(found):
            left = max(deadline - perf_counter(), 0)
            try:
                if name == "repair":
                    quiet = options | {"time_limit": left, "verbose": False, "log_file": None}
                    found[name] = ipmpy.repair(problem, **_weights(args), **quiet)
                else:
                    found[name] = getattr(ipmpy, name)(problem, result, time_limit=left)
            except (InputError, TimeoutError) as error:
                print(f"ipmpy: --{name}: {error}", file=sys.stderr)
    return found


def were_interrupted(found: Explanations) -> bool:
    """Whether Ctrl-C cut one short, which then gave what it had."""
    conflict, repair = found.get("conflict"), found.get("repair")
    return bool(
        (conflict and conflict.interrupted)
        or (repair and repair.result.status == Status.INTERRUPTED)
    )


def as_json(found: Explanations) -> dict[str, Any]:
    return {name: None if value is None else value.to_dict() for name, value in found.items()}


def print_text(found: Explanations) -> None:
    for value in found.values():
        if value is not None:
            print(f"\n{value}", flush=True)


def _named_weight(text: str) -> tuple[str, float]:
    name, _, weight = text.rpartition("=")
    try:
        return name or WILDCARD, float(weight)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} must be a number or NAME=NUMBER") from None


def _weights(args: argparse.Namespace) -> dict[str, dict[str, float]]:
    """The arguments of `repair`. A name that is given again counts at its last place."""
    weights: dict[str, dict[str, float]] = {}
    for kind in _WEIGHTS:
        for name, weight in getattr(args, f"{kind}_weight") or ():
            by_name = weights.setdefault(f"{kind}_weights", {})
            by_name.pop(name, None)
            by_name[name] = weight
    return weights
