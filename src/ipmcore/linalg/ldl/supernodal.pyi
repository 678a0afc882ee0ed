from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.linalg.factoriser import Factoriser
from ipmcore.linalg.ldl.layout import Layout
from ipmcore.linalg.ldl.pattern import Pattern
from ipmcore.linalg.ldl.schedule import Schedule
from ipmcore.linalg.ordering.supernodes import Supernodes

def kernels_use_full_width() -> bool: ...

class SupernodalLDL(Factoriser):
    layout: Layout
    pattern: Pattern
    schedule: Schedule
    def __init__(
        self,
        lower: Csc,
        blocks: Supernodes,
        n_negative: int,
        budget: Budget,
        use_blas: bool = False,
    ) -> None: ...
