"""Check a solution or a certificate, whoever produced it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from types import SimpleNamespace
from typing import Any

import numpy as np

from ipmcore.base.budget import Budget
from ipmcore.check.certificates import Proof
from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.engine.job import Job
from ipmpy.errors import InputError
from ipmpy.options import Options
from ipmpy.problems import Problem
from ipmpy.result import Status
from ipmpy.solvers import make_job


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


def verify(problem: Problem, result: Any, tol: float = 1e-6) -> Verification:
    """Check the claim of a result on the problem's own data.

    An `infeasible` result needs a Farkas vector, and an `unbounded` one a ray and a feasible
    point. Any other is checked as a solution: feasibility, and where there are multipliers, also
    stationarity, their signs and the gap.

    Args:
        problem: The problem.
        result: A `Result`, a bare x, or any object or mapping with those of `status`, `x`, `y`,
            `s`, `objective` and `certificate` that its claim needs.
        tol: The largest relative error that passes.
    """
    job = make_job(problem, Options.parse({"tol": tol}), Budget())
    if isinstance(result, Mapping):
        result = SimpleNamespace(**{str(key): value for key, value in result.items()})
    elif isinstance(result, list | np.ndarray):
        result = SimpleNamespace(x=result)
    status = getattr(result, "status", Status.OPTIMAL)
    with np.errstate(all="ignore"):
        if status == Status.INFEASIBLE:
            claim, checks = "The proof of infeasibility", _infeasibility(job, result)
        elif status == Status.UNBOUNDED:
            claim, checks = "The proof of unboundedness", _unboundedness(job, result)
        else:
            claim, checks = _solution(job, result)
    kind, (error, place) = max(checks.items(), key=lambda check: check[1][0])
    holds = error <= tol
    message = f"{claim} {'holds' if holds else 'does not hold'} to {tol:g}: "
    if isfinite(error) or kind != "certificate":
        message += f"the largest error is {error:.1e}, in the {kind}" + (place and f" of {place}")
    else:
        message, place = message + place, ""
    errors = {kind: error for kind, (error, _) in checks.items()}
    return Verification(holds, message + ".", errors, place)


def _solution(job: Job, result: Any) -> tuple[str, _Checks]:
    m, n = job.problem.n_rows, job.problem.n_cols
    x, y, s = _part(result, "x", n), _part(result, "y", m), _part(result, "s", n)
    if x is None:
        return "The solution", {"certificate": (np.inf, "it has no x")}
    priced = y is not None or m == 0
    y = np.zeros(m) if y is None else job.sense * y
    answer = job.measure(x, y, None if s is None else job.sense * s)
    checks = {"feasibility": (answer.primal, _place(job, answer.worst_primal))}
    claimed = getattr(result, "objective", None)
    if claimed is not None and isfinite(claimed):
        size = abs(answer.objective) + 1 / job.units.objective
        checks["stated objective"] = (abs(job.sense * claimed - job.objective(answer)) / size, "")
    if not priced:
        return "Without multipliers optimality is not checked. Feasibility", checks
    checks["dual feasibility"] = (answer.dual, _place(job, answer.worst_dual))
    checks["complementarity"] = (answer.gap, _place(job, answer.worst_gap))
    return "The solution", checks


def _infeasibility(job: Job, result: Any) -> _Checks:
    model = job.model
    crossed = np.concatenate([model.lower > model.upper, model.row_lower > model.row_upper])
    if crossed.any():
        return {"crossed bounds": (0.0, _place(job, int(crossed.argmax())))}
    y = _part(result, "certificate", job.certificate_length)
    if y is None:
        return {"certificate": (np.inf, "there is no Farkas vector")}
    # Solvers differ on the sign, and either one is a proof.
    proof = min(job.check_farkas(y), job.check_farkas(-y), key=lambda proof: proof.leak)
    return _leak(job, proof, "the combined bounds do not contradict each other")


def _unboundedness(job: Job, result: Any) -> _Checks:
    n = job.problem.n_cols
    x, ray = _part(result, "x", n), _part(result, "certificate", n)
    if x is None or ray is None:
        return {"certificate": (np.inf, "it needs a feasible point and a ray")}
    if not job.has_known_objective:
        return {"certificate": (np.inf, "no ray can prove this for a problem of this class")}
    point = job.measure(x, np.zeros(job.problem.n_rows))
    checks = _leak(job, job.verdicts.prover.ray(ray), "the ray does not improve the objective")
    return {**checks, "feasibility": (point.primal, _place(job, point.worst_primal))}


def _leak(job: Job, proof: Proof, failure: str) -> _Checks:
    if not isfinite(proof.leak):
        return {"certificate": (np.inf, failure)}
    return {"certificate": (proof.leak, _place(job, proof.worst) if proof.leak else "")}


def _part(result: Any, name: str, length: int) -> Vector | None:
    """A vector of the result, or None where it is absent or all NaN."""
    values = getattr(result, name, None)
    if values is None:
        return None
    values = arrays.real_array(values, f"result.{name}").reshape(-1)
    if len(values) != length:
        raise InputError(f"result.{name} has {len(values)} entries, but the problem needs {length}")
    return None if length and np.isnan(values).all() else values


def _place(job: Job, position: int) -> str:
    problem = job.problem
    if position < problem.n_cols:
        return f"column {problem.col_name(position)!r}"
    position -= problem.n_cols
    return f"row {problem.row_name(position)!r}" if position < problem.n_rows else ""
