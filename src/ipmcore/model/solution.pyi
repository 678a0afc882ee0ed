from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipmcore.model import Vector

class Refusal(Exception): ...

class Reason(IntEnum):
    UNDECIDED = 0  # the others are listed in solution.pxd

class Answer:
    x: Vector
    y: Vector
    s: Vector
    objective: float
    primal: float
    dual: float
    gap: float
    error: float
    worst_primal: int
    worst_dual: int
    worst_gap: int

class Solution:
    reason: int
    answer: Answer | None
    certificate: Vector | None
    basis: NDArray[np.int8] | None
    place: int
    pivots: int
    remarks: list[tuple[Any, ...]] | None
    objective: float
    iterations: int
    outer_iterations: int
    history: list[Any]
    attempts: list[str]
    timings: dict[str, float]
    linear_solver: str
