from ipmcore.base.matrix import Csc
from ipmcore.model import Model, Scaling, Vector

class Accuracy:
    x: Vector
    y: Vector
    s: Vector
    objective: float
    primal: float
    dual: float
    gap: float
    aim: float
    worst_primal: int
    worst_dual: int
    worst_gap: int
    def __init__(
        self,
        model: Model,
        units: Scaling,
        x: Vector,
        y: Vector,
        s: Vector | None = None,
        gradient: Vector | None = None,
        value: float | None = None,
    ) -> None: ...
    @property
    def error(self) -> float: ...

def magnitude_product(A: Csc, x: Vector) -> Vector: ...
