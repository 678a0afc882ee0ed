from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

class Matrix:
    n_rows: int
    n_cols: int
    nnz: int
    is_dense: bool
    def transpose(self) -> Matrix: ...
    def compressed(self) -> Csc: ...
    def dot(self, x: ArrayLike) -> NDArray[np.float64]: ...
    def transposed_dot(self, y: ArrayLike) -> NDArray[np.float64]: ...
    def to_scipy(self) -> sp.csc_array: ...

class Csc(Matrix):
    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    data: NDArray[np.float64]
    def __init__(
        self, n_rows: int, n_cols: int, indptr: ArrayLike, indices: ArrayLike, data: ArrayLike
    ) -> None: ...
    @staticmethod
    def from_scipy(matrix: Any) -> Csc: ...
