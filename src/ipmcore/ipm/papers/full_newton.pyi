from typing import Any

from ipmcore.ipm.papers.barrier import BarrierMethod
from ipmcore.ipm.papers.kernels import Kernel

class FullNewton(BarrierMethod):
    def __init__(self, *shared: Any, kernel: Kernel, tau: float, adaptive: bool) -> None: ...
