"""Builds a problem and its options from a host's pieces."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import inf
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ipmcore.model import Vector

_SYNONYMS = {"max_iter": "max_iterations", "max_iters": "max_iterations"}


class Rows(NamedTuple):
    """The constraints lower <= Ax <= upper."""

    A: sp.csc_array | Vector
    lower: Vector
    upper: Vector

    @classmethod
    def at_most(cls, A: sp.csc_array | Vector, b: Vector) -> Rows:
        return cls(A, np.full(len(b), -inf), b)

    @classmethod
    def equal(cls, A: sp.csc_array | Vector, b: Vector) -> Rows:
        return cls(A, b, b)


def stacked(*blocks: Rows) -> dict[str, Any]:
    """The blocks one under another, as keywords for a problem's constructor."""
    filled = [block.A for block in blocks if block.A.shape[0]]
    if not filled:
        return {}
    if not any(map(sp.issparse, filled)):
        A = np.vstack(filled)
    else:
        A = filled[0] if len(filled) == 1 else sp.vstack(list(map(sp.csc_array, filled)), "csc")
    return {
        "A": A,
        "row_lower": np.concatenate([block.lower for block in blocks]),
        "row_upper": np.concatenate([block.upper for block in blocks]),
    }


class RowCollector:
    """Takes the constraints of a modelling language one at a time."""

    def __init__(self) -> None:
        self._starts = [0]
        self._columns: list[int] = []
        self._values: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []

    def add(
        self, columns: Iterable[int], values: Iterable[Any], lower: Any, upper: Any, constant: Any
    ) -> None:
        """Add lower <= values'x[columns] + constant <= upper, where None is no bound."""
        self._columns += columns
        self._values += map(float, values)
        self._starts.append(len(self._columns))
        self._lower.append(-inf if lower is None else float(lower) - float(constant))
        self._upper.append(inf if upper is None else float(upper) - float(constant))

    def keywords(self, n_cols: int) -> dict[str, Any]:
        """The rows as keywords for a problem's constructor."""
        parts = (np.array(self._values), np.array(self._columns, np.int64), self._starts)
        return {
            "A": sp.csr_array(parts, shape=(len(self._lower), n_cols)),
            "row_lower": np.array(self._lower),
            "row_upper": np.array(self._upper),
        }


def is_fixed_to_integer(lower: Any, upper: Any) -> bool:
    """Whether these bounds make an integer variable a constant, which needs no branching."""
    return lower is not None and lower == upper and float(lower).is_integer()


def respelled(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with the names that most other solvers use turned into ipmpy's."""
    return {_SYNONYMS.get(key, key): value for key, value in options.items()}
