"""What an LCP needs beyond a QP without rows: LU factors, and another proof of infeasibility."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmcore.base.matrix import Csc
from ipmcore.check.certificates import Proof
from ipmcore.check.check import Accuracy, magnitude_product
from ipmcore.kkt.solver import KKTSolver
from ipmcore.kkt.unsymmetric import UnsymmetricKKT
from ipmcore.model import Scaling, Vector
from ipmcore.transform.form import StandardForm
from ipmpy.engine.convexity import curvature_fault
from ipmpy.engine.finding import Finding, unfinished
from ipmpy.engine.job import Job
from ipmpy.engine.polishing import LcpReferee
from ipmpy.engine.verdicts import Verdicts, first_names
from ipmpy.problems import LCP, LP
from ipmpy.result import Status

# Refinement makes up for an asymmetry below this share of the diagonal.
ROUNDING_ASYMMETRY = 1e-14
LEAST_TYPICAL_SHARE = 1e-4  # of the largest violation; smaller ones may be noise in q
TERM_SHARE = 1e-6  # of |M| |x|, which joins the unit of s
PRODUCT_SHARE = 100  # times the tolerance, in units, for each product x s
ROW_TOLERANCE = 1e-6  # of its own terms, for a row of a matrix that is not monotone
NOISE_SHARE = 1e-12  # of the largest entry of q
BALANCING_PASSES = 10
MAX_EXPONENT = 300
_FAILURES = (Status.INACCURATE, Status.NUMERICAL_ERROR, Status.ITERATION_LIMIT)


class LcpJob(Job):
    """The model has c = q and H = M."""

    problem: LCP
    can_presolve = False  # its reductions argue from an objective
    has_known_objective = False
    finisher = LcpReferee

    @cached_property
    def units(self) -> Scaling:
        """The diagonal of M becomes 1, and so does the largest violation of a sign at the start."""
        col, violations = self._balance
        return _scaling(col, violations.max(initial=0))

    def prepare(self, start: Any) -> Finding | None:
        """An empty row of M fixes its s, and gives no unit in which a wrong sign could be small."""
        lcp = self.problem
        wrong = np.isinf(np.where(lcp.q < 0, lcp.upper, lcp.lower))
        wrong &= np.abs(lcp.q) > NOISE_SHARE * np.abs(lcp.q).max(initial=0)
        wrong[lcp.M.indices] = False
        return self.verdicts.from_farkas(-np.sign(lcp.q) * wrong) if wrong.any() else None

    def measure(self, x: Vector, y: Vector, s: Vector | None = None) -> Accuracy:
        """With no objective to dwarf it, each pair stands alone, and only rounding is excused."""
        model, units = self.model, self._strict_units
        slope = model.gradient(x)
        s = slope if s is None else s
        products = np.abs(s * (x - np.where(s > 0, model.lower, model.upper)))
        # An s that is not complementary to its x is left out, and so counts as a residual.
        s = np.where(products * units.objective <= PRODUCT_SHARE * self.options.tol, s, 0.0)
        terms = 0 if model.H is None else magnitude_product(model.H, x)
        col = 1 / (1 / units.col + TERM_SHARE * units.objective * terms)
        return Accuracy(model, replace(units, col=col), x, y, s, slope)

    @cached_property
    def verdicts(self) -> Verdicts:
        return SignVerdicts(self)

    @property
    def certificate_length(self) -> int:
        return self.problem.n_cols

    def check_farkas(self, certificate: Vector) -> Proof:
        proof = super().check_farkas(certificate)
        return proof._replace(worst=proof.worst % max(self.problem.n_cols, 1))

    def blocks(self, form: StandardForm, augmented: bool = False) -> KKTSolver:
        """A second attempt takes LU factors in any case, since they need no definiteness."""
        if form.objective.off_diagonal is None or (not augmented and self._is_symmetric):
            return super().blocks(form)
        return UnsymmetricKKT(form, self.budget)

    def objective(self, answer: Accuracy) -> float:
        """The sum of the products of s and the distances to the bounds that it points to."""
        x, s = answer.x, self.model.gradient(answer.x)
        lower, upper = self.model.lower, self.model.upper
        side, other = np.where(s > 0, lower, upper), np.where(s > 0, upper, lower)
        side = np.where(np.isfinite(side), side, np.where(np.isfinite(other), other, x))
        return float((s * (x - side)).sum())

    def review(self, finding: Finding) -> Finding:
        doubtful = finding.status == Status.OPTIMAL and not self._meets_each_row(finding.answer)
        if finding.status not in _FAILURES and not doubtful:
            return finding
        M = self.problem.M
        fault = curvature_fault(self, Csc.from_scipy(((M + M.T) / 2).tocsc()), "(M + M') / 2")
        if not fault:
            return finding
        if doubtful:
            finding = unfinished("stalled", finding.answer, "a small row of M is poorly met")
        note = f" M is not monotone, so a solution may exist and still be missed: {fault}."
        return replace(finding, message=finding.message + note)

    def _meets_each_row(self, answer: Accuracy | None) -> bool:
        """Test each s against its own terms, since the units hold for a monotone M only."""
        model = self.model
        if answer is None or model.H is None:
            return True
        tol = max(ROW_TOLERANCE, self.options.tol)
        x, s, near = answer.x, model.gradient(answer.x), tol * self._strict_units.col
        side = np.where(s > 0, model.lower, model.upper)
        x = np.where(np.abs(x - side) <= near, side, x)
        s = model.gradient(x)
        unmet = np.abs(s) * (x != np.where(s > 0, model.lower, model.upper))
        return bool((unmet <= tol * (np.abs(model.c) + magnitude_product(model.H, x))).all())

    @cached_property
    def _strict_units(self) -> Scaling:
        """Errors are measured against the typical violation, so one large q loosens no test."""
        col, violations = self._balance
        if not len(violations):
            return self.units
        typical = np.sort(violations)[(len(violations) - 1) // 2]
        return _scaling(col, max(typical, LEAST_TYPICAL_SHARE * violations.max()))

    @cached_property
    def _balance(self) -> tuple[Vector, Vector]:
        """Factors that equilibrate M, and in those units the steps that the start calls for."""
        model = self.model
        col = symmetric_factors(self.problem.M)
        start = np.minimum(np.maximum(model.lower, 0), model.upper)
        s = model.gradient(start)
        room = np.where(s < 0, model.upper - start, start - model.lower)
        violations = np.maximum(np.minimum(np.abs(s) * col, room / col), np.abs(start) / col)
        if not violations.any():
            violations = np.abs(s) * col
        return col, violations[violations > 0]

    @cached_property
    def _is_symmetric(self) -> bool:
        M = self.model.H
        assert M is not None
        mirror = M.transpose()
        if not (
            np.array_equal(M.indptr, mirror.indptr) and np.array_equal(M.indices, mirror.indices)
        ):
            return False
        if np.array_equal(M.data, mirror.data):
            return True
        root = np.sqrt(np.abs(self.problem.M.diagonal()))
        scale = root[M.indices] * np.repeat(root, np.diff(M.indptr))
        return bool((np.abs(M.data - mirror.data) <= ROUNDING_ASYMMETRY * scale).all())


def symmetric_factors(M: sp.csc_array) -> Vector:
    """Factors d that give diag(d) M diag(d) a diagonal of 1, or else largest entries near 1."""
    diagonal = np.abs(M.diagonal())
    factors = 1 / np.sqrt(np.where(diagonal > 0, diagonal, np.abs(M.data).max(initial=0) or 1))
    rows, cols = M.indices, np.repeat(np.arange(M.shape[1]), np.diff(M.indptr))
    for _ in range(BALANCING_PASSES):
        sizes, largest = np.abs(M.data) * factors[rows] * factors[cols], np.zeros(len(factors))
        np.maximum.at(largest, rows, sizes)
        np.maximum.at(largest, cols, sizes)
        largest[largest == 0] = 1
        if np.abs(np.log2(largest)).max(initial=0) <= 1:
            break
        factors /= np.sqrt(largest)
    return factors


def _scaling(col: Vector, size: float) -> Scaling:
    """Powers of two in which x of this size, in units of `col`, is 1."""
    exponent = np.clip(np.round(np.log2(size or 1)), -MAX_EXPONENT, MAX_EXPONENT)
    return Scaling(np.empty(0), 2 ** (np.round(np.log2(col)) + exponent), float(4**-exponent))


class SignVerdicts(Verdicts):
    """Decides whether any x within the bounds gives s = Mx + q the signs that a solution needs.

    That is an LP: s >= 0 where x has no upper bound, and s <= 0 where it has no lower bound. A
    monotone LCP without a solution fails it, and its x runs away along the Farkas vector.
    """

    def __init__(self, job: LcpJob) -> None:
        lcp = job.problem
        signs = LP(
            np.zeros(lcp.n_cols),
            A=lcp.M,
            row_lower=np.where(lcp.upper == inf, -lcp.q, -inf),
            row_upper=np.where(lcp.lower == -inf, -lcp.q, inf),
            lower=lcp.lower,
            upper=lcp.upper,
        )
        super().__init__(Job(signs, job.options, job.budget))
        self.lcp = lcp

    def from_farkas(self, y: Vector) -> Finding | None:
        certificate = self.prover.find_farkas(y) if len(y) else None
        if certificate is None:
            return None
        named = first_names(np.flatnonzero(certificate), self.lcp.col_name)
        message = f"Infeasible: no x within the bounds gives Mx + q the right sign at {named}."
        return Finding(Status.INFEASIBLE, message, certificate=certificate)

    def from_ray(self, d: Vector) -> Finding | None:
        return self.from_farkas(d)

    @cached_property
    def unbounded(self) -> Finding | None:
        return self.infeasible()
