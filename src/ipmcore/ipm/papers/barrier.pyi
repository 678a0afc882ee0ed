from ipmcore.ipm.iterate import Iterate
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.ipm.termination import Termination

class BarrierMethod:
    mu: float
    def __init__(
        self,
        system: NewtonSystem,
        point: Iterate,
        termination: Termination,
        mu: float,
        theta: float,
        eps: float,
        residuals: str,
    ) -> None: ...
    def run(self) -> None: ...
