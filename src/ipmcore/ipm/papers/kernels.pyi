from collections.abc import Callable

from ipmcore.model import Vector

class Kernel:
    is_log: bool
    growth: float
    def values(self, order: int, t: Vector) -> Vector: ...
    def proximity(self, products: Vector, mu: float) -> tuple[float, float, Vector]: ...

class CompiledKernel(Kernel):
    def __init__(
        self, name: str, p: float = 1, q: float = 1, beta: float = 0, lam: float = 0
    ) -> None: ...

class CallableKernel(Kernel):
    def __init__(self, function: Callable[[int, Vector], Vector]) -> None: ...
