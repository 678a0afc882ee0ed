from typing import Protocol

from ipmcore.base.budget import Budget
from ipmcore.ipm.iterate import Iterate, Point
from ipmcore.model import Vector
from ipmcore.transform.form import StandardForm

class _Referee(Protocol):
    def is_optimal(self, point: Iterate) -> bool: ...
    def is_infeasible(self, point: Iterate) -> bool: ...
    def is_unbounded(self, point: Iterate) -> bool: ...
    def observe(self, row: Vector, point: Iterate) -> bool: ...

class Termination:
    observed: bool
    tolerance: float
    max_iterations: int
    patience: int
    iterations: int
    outer_iterations: int
    outcome: str
    reason: str
    best: Point
    best_error: float
    def __init__(
        self,
        form: StandardForm,
        referee: _Referee,
        budget: Budget,
        tolerance: float,
        max_iterations: int,
    ) -> None: ...
    def history(self) -> Vector: ...
