from ipmcore.model import Vector
from ipmcore.transform.form import StandardForm

class Point:
    form: StandardForm
    def __init__(self, form: StandardForm) -> None: ...
    def solution(self) -> tuple[Vector, Vector]: ...
    def pairs(self) -> tuple[Vector, Vector]: ...
    def raw(self, with_fixed: bool) -> tuple[Vector, Vector]: ...

class Iterate(Point):
    primal_objective: float
    dual_objective: float
    complementarity: float
    mu: float
    primal_infeasibility: float
    dual_infeasibility: float
    x_norm: float
    y_norm: float
    gradient_norm: float
    def load(self, x: Vector, y: Vector, s: Vector) -> None: ...
