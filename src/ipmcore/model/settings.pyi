from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipmcore.model import Vector

METHODS: tuple[str, str, str, str, str]
NOISE_RULES: tuple[str, str, str]

class Settings:
    def __init__(self, **settings: Any) -> None: ...

class Start:
    def __init__(
        self,
        x: Vector,
        y: Vector | None = None,
        s: Vector | None = None,
        basis: NDArray[np.int8] | None = None,
    ) -> None: ...
