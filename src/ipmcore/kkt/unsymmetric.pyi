from ipmcore.base.budget import Budget
from ipmcore.kkt.solver import KKTSolver
from ipmcore.transform.form import StandardForm

class UnsymmetricKKT(KKTSolver):
    def __init__(self, form: StandardForm, budget: Budget) -> None: ...
