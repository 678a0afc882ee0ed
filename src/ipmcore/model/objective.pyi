from ipmcore.base.matrix import Csc
from ipmcore.model import Vector

class Objective:
    n: int
    is_linear: bool
    offset: float
    off_diagonal: Csc | None
    def __init__(self, c: Vector, H: Csc | None = None, offset: float = 0) -> None: ...
