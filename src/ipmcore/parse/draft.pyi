import numpy as np
from numpy.typing import NDArray

from ipmcore.parse.tables import NameTable

ALIAS: str
CONSTANT: str

class Entries:
    count: int
    def arrays(self) -> tuple[NDArray[np.float64], NDArray[np.int32], NDArray[np.int32]]: ...

class Draft:
    line: int
    doubtful_comment_line: int
    name: bytes
    maximize: bool
    offset: float
    quadratic_section: str
    row_names: NameTable
    column_names: NameTable
    matrix: Entries
    quadratic: Entries
    notes: dict[str, tuple[int, str, int]]
    aliases: dict[tuple[str, bytes], bytes]
    constant_column: bytes
    def __init__(
        self, relax: bool, max_dimension: int, max_nonzeros: int, max_name: int
    ) -> None: ...
    def vectors(self) -> dict[str, NDArray[np.float64]]: ...
