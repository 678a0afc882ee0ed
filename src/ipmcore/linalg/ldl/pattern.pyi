from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.linalg.ldl.layout import Layout

class Pattern:
    n_slots: int
    def __init__(self, lower: Csc, layout: Layout, budget: Budget) -> None: ...
