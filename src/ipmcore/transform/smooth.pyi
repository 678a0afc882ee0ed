from typing import Protocol

from ipmcore.base.matrix import Csc
from ipmcore.model import Vector
from ipmcore.model.objective import Objective
from ipmcore.transform.form import StandardForm

class _Function(Protocol):
    def first_order(self, x: Vector) -> tuple[float, Vector]: ...
    def hessian(self, x: Vector) -> tuple[Vector, Csc | None]: ...
    def is_defined(self, x: Vector) -> bool: ...

class SmoothObjective(Objective):
    def __init__(
        self, form: StandardForm, function: _Function, col: Vector, factor: float
    ) -> None: ...
