"""What a solver object keeps from one solve to the next."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipmcore.base.budget import Budget
from ipmcore.base.matrix import Csc
from ipmcore.kkt.solver import KKTSolver
from ipmcore.model import Vector
from ipmcore.transform.form import StandardForm


class Memory:
    """The last Newton system: its ordering, its assembly lists and the room for its factor.

    A solve takes it out and puts it back, so solves in several threads never share one.
    """

    def __init__(self) -> None:
        self._kept: dict[tuple[Any, ...], KKTSolver] = {}
        # The x of the last warm start of an LP, and the optimal basis that it led to.
        self.basis: tuple[Vector, NDArray[np.int8]] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Memory, ()

    def take(
        self, settings: tuple[Any, ...], form: StandardForm, budget: Budget
    ) -> KKTSolver | None:
        """The kept system, now serving this form, if its pattern and settings are the same."""
        blocks = self._kept.pop(settings, None)
        if (
            blocks is None
            or not _same_pattern(blocks.form.A, form.A)
            or not _same_pattern(blocks.form.objective.off_diagonal, form.objective.off_diagonal)
        ):
            return None
        blocks.attach(form, budget)
        return blocks

    def keep(self, settings: tuple[Any, ...], blocks: KKTSolver) -> None:
        self._kept = {settings: blocks}


def _same_pattern(old: Csc | None, new: Csc | None) -> bool:
    if old is None or new is None:
        return old is new
    return (
        old.n_rows == new.n_rows
        and np.array_equal(old.indptr, new.indptr)
        and np.array_equal(old.indices, new.indices)
    )
