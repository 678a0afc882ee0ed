from ipmcore.model import Vector
from ipmcore.model.model import Model

class Scaling:
    row: Vector
    col: Vector
    objective: float
    def apply(self, model: Model) -> Model: ...
    def scale(self, x: Vector, y: Vector) -> tuple[Vector, Vector]: ...
