from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ipmcore.base.budget import Budget
from ipmcore.linalg.ordering.graph import Graph

class Score(IntEnum):
    DEGREE = 0
    BLEND = 1
    FILL = 2
    CLIQUE_FILL = 3

def greedy_order(
    graph: Graph,
    score: Score,
    budget: Budget,
    work_limit: float = ...,
    late: NDArray[np.bool_] | None = None,
) -> NDArray[np.int32] | None: ...
