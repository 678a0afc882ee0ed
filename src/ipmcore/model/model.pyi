from typing import Any

from ipmcore.base.matrix import Matrix
from ipmcore.model import Vector

class Unclean(ValueError): ...

class Model:
    m: int
    n: int
    c: Vector
    A: Matrix
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    H: Matrix | None
    offset: float
    sense: float
    is_lcp: bool
    callables: Any
    def __init__(
        self,
        c: Vector,
        A: Matrix,
        row_lower: Vector,
        row_upper: Vector,
        lower: Vector,
        upper: Vector,
        H: Matrix | None = None,
        offset: float = 0,
        maximize: bool = False,
        is_lcp: bool = False,
        callables: Any = None,
        screen: bool = False,
    ) -> None: ...
    def replace(self, **changes: Any) -> Model: ...
