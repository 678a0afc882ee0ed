import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipmcore.base.budget import Budget

class Factoriser:
    name: str
    size: int
    factor_cost: float
    solve_cost: float
    repaired: int
    def attach(self, budget: Budget) -> None: ...
    def set_pivot_rule(self, floor: ArrayLike, repair: ArrayLike) -> None: ...
    def refactor(self) -> bool: ...
    def solution(self, sides: ArrayLike) -> NDArray[np.float64]: ...
