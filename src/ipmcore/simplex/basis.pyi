from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ipmcore.base.budget import Budget
from ipmcore.model import Vector
from ipmcore.model.model import Model

class BasisStatus(IntEnum):
    BASIC = 0
    LOWER = 1
    UPPER = 2
    ZERO = 3

class Basis:
    m: int
    n: int
    size: int
    pivots: int
    def __init__(self, model: Model, budget: Budget) -> None: ...
    def set_point(self, x: Vector, y: Vector) -> None: ...
    def set_basis(self, status: NDArray[np.int8]) -> bool: ...
    def status(self) -> NDArray[np.int8]: ...
    def violation(self) -> float: ...
    def solution(self) -> tuple[Vector, Vector]: ...
