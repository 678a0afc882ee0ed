"""Settle whether a model is infeasible or unbounded.

A diverging iterate is usually its own certificate. Where it is not, one of two auxiliary LPs
decides. Both always have an optimum, and a solvable model never pays for them.

    elastic:    min the sum of the row violations     its multipliers are a Farkas vector,
                                                      or its x is feasible
    recession:  min c'd over the directions that      its solution is a ray, if any is
                keep every bound, with |d| <= 1
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipmcore.base.matrix import Csc
from ipmcore.check.certificates import Prover
from ipmcore.check.check import Accuracy
from ipmcore.ipm.iterate import Iterate
from ipmcore.ipm.newton import NewtonSystem
from ipmcore.ipm.predictor_corrector import PredictorCorrector
from ipmcore.ipm.start import least_squares_start
from ipmcore.ipm.termination import Termination
from ipmcore.kkt.choice import choose_kkt
from ipmcore.model import Model, Vector
from ipmcore.transform.form import StandardForm
from ipmpy.engine.finding import Finding
from ipmpy.result import Status

if TYPE_CHECKING:
    from ipmpy.engine.job import Job

AUXILIARY_ITERATIONS = 200
CLEARLY_FEASIBLE = 1e-3  # of the tolerance: the elastic problem need go no further
SMALLEST_MU = 1e-20


def first_names(places: NDArray[np.intp], name: Callable[[int], str]) -> str:
    """The first three by name, and a count of the rest."""
    named = ", ".join(repr(name(int(k))) for k in places[:3])
    return f"{named} and {len(places) - 3:,} more" if len(places) > 3 else named


class Verdicts:
    """The proofs of one job. Each auxiliary problem is solved at most once."""

    def __init__(self, job: Job) -> None:
        self.job, self.prover = job, Prover(job.model, job.units)

    def from_farkas(self, y: Vector) -> Finding | None:
        """`infeasible`, if y is close to a proof."""
        certificate = self.prover.find_farkas(y)
        if certificate is None:
            return None
        rows = np.flatnonzero(certificate)
        subject = "row" if len(rows) == 1 else "rows"
        named = first_names(rows, self.job.problem.row_name)
        message = f"Infeasible: {subject} {named} cannot be met within the bounds."
        return Finding(Status.INFEASIBLE, message, certificate=certificate)

    def from_ray(self, d: Vector) -> Finding | None:
        """If d is close to a ray: `unbounded`, or `infeasible` if there is no point to start at."""
        ray = self.prover.find_ray(d) if self.job.has_known_objective else None
        if ray is None:
            return None
        if not isinstance(self.feasibility, Accuracy):
            return self.feasibility
        leader = self.job.problem.col_name(int(np.abs(ray / self.job.units.col).argmax()))
        message = f"Unbounded: the objective improves without end along a ray led by {leader!r}."
        return Finding(Status.UNBOUNDED, message, self.feasibility, ray)

    def infeasible(self) -> Finding | None:
        return self.feasibility if isinstance(self.feasibility, Finding) else None

    @cached_property
    def unbounded(self) -> Finding | None:
        """Solve the recession problem."""
        found = None

        def settled(d: Vector, _: Vector) -> bool:
            nonlocal found
            found = self.prover.find_ray(self.job.units.restore_ray(d))
            return found is not None

        if self.job.has_known_objective:
            self._search("a ray", _recession(self.job.units.apply(self.job.model)), settled)
        return None if found is None else self.from_ray(found)

    @cached_property
    def feasibility(self) -> Finding | Accuracy | None:
        """Solve the elastic problem: a verdict, a feasible point, or None if neither is sure."""
        job, model = self.job, self.job.model
        verdict: Finding | None = None
        points: list[Accuracy] = []

        def settled(x: Vector, y: Vector) -> bool:
            nonlocal verdict
            x, y = job.units.restore(x[: model.A.n_cols], y)
            verdict = self.from_farkas(y)
            inside = np.clip(x, model.lower, model.upper)
            point = Accuracy(model, job.units, inside, np.zeros_like(y))
            points[:] = [min([point, *points], key=lambda point: point.primal)]
            return verdict is not None or point.primal <= CLEARLY_FEASIBLE * job.options.tol

        self._search("a feasible point", _elastic(job.units.apply(model)), settled)
        feasible = [point for point in points if point.primal <= job.options.tol]
        return verdict or (feasible[0] if feasible else None)

    def _search(self, goal: str, model: Model, settled: Callable[[Vector, Vector], bool]) -> None:
        """Run the default method until `settled` accepts an iterate, or no progress is left."""
        job, form = self.job, StandardForm(model)
        for augmented in (False, True):
            blocks = choose_kkt(form, job.options.linear_solver, job.budget, augmented)
            system, point, search = NewtonSystem(blocks), Iterate(form), _Search(settled)
            termination = Termination(form, search, job.budget, inf, AUXILIARY_ITERATIONS)
            if least_squares_start(system, point):
                PredictorCorrector(system, point, termination).run()
            job.note(f"The search for {goal} took {termination.iterations} iterations of its own")
            if search.succeeded:
                return


class _Search:
    """The referee of an auxiliary problem. At an infinite tolerance it sees every iterate."""

    def __init__(self, settled: Callable[[Vector, Vector], bool]) -> None:
        self.settled, self.succeeded = settled, False

    def is_optimal(self, point: Iterate) -> bool:
        self.succeeded = self.settled(*point.raw(with_fixed=True))
        return self.succeeded or 0 < point.mu < SMALLEST_MU

    def is_infeasible(self, point: Iterate) -> bool:
        return False

    is_unbounded = is_infeasible

    def observe(self, row: Vector, point: Iterate) -> bool:
        return False


def _elastic(model: Model) -> Model:
    raised = np.flatnonzero(np.isfinite(model.row_lower))
    lowered = np.flatnonzero(np.isfinite(model.row_upper))
    A, extra = model.A, len(raised) + len(lowered)
    return Model(
        c=np.concatenate([np.zeros(A.n_cols), np.ones(extra)]),
        A=Csc(
            A.n_rows,
            A.n_cols + extra,
            np.concatenate([A.indptr, A.nnz + 1 + np.arange(extra)]),
            np.concatenate([A.indices, raised, lowered]),
            np.concatenate([A.data, np.ones(len(raised)), -np.ones(len(lowered))]),
        ),
        row_lower=model.row_lower,
        row_upper=model.row_upper,
        lower=np.concatenate([model.lower, np.zeros(extra)]),
        upper=np.concatenate([model.upper, np.full(extra, inf)]),
    )


def _recession(model: Model) -> Model:
    A = model.A
    row_lower = np.where(np.isfinite(model.row_lower), 0, -inf)
    row_upper = np.where(np.isfinite(model.row_upper), 0, inf)
    if model.H is not None:
        flat = model.H.to_scipy().tocsr()
        flat = flat[np.flatnonzero(np.diff(flat.indptr))]
        flat.data /= np.repeat(
            np.maximum.reduceat(abs(flat.data), flat.indptr[:-1]), np.diff(flat.indptr)
        )
        A = Csc.from_scipy(sp.vstack([A.to_scipy(), flat], format="csc"))
        row_lower, row_upper = (np.pad(b, (0, flat.shape[0])) for b in (row_lower, row_upper))
    return Model(
        c=model.c,
        A=A,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=np.where(np.isfinite(model.lower), 0, -1.0),
        upper=np.where(np.isfinite(model.upper), 0, 1.0),
    )
