import numpy as np
from numpy.typing import NDArray

from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.kkt.solver import KKTSolver
from ipmcore.linalg.factoriser import Factoriser
from ipmcore.linalg.ordering.analysis import Analysis
from ipmcore.transform.form import StandardForm

class SparseKKT(KKTSolver):
    matrix: Csc
    analysis: Analysis
    n_kept: int
    def __init__(
        self,
        form: StandardForm,
        keep: NDArray[np.bool_],
        budget: Budget,
        assembly_cost: float = 0,
    ) -> None: ...
    def adopt(self, analysis: Analysis, factoriser: Factoriser) -> None: ...
