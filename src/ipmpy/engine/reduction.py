"""The changes between the user's model and the one that a method sees, and their undoing."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np

from ipmcore.model import Model, Scaling, Vector
from ipmcore.transform.equilibration import equilibrate
from ipmcore.transform.presolve import Presolved, presolve
from ipmpy.engine.job import Job


class Stage(Protocol):
    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]: ...
    def restore_farkas(self, y: Vector) -> Vector: ...
    def restore_ray(self, x: Vector) -> Vector: ...


class Reduction:
    """A model, and the stages that lead back from it. The user's offset is left out."""

    def __init__(self, model: Model) -> None:
        self.model = replace(model, offset=0.0)
        self.stages: list[Stage] = []
        self.objective_factor = 1.0
        self.presolved: Presolved | None = None

    @classmethod
    def prepare(cls, job: Job, with_presolve: bool) -> Reduction:
        """Scale, and presolve if asked. A verdict of presolve is left in `presolved`."""
        reduction = cls(job.model)
        units = job.units
        with job.phase("scaling"):
            reduction.scale(units)
        if not with_presolve:
            return reduction
        before = reduction.model.A
        with job.phase("presolve"):
            reduction.presolved = presolved = presolve(reduction.model, job.budget)
        if presolved.verdict is None:
            reduction.model = presolved.model
            reduction.stages.append(presolved)
            A = presolved.model.A
            job.note(f"Presolve leaves {A.n_rows:,} rows, {A.n_cols:,} columns, {A.nnz:,} nonzeros")
            if A.n_cols and (A.n_rows, A.n_cols) != (before.n_rows, before.n_cols):
                with job.phase("scaling"):
                    reduction.scale(equilibrate(reduction.model, job.budget))
        return reduction

    def scale(self, scaling: Scaling) -> None:
        self.model = scaling.apply(self.model)
        self.stages.append(scaling)
        self.objective_factor *= scaling.objective

    def enlarge_units(self, factor: float) -> None:
        """Divide x, the rows and the objective by a power of two, which leaves A and c alone."""
        A = self.model.A
        self.scale(Scaling(np.full(A.n_rows, 1 / factor), np.full(A.n_cols, factor), 1 / factor))

    def forward(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """A point of the user's model, on this one."""
        for stage in self.stages:
            if isinstance(stage, Scaling):
                x, y = stage.scale(x, y)
            elif isinstance(stage, Presolved):
                x, y = stage.reduce(x, y)
        return x, y

    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        for stage in reversed(self.stages):
            x, y = stage.restore(x, y)
        return x, y

    def restore_farkas(self, y: Vector) -> Vector:
        for stage in reversed(self.stages):
            y = stage.restore_farkas(y)
        return y

    def restore_ray(self, x: Vector) -> Vector:
        for stage in reversed(self.stages):
            x = stage.restore_ray(x)
        return x
