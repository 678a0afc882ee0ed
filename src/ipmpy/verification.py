"""Check a solution or a certificate, whoever produced it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, isfinite
from types import SimpleNamespace
from typing import Any

import numpy as np

from ipmcore.model import Vector
from ipmcore.model.solution import Refusal
from ipmpy import _messages, arrays
from ipmpy._bridge import Verifier
from ipmpy._convexity import convexified
from ipmpy.errors import InputError, within_memory
from ipmpy.options import Options
from ipmpy.problems import LCP, LP, QP, Problem
from ipmpy.result import Status
from ipmpy.solvers import require_problem


@dataclass(frozen=True)
class Verification:
    """What `verify` found. It is true if the claim holds.

    Attributes:
        holds: Whether every error is within the tolerance.
        message: The outcome in a sentence, which names the worst row or column.
        errors: Each relative error that was measured, by name.
        worst: The row or column with the largest error, such as "row 'demand'".
    """

    holds: bool
    message: str
    errors: dict[str, float]
    worst: str

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        return self.message


_Checks = dict[str, tuple[float, str]]  # for each kind of error, its size and its place
_FEASIBILITY = "Without multipliers optimality is not checked. Feasibility"
_FORGIVEN: _Checks = {"certificate": (inf, "it rests on rounding noise or is within the tolerance")}


@within_memory
def verify(
    problem: Problem, result: Any, tol: float = 1e-6, noise: str = "forgive"
) -> Verification:
    """Check the claim of a result on the problem's own data.

    An `infeasible` result needs a Farkas vector, and an `unbounded` one a ray and a feasible
    point. Any other is checked as a solution: feasibility, and where there are multipliers, also
    stationarity, their signs and the gap.

    Args:
        problem: The problem.
        result: A `Result`, a bare x, or any object or mapping with those of `status`, `x`, `y`,
            `s`, `objective` and `certificate` that its claim needs.
        tol: The largest relative error that passes.
        noise: As in `solve`. With "exact", no number counts as a rounding error.
    """
    require_problem(problem)
    options = Options.parse({"tol": tol, "noise": noise})
    problem, model = problem._with_model()
    if isinstance(result, Mapping):
        result = SimpleNamespace(**{str(key): value for key, value in result.items()})
    elif isinstance(result, list | np.ndarray):
        result = SimpleNamespace(x=result)
    status = getattr(result, "status", Status.OPTIMAL)
    try:
        with np.errstate(all="ignore"):
            verifier = Verifier(model, options.tol, options.noise)
            if status == Status.INFEASIBLE:
                claim = "The proof of infeasibility"
                checks = _infeasibility(problem, verifier, result, options.tol)
            elif status == Status.UNBOUNDED:
                claim = "The proof of unboundedness"
                checks = _unboundedness(problem, verifier, result, options.tol)
            else:
                claim, checks = _solution(problem, verifier, result, options.tol)
            if isinstance(problem, QP) and status != Status.INFEASIBLE and claim != _FEASIBILITY:
                checks = _if_not_convex(problem, verifier, result, options) or checks
    except Refusal as refusal:
        raise _messages.refusal(problem, options, *refusal.args) from None
    kind, (error, place) = max(checks.items(), key=lambda check: check[1][0])
    holds = error <= options.tol
    message = f"{claim} {'holds' if holds else 'does not hold'} to {options.tol:g}: "
    if isfinite(error) or kind != "certificate":
        message += f"the largest error is {error:.1e}, in the {kind}" + (place and f" of {place}")
    else:
        message, place = message + place, ""
    errors = {kind: error for kind, (error, _) in checks.items()}
    return Verification(holds, message + ".", errors, place)


def _solution(problem: Problem, verifier: Verifier, result: Any, tol: float) -> tuple[str, _Checks]:
    m, n, sense = problem.n_rows, problem.n_cols, -1 if problem.maximize else 1
    x, y, s = _part(result, "x", n), _part(result, "y", m), _part(result, "s", n)
    if x is None:
        return "The solution", {"certificate": (inf, "it has no x")}
    priced = y is not None or m == 0
    answer = verifier.measure(
        x, np.zeros(m) if y is None else sense * y, None if s is None else sense * s
    )
    checks = {"feasibility": (answer.primal, _messages.place(problem, answer.worst_primal))}
    if (stated := getattr(result, "objective", None)) is not None:
        (value,) = _vector(stated, "objective", 1)
        checks["stated objective"] = (verifier.objective_error(answer, sense * value), "")
    if priced:
        checks["dual feasibility"] = (answer.dual, _messages.place(problem, answer.worst_dual))
        checks["complementarity"] = (answer.gap, _messages.place(problem, answer.worst_gap))
    if all(error <= tol for error, _ in checks.values()) and verifier.is_refuted(answer):
        checks["certificate"] = (inf, "a row is met only by terms that cancel")
    return "The solution" if priced else _FEASIBILITY, checks


def _if_not_convex(problem: QP, verifier: Verifier, result: Any, options: Options) -> _Checks:
    """The checks that replace the usual ones, if any. Multipliers prove nothing at a saddle."""
    if verifier.curvature_fault() is None:
        return {}
    convex = convexified(problem, options.noise != "exact")
    if convex is None:
        return {"certificate": (inf, "the problem is not convex, so a better point may exist")}
    nearest = Verifier(convex.problem.to_model(), options.tol, options.noise)
    if getattr(result, "status", None) == Status.UNBOUNDED:
        return _unboundedness(convex.problem, nearest, result, options.tol)
    x = _part(result, "x", problem.n_cols)
    if convex.prices is not None or x is None:
        return {}
    claim = SimpleNamespace(**{name: getattr(result, name, None) for name in "xys"})
    if (stated := getattr(result, "objective", None)) is not None:
        claim.objective = stated + x @ (convex.problem.Q - problem.Q) @ x / 2
    return _solution(convex.problem, nearest, claim, options.tol)[1]


def _infeasibility(problem: Problem, verifier: Verifier, result: Any, tol: float) -> _Checks:
    if verifier.crossed >= 0:
        return {"crossed bounds": (0.0, _messages.place(problem, verifier.crossed))}
    y = _part(result, "certificate", problem.n_cols if isinstance(problem, LCP) else problem.n_rows)
    if y is None:
        return {"certificate": (inf, "there is no Farkas vector")}
    # Solvers differ on the sign, and either one is a proof.
    proof, sign = min((verifier.proof(sign * y, False), sign) for sign in (1, -1))
    if proof[2] and verifier.is_forgiven(sign * y, False):
        return _FORGIVEN
    return _proof(problem, proof, tol, "the combined bounds do not contradict each other")


def _unboundedness(problem: Problem, verifier: Verifier, result: Any, tol: float) -> _Checks:
    n = problem.n_cols
    x, ray = _part(result, "x", n), _part(result, "certificate", n)
    if x is None or ray is None:
        return {"certificate": (inf, "it needs a feasible point and a ray")}
    if not isinstance(problem, LP | QP):
        return {"certificate": (inf, "no ray can prove this for a problem of this class")}
    point = verifier.measure(x, np.zeros(problem.n_rows))
    failure = "the ray does not improve the objective"
    proof = verifier.proof(ray, True)
    if proof[2] and verifier.is_forgiven(ray, True):
        return _FORGIVEN
    checks = _proof(problem, proof, tol, failure)
    if point.primal <= tol and verifier.is_refuted(point):
        checks["certificate"] = (inf, "the model has no feasible point")
    return {**checks, "feasibility": (point.primal, _messages.place(problem, point.worst_primal))}


def _proof(problem: Problem, proof: tuple[float, int, bool], tol: float, failure: str) -> _Checks:
    violation, worst, is_sure = proof
    if not isfinite(violation):
        return {"certificate": (inf, failure)}
    place = _messages.place(problem, worst % problem.n_cols if isinstance(problem, LCP) else worst)
    if violation <= tol and not is_sure:
        return {"certificate": (inf, f"it takes a real coefficient of {place} for zero")}
    return {"certificate": (violation, place if violation else "")}


def _part(result: Any, name: str, length: int) -> Vector | None:
    """A vector of the result, or None where it is absent or all NaN."""
    values = getattr(result, name, None)
    if values is None:
        return None
    values = _vector(values, name, length)
    return None if length and np.isnan(values).all() else values


def _vector(values: Any, name: str, length: int) -> Vector:
    vector = arrays.real_array(values, f"result.{name}").reshape(-1)
    if len(vector) != length:
        raise InputError(f"result.{name} has {len(vector)} entries, but the problem needs {length}")
    return vector
