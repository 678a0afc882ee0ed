"""Solve textbook LCCOs with ipmpy, Ipopt and Clarabel, at their defaults.

Run it as `python -m benchmarks.lcco`. ipmpy and Ipopt call the same Python functions; Ipopt starts
from a user's guess, and ipmpy from none. Clarabel gets a conic form from CVXPY, whose own time is
left out. Times are CPU seconds on one thread, the least of up to three solves.

An answer is right if its solver claims it, it meets the constraints to 1e-6, and its objective is
within 1e-6 of the least among the answers that meet them to 1e-9.
"""

from __future__ import annotations

import argparse
import inspect
import warnings
from collections.abc import Callable
from time import process_time
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import ipmpy

from . import ipopt
from .models import CASES, Array, Case

TOLERANCE, REFERENCE_TOLERANCE = 1e-6, 1e-9
LARGE = 1000  # variables
REPEAT_WITHIN = 0.5  # seconds

Solve = Callable[[], Array | None]


class Run(NamedTuple):
    seconds: float
    is_right: bool


def with_ipmpy(case: Case, limit: float) -> Solve:
    def solve() -> Array | None:
        result = ipmpy.solve(case.problem, threads=1, time_limit=limit)
        return result.x if result.status == "optimal" else None

    return solve


def with_ipopt(case: Case, limit: float) -> Solve:
    return lambda: ipopt.solve(case.problem, case.guess, limit)


def with_clarabel(case: Case, limit: float) -> Solve:
    import cvxpy as cp

    problem, x = case.problem, cp.Variable(case.problem.n)
    constraints = _between(x, problem.lower, problem.upper)
    if problem.n_rows:
        constraints += _between(problem.A @ x, problem.row_lower, problem.row_upper)
    conic = cp.Problem(cp.Minimize(case.conic(cp, x)), constraints)
    options = {"time_limit": limit, "max_threads": 1}
    data, chain, inverse = conic.get_problem_data(cp.CLARABEL, solver_opts=options)

    def solve() -> Array | None:
        found = chain.invert(chain.solve_via_data(conic, data, solver_opts=options), inverse)
        return found.primal_vars.get(x.id) if found.status.startswith("optimal") else None

    return solve


def _between(values: Any, lower: Array, upper: Array) -> list[Any]:
    is_equal = lower == upper
    equal, low, high = (
        np.flatnonzero(mask)
        for mask in (is_equal, np.isfinite(lower) & ~is_equal, np.isfinite(upper) & ~is_equal)
    )
    constraints = [values[equal] == lower[equal]] if len(equal) else []
    constraints += [values[low] >= lower[low]] if len(low) else []
    return constraints + ([values[high] <= upper[high]] if len(high) else [])


SOLVERS = {"ipmpy": with_ipmpy, "ipopt": with_ipopt, "clarabel": with_clarabel}


def measure(problem: ipmpy.LCCO, x: Array | None) -> tuple[float, float]:
    """The objective and the relative violation of the rows, once x is inside its bounds."""
    if x is None:
        return np.inf, np.inf
    x = x.clip(np.nextafter(problem.lower, np.inf), np.nextafter(problem.upper, -np.inf))
    activity = problem.A @ x
    violation = np.abs(activity - activity.clip(problem.row_lower, problem.row_upper))
    return problem.fun(x), violation.max(initial=0) / (np.abs(activity).max(initial=0) or 1)


def race(case: Case, names: list[str], limit: float) -> dict[str, Run]:
    found = {}
    for name in names:
        solve, times = SOLVERS[name](case, limit), []
        while len(times) < 3 and sum(times) < REPEAT_WITHIN:
            started = process_time()
            x = solve()
            times.append(process_time() - started)
        found[name] = min(times), *measure(case.problem, x)
    values = [value for _, value, violation in found.values() if violation <= REFERENCE_TOLERANCE]
    best = np.nanmin(values or [value for _, value, _ in found.values()])
    return {
        name: Run(seconds, violation <= TOLERANCE and abs(value - best) <= TOLERANCE * abs(best))
        for name, (seconds, value, violation) in found.items()
    }


def summarise(results: list[tuple[int, dict[str, Run]]], names: list[str]) -> None:
    """Speed is compared on the problems that both solvers got right."""
    for name in names:
        line = (
            f"{name:<9} {sum(runs[name].is_right for _, runs in results)} of {len(results)} right"
        )
        for is_large in () if name == "ipmpy" else (False, True):
            ratios = [
                runs[name].seconds / runs["ipmpy"].seconds
                for n, runs in results
                if (n >= LARGE) == is_large and runs[name].is_right and runs["ipmpy"].is_right
            ]
            if ratios:
                mean, size = np.exp(np.log(ratios).mean()), "from" if is_large else "below"
                line += f"; {mean:.1f} times ipmpy's time {size} {LARGE:,} variables"
        print(line)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.lcco", description=__doc__)
    parser.add_argument("prefixes", nargs="*", help="only the problems whose names begin so")
    parser.add_argument("--peers", nargs="*", choices=list(SOLVERS)[1:], default=list(SOLVERS)[1:])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=float, default=20, help="seconds per solve (%(default)s)")
    args = parser.parse_args(arguments)
    names, results = ["ipmpy", *args.peers], []
    if "ipopt" in names:
        ipopt.library()  # loaded first, so that the thread limit reaches its BLAS
    for make, *values in CASES:
        title = "-".join(map(str, [make.__name__, *values]))
        if not title.startswith(tuple(args.prefixes) or ""):
            continue
        given = inspect.signature(make).bind(*values)
        given.apply_defaults()
        if "seed" in given.arguments:
            given.arguments["seed"] += args.seed
        case = make(**given.arguments)
        with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
            runs = race(case, names, args.limit)
        results.append((case.problem.n, runs))
        cells = (
            f"{name} {run.seconds:8.4f} s {'    ' if run.is_right else 'miss'}"
            for name, run in runs.items()
        )
        print(f"{title:<36}{case.problem.n:>6} ", " ".join(cells), flush=True)
    summarise(results, names)


if __name__ == "__main__":
    main()
