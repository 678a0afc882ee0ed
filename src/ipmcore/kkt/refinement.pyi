class Refinement:
    solves: int
    error: float
    def __init__(self, n: int, m: int) -> None: ...
