"""The user's weights for a repair, as one number for each row or column."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError, suggestion
from ipmpy.labels import SUGGEST_AMONG

WILDCARD = "*"


def weight_vector(
    given: Any, argument: str, count: int, name: Callable[[int], str], default: float
) -> Vector:
    """From None, a number, an array, or a mapping in which later names override earlier ones."""
    if hasattr(given, "items") and any(isinstance(key, str) for key, _ in given.items()):
        given = dict(given.items())  # a pandas Series goes by its labels
    if isinstance(given, Mapping):
        weights = np.full(count, default)
        positions: dict[str, list[int]] = {}
        for k in range(count):
            positions.setdefault(name(k), []).append(k)
        for key, weight in given.items():
            value = arrays.vector(weight, f"{argument}[{key!r}]", 1)
            weights[_matches(str(key), positions, argument)] = value
    else:
        weights = arrays.vector(default if given is None else given, argument, count)
    for k in np.flatnonzero(~(weights > 0)).tolist():
        raise InputError(
            f"{argument} must be positive, or inf for what may not change, "
            f"but that of {name(k)!r} is {weights[k]:g}"
        )
    return weights


def _matches(key: str, positions: dict[str, list[int]], argument: str) -> list[int]:
    """Only * is special, since names often hold brackets."""
    if key in positions:
        return positions[key]
    pattern = re.compile(".*".join(map(re.escape, key.split(WILDCARD))), re.DOTALL)
    found = [k for name, places in positions.items() if pattern.fullmatch(name) for k in places]
    if not found and key != WILDCARD:
        hint = suggestion(key, positions) if 0 < len(positions) <= SUGGEST_AMONG else ""
        is_short = hint.startswith("Did")
        raise InputError(f"{argument}: no name matches {key!r}.{f' {hint}' if is_short else ''}")
    return found
