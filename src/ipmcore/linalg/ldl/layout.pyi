from ipmcore.linalg.ordering.supernodes import Supernodes

class Layout:
    size: int
    n_groups: int
    n_runs: int
    n_panels: int
    tallest: int
    widest: int
    n_thin_entries: int
    n_targets: int
    n_rows: int
    n_values: int
    def __init__(self, blocks: Supernodes, threads: int, panel_width: int) -> None: ...
