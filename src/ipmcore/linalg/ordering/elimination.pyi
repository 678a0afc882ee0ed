import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipmcore.linalg.ordering.graph import Graph

class EliminationTree:
    size: int
    permutation: NDArray[np.int32]
    parents: NDArray[np.int32]
    counts: NDArray[np.int32]
    def __init__(self, graph: Graph, order: ArrayLike) -> None: ...
    def separators(self, smallest_part: float) -> NDArray[np.bool_]: ...
