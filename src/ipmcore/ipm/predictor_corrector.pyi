from ipmcore.ipm.iterate import Iterate
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.ipm.papers.kernels import Kernel
from ipmcore.ipm.termination import Termination

class PredictorCorrector:
    max_correctors: int
    def __init__(
        self,
        system: NewtonSystem,
        point: Iterate,
        termination: Termination,
        beta: float = 0,
        kernel: Kernel | None = None,
    ) -> None: ...
    def run(self) -> None: ...
