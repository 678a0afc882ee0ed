import numpy as np
from numpy.typing import NDArray

from ipmcore.base.matrix import Csc

class Graph:
    size: int
    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    def __init__(self, lower: Csc) -> None: ...
