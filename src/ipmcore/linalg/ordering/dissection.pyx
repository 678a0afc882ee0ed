"""Nested dissection from METIS, where pymetis is installed.

METIS cannot be stopped. It seeds the C library's random numbers and holds the GIL throughout, so
its answer is the same on every call.
"""

import numpy as np

from ipmcore.base.signals import SignalGuard


def dissection_order(graph):
    """The nodes in order of elimination, or None if pymetis is missing, too old or has no room."""
    try:
        from pymetis import CSRAdjacency, nested_dissection, zero_copy_dtype
    except ImportError:
        return None
    integer = zero_copy_dtype()
    if not 0 < len(graph.indices) < np.iinfo(integer).max // 4:
        return None
    adjacency = CSRAdjacency(graph.indptr.astype(integer), graph.indices.astype(integer))
    try:
        with SignalGuard():
            return np.asarray(nested_dissection(adjacency)[0], np.int32)
    except (MemoryError, RuntimeError):  # pymetis reports a failed allocation as the second
        return None
