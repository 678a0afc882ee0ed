from ipmcore.linalg.ordering.elimination import EliminationTree

class Supernodes:
    tree: EliminationTree
    factor_nnz: float
    flops: float
    factor_cost: float
    solve_cost: float
    bytes: float
    def __init__(self, tree: EliminationTree) -> None: ...
