import numpy as np
from numpy.typing import NDArray

from ipmcore.base.budget import Budget
from ipmcore.model import Model, Vector

RULE_NAMES: tuple[str, ...]

class Presolved:
    model: Model
    kept_rows: NDArray[np.int32]
    kept_cols: NDArray[np.int32]
    counts: dict[str, int]
    verdict: str | None
    certificate: Vector | None
    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]: ...
    def reduce(self, x: Vector, y: Vector) -> tuple[Vector, Vector]: ...
    def restore_farkas(self, y: Vector) -> Vector: ...
    def restore_ray(self, x: Vector) -> Vector: ...

def presolve(model: Model, budget: Budget) -> Presolved: ...
