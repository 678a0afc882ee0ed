from ipmcore.base.budget import Budget
from ipmcore.linalg.factoriser import Factoriser
from ipmcore.transform.form import StandardForm

class KKTSolver:
    form: StandardForm
    budget: Budget
    factoriser: Factoriser
    is_normal: bool
    assembly_cost: float
    def describe(self) -> str: ...
    def attach(self, form: StandardForm, budget: Budget) -> None: ...
