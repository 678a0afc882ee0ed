from typing import Any

from ipmcore.ipm.papers.barrier import BarrierMethod

class Algebraic(BarrierMethod):
    def __init__(self, *shared: Any, r: float, adaptive: bool) -> None: ...
