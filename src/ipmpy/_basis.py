"""A basis as the user sees it, and as the core stores it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ipmcore.simplex import basis as core
from ipmpy.result import BasisStatus

_STATUSES = np.array([BasisStatus[code.name] for code in core.BasisStatus], dtype=object)
_CODES = {BasisStatus[code.name]: code.value for code in core.BasisStatus}


def statuses(basis: NDArray[np.int8]) -> list[BasisStatus]:
    return _STATUSES[basis].tolist()


def codes(basis: Iterable[BasisStatus]) -> NDArray[np.int8]:
    return np.array([_CODES[status] for status in basis], np.int8)
