from ipmcore.base.budget import Budget

class Pool:
    threads: int
    def __init__(self, threads: int) -> None: ...

def pool_of(budget: Budget) -> Pool: ...
