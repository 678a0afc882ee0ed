from typing import Any

from ipmcore.ipm.papers.barrier import BarrierMethod
from ipmcore.ipm.papers.kernels import Kernel

class PathFollowing(BarrierMethod):
    def __init__(
        self,
        *shared: Any,
        kernel: Kernel,
        step: str,
        tau: float,
        beta: float,
        family: tuple[float, float] = ...,
    ) -> None: ...
