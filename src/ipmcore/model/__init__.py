"""The problem as the core sees it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ipmcore.base.matrix import Csc

Vector = NDArray[np.float64]


@dataclass(slots=True)
class Model:
    """min offset + c'x + x'Hx/2 subject to row_lower <= Ax <= row_upper, lower <= x <= upper.

    At a solution c + Hx - A'y - s = 0, where y and s are positive on active lower bounds and
    negative on active upper ones. H is the whole matrix, or None for an LP. Vectors are
    contiguous, matrices hold no explicit zeros, and nothing writes to either.
    """

    c: Vector
    A: Csc
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    H: Csc | None = None
    offset: float = 0.0

    def gradient(self, x: Vector) -> Vector:
        return self.c if self.H is None else self.c + self.H.dot(x)

    def reduced_costs(self, x: Vector, y: Vector) -> Vector:
        return self.gradient(x) - self.A.transposed_dot(y)

    def objective(self, x: Vector) -> float:
        return self.offset + float(((self.c + self.gradient(x)) * x).sum()) / 2


@dataclass(slots=True)
class Scaling:
    """The change of units A -> diag(row) A diag(col), x -> x / col, f -> objective * f.

    The factors are powers of two, so the change is exact in both directions.
    """

    row: Vector
    col: Vector
    objective: float

    def apply(self, model: Model) -> Model:
        weights = self.objective * self.col
        return Model(
            c=weights * model.c,
            A=model.A.scaled(self.row, self.col),
            row_lower=model.row_lower * self.row,
            row_upper=model.row_upper * self.row,
            lower=model.lower / self.col,
            upper=model.upper / self.col,
            H=None if model.H is None else model.H.scaled(weights, self.col),
            offset=self.objective * model.offset,
        )

    def scale(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return x / self.col, y * self.objective / self.row

    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return x * self.col, y * self.row / self.objective

    def restore_farkas(self, y: Vector) -> Vector:
        return y * self.row

    def restore_ray(self, x: Vector) -> Vector:
        return x * self.col
