from collections.abc import Callable

from ipmcore.kkt.refinement import Refinement
from ipmcore.kkt.solver import KKTSolver
from ipmcore.transform.form import StandardForm

class NewtonSystem:
    form: StandardForm
    blocks: KKTSolver
    rebuild: Callable[[], KKTSolver]
    refinement: Refinement
    regularisation_scale: float
    careful: bool
    factor_seconds: float
    solve_seconds: float
    factorisations: int
    solves: int
    def __init__(self, blocks: KKTSolver) -> None: ...
