from types import ModuleType

from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.linalg.factoriser import Factoriser
from ipmcore.linalg.ordering.analysis import Analysis

def find_library() -> tuple[ModuleType | None, str]: ...

class Cholmod(Factoriser):
    def __init__(self, lower: Csc, analysis: Analysis, budget: Budget) -> None: ...
