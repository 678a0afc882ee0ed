"""How an attempt ended."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ipmcore.check.check import Accuracy
from ipmcore.model import Vector
from ipmpy.result import BasisStatus, Status

_UNFINISHED = {
    "stalled": (Status.INACCURATE, "the iterates stopped improving"),
    "numerical_error": (Status.NUMERICAL_ERROR, "the linear algebra broke down"),
    "iteration_limit": (Status.ITERATION_LIMIT, "the iteration limit was reached"),
    "time_limit": (Status.TIME_LIMIT, "the time limit was reached"),
    "interrupted": (Status.INTERRUPTED, "the solve was interrupted"),
}


class Basis(NamedTuple):
    row_status: list[BasisStatus]
    col_status: list[BasisStatus]
    pivots: int


@dataclass
class Finding:
    """Where an attempt ended. `answer` is its point on the user's data, with the errors."""

    status: Status
    message: str
    answer: Accuracy | None = None
    certificate: Vector | None = None
    basis: Basis | None = None


def optimal(answer: Accuracy) -> Finding:
    return Finding(Status.OPTIMAL, "Solved, and checked on the original data.", answer)


def unfinished(outcome: str, answer: Accuracy | None, reason: str = "") -> Finding:
    status, usual_reason = _UNFINISHED[outcome]
    message = f"Not solved: {reason or usual_reason}."
    if answer is not None:
        message += f" The best iterate has a relative error of {answer.error:.1e}."
    return Finding(status, message, answer)
