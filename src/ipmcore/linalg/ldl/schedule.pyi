from ipmcore.linalg.ldl.layout import Layout
from ipmcore.linalg.ldl.pattern import Pattern

class Schedule:
    n_tasks: int
    def __init__(self, layout: Layout, pattern: Pattern, threads: int) -> None: ...
