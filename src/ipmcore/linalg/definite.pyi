from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.model import Vector

def diagonal_of(H: Csc) -> Vector: ...
def indefinite_part(
    H: Csc, diagonal: Vector, noise: float, budget: Budget
) -> tuple[int, ...] | None: ...
