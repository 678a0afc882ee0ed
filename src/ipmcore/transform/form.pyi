from ipmcore.base.matrix import Csc
from ipmcore.model import Model
from ipmcore.model.objective import Objective

class StandardForm:
    model: Model
    m: int
    n: int
    n_boxed: int
    n_lower: int
    n_pairs: int
    A: Csc
    objective: Objective
    def __init__(self, model: Model) -> None: ...
    def restricted(self, H: Csc) -> Csc: ...
