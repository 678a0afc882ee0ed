"""The sentences for the core's codes: how a solve ended, what was refused, and the log's news."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ipmcore.base.algebra import count_nonzeros
from ipmcore.model import Vector
from ipmcore.model.solution import Reason, Solution
from ipmpy.errors import InputError, OptionError
from ipmpy.options import Options
from ipmpy.problems import LCCO, LCP, Problem
from ipmpy.result import Status

DERIVATIVES_ADVICE = "A wrong jac or hess can cause this; check_derivatives=True tests them."
RULE_MET = "the paper's stopping rule was met"
_PRESSED = 1e-6  # of its terms: a smaller multiplier of a bound is no part of a proof

_SOLVED = {
    "SOLVED": "Solved, and checked on the original data.",
    "SOLVED_TO_VERTEX": "Solved to a vertex, and checked on the original data.",
    "SOLVED_BY_SIMPLEX": "Solved by the simplex method, and checked on the original data.",
}
_INACCURATE = {
    "STALLED": "the iterates stopped improving",
    "PRESOLVE_UNVERIFIED": "the outcome of presolve did not verify",
    "NO_ACCEPTABLE_STEP": "no step along the direction was acceptable",
    "RAN_AWAY": "the iterates ran away",
    "OBJECTIVE_FLATTENED": "the objective has become much flatter than it was at the start",
    "SMALL_ROW_UNMET": "a small row of M is poorly met",
    "MU_UNDERFLOWED": "mu reached the least number that can be represented",
    "RATIO_STEP_CYCLES": "the ratio step cycles; step='backtrack' cannot",
    "PSI_STAGNATES": "the Newton steps no longer lower Psi or the residuals",
    "PSI_CANNOT_FALL": "no step lowers Psi",
    "NO_THETA_IS_POSITIVE": "positivity is lost however small theta is",
    "TAU_UNREACHABLE": "the centring steps cannot reach tau in this arithmetic; raise tau",
}
_RULE_ADVICE = {
    "PAPER_RULE_TOO_LOOSE": "Lower eps, or leave it out.",
    "PAPER_START_INFEASIBLE": (
        "The start is infeasible, and the paper's steps leave it so. Leave out eps."
    ),
}
_NUMERICAL_ERRORS = {
    "FACTORISATION_FAILED": "the factorisation failed",
    "NOT_FINITE": "the iterate is no longer finite",
    "NOT_CONVEX": "the objective is not convex",
    "KERNEL_OVERFLOWED": "the kernel overflows so far from the central path",
    "START_NOT_CENTRAL": "positivity was lost: the start is far from being central",
    "FULL_STEP_NOT_POSITIVE": (
        "positivity was lost: lower theta, or raise xi_p and xi_d above the largest entries of a "
        "solution, if there is one"
    ),
    "ALGEBRAIC_STEP_NOT_POSITIVE": (
        "positivity was lost: lower theta, or start nearer to the central path"
    ),
}
_INTERRUPTIONS = {
    "INTERRUPTED": "the solve was interrupted",
    "STOPPED_BY_OBSERVER": "the callback asked to stop",
}
_CAUSES = {
    **_INACCURATE,
    **_NUMERICAL_ERRORS,
    **_INTERRUPTIONS,
    "ITERATION_LIMIT": "the iteration limit was reached",
    "TIME_LIMIT": "the time limit was reached",
}
_NO_VERTEX = {
    "not linear": "applies to linear programs only, so there is no basis",
    "unverified": "found no vertex that verifies, so this interior solution has no basis",
    "time": "ran out of time, so this interior solution has no basis",
    "memory": "ran out of memory, so this interior solution has no basis",
}
_NOT_CHOLMOD = {
    "cost": "the normal equations would cost far more than this system",
    "coupled": "there are no normal equations unless the Hessian, or M, is diagonal",
}
_RETRIES = {
    "lemke from best": "by pivots from the best iterate",
    "other paths": "by pivots from the bounds",
    "other bases": "by pivots from other bases",
    "new units": "from there, in new units",
    "other presolve": "with the other choice of presolve",
    "cautious": "on the augmented system, with more regularisation",
    "units of a point": "in the units of a feasible point",
    "larger units": "in larger units",
    "crossover": "by pivots",
}

STATUSES: dict[int, Status] = {
    Reason[name].value: status
    for status, names in (
        (Status.OPTIMAL, [*_SOLVED, "SOLVED_BY_PAPER_RULE"]),
        (Status.INFEASIBLE, ["CROSSED_BOUNDS", "FARKAS_VECTOR"]),
        (Status.UNBOUNDED, ["RAY"]),
        (Status.INACCURATE, [*_INACCURATE, *_RULE_ADVICE]),
        (Status.NUMERICAL_ERROR, _NUMERICAL_ERRORS),
        (Status.ITERATION_LIMIT, ["ITERATION_LIMIT"]),
        (Status.TIME_LIMIT, ["TIME_LIMIT"]),
        (Status.INTERRUPTED, _INTERRUPTIONS),
    )
    for name in names
}
# The endings that need no more than their code.
PLAIN: dict[int, str] = {Reason[name].value: text for name, text in _SOLVED.items()}


def message(solution: Solution, problem: Problem, options: Options) -> str:
    remarks = {code: details for code, *details in solution.remarks or ()}
    if "not convex" in remarks:
        return f"Not solved: {_wrong_shape(problem, 'hess(x)', *remarks['not convex'])}."
    sentences = [_outcome(solution, problem)]
    if STATUSES[solution.reason] == "time_limit" and solution.timings["total"] < options.time_limit:
        sentences.append("CHOLMOD cannot be interrupted, and its next call would have overrun it.")
    sentences += [say(problem, *remarks[code]) for code, say in _REMARKS.items() if code in remarks]
    if solution.reason == Reason["FARKAS_VECTOR"] and not isinstance(problem, LCP):
        sentences += _infeasibility_advice(problem, solution)
    if "no vertex" in remarks:
        sentences.append(f"Crossover {_NO_VERTEX[remarks['no vertex'][0]]}.")
    if "not monotone" in remarks:
        fault = _curvature(problem, "(M + M') / 2", *remarks["not monotone"])
        sentences.append(
            f"M is not monotone, so a solution may exist and still be missed: {fault}."
        )
    failures = (Status.INACCURATE, Status.NUMERICAL_ERROR, Status.ITERATION_LIMIT)
    if isinstance(problem, LCCO) and STATUSES[solution.reason] in failures:
        if "large x" in remarks:
            sentences.append(
                "x grew very large, so the problem may be unbounded; callables cannot prove it."
            )
        elif (
            not options.check_derivatives
            and options.max_iterations is None
            and Reason(solution.reason).name != "FACTORISATION_FAILED"
        ):
            sentences.append(DERIVATIVES_ADVICE)
    return " ".join(sentences)


def refusal(problem: Problem, options: Options, code: str, *details: Any) -> InputError:
    if code == "not convex":
        return InputError(_wrong_shape(problem, "Q", *details))
    if code == "not finite":
        return InputError(
            f"{details[0]} is not finite at any starting point that was tried. "
            "Give bounds within which it is, or a start at which it is."
        )
    if code == "one triangle":
        return InputError("hess must return the whole symmetric matrix, not one triangle")
    return OptionError(f"the paper's theta for r={options.r} is too small to run; give theta")


def news(problem: Problem, code: str, *details: Any) -> str:
    """A line of the log."""
    if code == "retry":
        solution, attempt = details
        return f"\n{_outcome(solution, problem)}\nTrying again {_RETRIES[attempt]}."
    return _NEWS[code](*details)


def place(problem: Problem, position: int) -> str:
    """Column j or row n + i, by name."""
    if position < problem.n_cols:
        return f"column {problem.col_name(position)!r}"
    position -= problem.n_cols
    return f"row {problem.row_name(position)!r}" if position < problem.n_rows else ""


def _outcome(solution: Solution, problem: Problem) -> str:
    name, answer = Reason(solution.reason).name, solution.answer
    if name in _SOLVED:
        return _SOLVED[name]
    if name == "CROSSED_BOUNDS":
        lower = np.append(problem.lower, problem.row_lower)[solution.place]
        upper = np.append(problem.upper, problem.row_upper)[solution.place]
        return (
            f"Infeasible: {place(problem, solution.place)} has the lower bound {lower:.17g}, "
            f"above its upper bound {upper:.17g}."
        )
    if name == "RAY":
        leader = problem.col_name(solution.place)
        return f"Unbounded: the objective improves without end along a ray led by {leader!r}."
    if solution.certificate is not None:
        return _infeasible(problem, solution.certificate)
    if answer is None:
        return f"Not solved: {_CAUSES[name]}."
    error = f"a relative error of {answer.error:.1e}"
    if name == "SOLVED_BY_PAPER_RULE":
        return f"Solved: {RULE_MET}, with {error} on the original data."
    if name in _RULE_ADVICE:
        return f"Not solved: {RULE_MET}, with {error}. {_RULE_ADVICE[name]}"
    return f"Not solved: {_CAUSES[name]}. The best iterate has {error}."


def _infeasible(problem: Problem, farkas: Vector) -> str:
    places = np.flatnonzero(farkas).tolist()
    if isinstance(problem, LCP):
        named = _first_names(places, problem.col_name)
        return f"Infeasible: no x within the bounds gives Mx + q the right sign at {named}."
    rows = f"{'row' if len(places) == 1 else 'rows'} {_first_names(places, problem.row_name)}"
    return f"Infeasible: {rows} cannot be met within the bounds."


def _infeasibility_advice(problem: Problem, solution: Solution) -> list[str]:
    assert solution.certificate is not None
    y = (-1 if problem.maximize else 1) * solution.certificate
    pressure, terms = problem.A.T @ y, abs(problem.A).T @ abs(y)
    is_default = (problem.lower == 0) & (problem.upper == np.inf)
    held = np.flatnonzero(is_default & (-pressure > _PRESSED * terms)).tolist()
    advice = ["`conflict` finds the rows and bounds at fault, and `repair` the least change."]
    if held:
        named = _first_names(held, problem.col_name)
        advice.insert(0, f"The proof uses the bound x >= 0 of {named}, which is the default.")
    return advice


def _forgiven(problem: Problem, count: int, kind: str, position: int, value: float) -> str:
    numbers = (
        "1 number of rounding size was"
        if count == 1
        else f"{count:,} numbers of rounding size were"
    )
    which = "" if count == 1 else "the largest is "
    return f"{numbers} taken for zero: {which}the {kind} {value:.2g} of {place(problem, position)}."


def _moved(problem: Problem, kind: str, position: int, amount: float) -> str:
    fault = "infeasible" if kind == "bound" else "unbounded"
    return (
        f"The model is {fault} by less than the tolerance, which was forgiven: a {kind} of "
        f"{place(problem, position)} is missed by {amount:.2g}."
    )


def _binding_noise(problem: Problem, position: int, size: float) -> str:
    return (
        f"The entries of {place(problem, position)} are at most {size:.2g}, yet it binds. If they "
        "are rounding noise, pass noise='zero'."
    )


def _shortfall(problem: Problem, position: int, amount: float) -> str:
    return f"With the others met, {place(problem, position)} is missed by at least {amount:.4g}."


_REMARKS: dict[str, Callable[..., str]] = {
    "noise": _forgiven,
    "moved": _moved,
    "binding noise": _binding_noise,
    "shortfall": _shortfall,
}


def _first_names(places: list[int], name: Callable[[int], str]) -> str:
    """The first three by name, and a count of the rest."""
    named = ", ".join(repr(name(k)) for k in places[:3])
    return f"{named} and {len(places) - 3:,} more" if len(places) > 3 else named


def _wrong_shape(problem: Problem, name: str, fault: tuple[Any, ...]) -> str:
    cause = _curvature(problem, name, fault)
    if problem.maximize:
        return f"the objective is not concave, so maximising it is not a convex problem: {cause}"
    return f"the objective is not convex: {cause}"


def _curvature(problem: Problem, name: str, fault: tuple[Any, ...]) -> str:
    columns, block = fault
    text = f"{name} is not {'negative' if problem.maximize else 'positive'} semidefinite"
    if not columns:
        return text
    block = (-1 if problem.maximize else 1) * np.array(block) + 0.0
    first, last = (repr(problem.col_name(columns[k])) for k in (0, -1))
    if len(columns) == 1:
        return f"{text}, since its diagonal entry for {first} is {block[0, 0]:g}"
    rows = ", ".join(f"[{left:g}, {right:g}]" for left, right in block)
    value = np.linalg.eigvalsh(block)[-1 if problem.maximize else 0]
    pair = f"its block for {first} and {last}"
    return f"{text}, since {pair} is [{rows}], which has the eigenvalue {value:.2g}"


def _sparse_system(kept: int, order: int, name: str, nonzeros: int, flops: float) -> str:
    kind = f"Augmented system ({kept:,} columns kept)" if kept else "Normal equations"
    size = f"{nonzeros:,} nonzeros in the factor, {flops:.1e} flops"
    return f"{kind} of order {order:,}, by {name}: {size}"


_NEWS: dict[str, Callable[..., str]] = {
    "folded": lambda m, n, A: (
        f"Symmetry folds the model to {m:,} rows, {n:,} columns, {count_nonzeros(A):,} nonzeros"
    ),
    "presolved": lambda m, n, A: (
        f"Presolve leaves {m:,} rows, {n:,} columns, {count_nonzeros(A):,} nonzeros"
    ),
    "dependent rows": lambda count: f"Presolve drops {count:,} dependent equations",
    "reused": lambda: "The pattern is unchanged, so its analysis is reused",
    "sparse": _sparse_system,
    "schur": lambda kept, *system: (
        f"{_sparse_system(0, *system)}. Dense columns in a Schur complement: {kept:,}"
    ),
    "not cholmod": lambda why: f"CHOLMOD is not used, because {_NOT_CHOLMOD[why]}",
    "dense": lambda is_normal, order: (
        f"Dense {'normal equations' if is_normal else 'reduced system'} of order {order:,}, "
        "by builtin"
    ),
    "too large": lambda why: f"No room to factor: {why}",
    "first order": lambda: "First-order method (restarted Halpern PDHG), which needs no factor",
    "lu": lambda order, name: f"LU factors of order {order:,}, by {name}",
    "pivots": lambda pivots, sufficed: (
        f"Warm start: {pivots:,} pivots {'reached the optimum' if sufficed else 'did not suffice'}"
    ),
    "simplex": lambda pivots, holds: (
        f"The simplex method finished first, after {pivots:,} pivots"
        + ("" if holds else ". Its point fails the check, so the iterations start again.")
    ),
    "active set": lambda guesses: (
        f"Warm start: guess {guesses} at the active set is optimal"
        if guesses
        else "Warm start: the optimal active set is not near that of the start"
    ),
    "trivial point": lambda: "The point of the bounds that is nearest to 0 is a solution",
    "lemke": lambda pivots, sufficed: (
        f"Lemke's method: {pivots:,} pivots {'solve it' if sufficed else 'did not suffice'}"
    ),
    "new origin": lambda: "\nRounding stalls the iterates. Going on about the best one.",
    "collinear": lambda: "Some columns are nearly collinear, so the variables are changed",
    "collinear equations": lambda: "Some equations are nearly collinear, so they are recombined",
    "redundant equations": lambda: "\nTrying again without equations that others nearly imply",
    "noise": lambda count: f"\nTrying again with {count:,} numbers of rounding size set to zero",
    "nearly feasible": lambda: "\nInfeasible by less than the tolerance: solving the nearest model",
    "nearly bounded": lambda: "\nUnbounded by less than the tolerance: solving the nearest model",
    "warm start": lambda: "Warm start",
    "far start": lambda: "The given start is far from a solution, so this is a cold start",
    "warm start failed": lambda: "\nThe warm start led nowhere. Starting cold.",
    "polished": lambda error: f"Polishing brings the relative error to {error:.1e}",
    "searched": lambda for_ray, iterations: (
        f"The search for {'a ray' if for_ray else 'a feasible point'} took {iterations} "
        "iterations of its own"
    ),
    "crossover": lambda pushed, more: (
        f"Crossover: {pushed:,} pivots in pushes, {more:,} by simplex"
    ),
}
