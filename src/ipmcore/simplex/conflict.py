"""Irreducible infeasible sets of bounds, and extreme rays.

A set is a vector of multipliers over the variables of a Basis, columns and then rows: a
positive entry names a lower bound and a negative one an upper bound. Models are equilibrated.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipmcore.base.budget import Budget, Stopped
from ipmcore.base.matrix import Csc
from ipmcore.model import Vector
from ipmcore.model.model import Model
from ipmcore.simplex.feasibility import Feasibility

Indices = NDArray[np.intp]

# Rows whose multiplier in the certificate is this share of the largest are tried first.
SUPPORT_LEVELS = (1e-3, 1e-8)
MOST_PROOFS = 20  # compared in the search for a small one
FREE_PIVOTS = 500  # that search may take these, and as many again as the first proof took
# A proof is clear if its bounds miss by this much and its multipliers lie within this ratio.
CLEAR_MARGIN, CLEAR_SPREAD = 1e-6, 1e-7
ROUNDING = 1e-14  # of a sum, against its terms
NEGLIGIBLE_MULTIPLIER = 1e-11  # against the largest; the simplex method does not pivot on less


class Proof(NamedTuple):
    multipliers: Vector
    basis: NDArray[np.int8]
    rank: tuple[float, int]  # how far from clear it is, then its size


def find_conflict(
    model: Model, farkas: Vector | None, budget: Budget
) -> tuple[Vector | None, bool]:
    """An infeasible set, and whether it is proved irreducible.

    When the budget stops the search, this is the smallest set so far, at worst the support of
    the Farkas vector. It is None if there is no such vector and no proof was found.
    """
    proof, irreducible = None, False
    with suppress(Stopped):
        for rows in _row_sets(model, farkas):
            part, variables = _restricted(model, rows)
            proof = _smallest_proof(part, budget)
            if proof is not None:
                irreducible = _deletion_filter(part, proof, budget)
                break
    if proof is None:
        return None if farkas is None else _support(model, farkas), False
    members = np.zeros(model.A.n_cols + model.A.n_rows)
    members[variables] = proof.multipliers
    return members, irreducible


def find_ray(model: Model, budget: Budget) -> Vector | None:
    """A basic solution of: r in the recession cone, Hr = 0 and c'r <= -1."""
    blocks = [model.A.to_scipy(), sp.csc_array(model.c[np.newaxis])]
    if model.H is not None:
        blocks.append(model.H.to_scipy())
    flat = np.zeros(0 if model.H is None else model.H.n_rows)
    cone = Model(
        c=model.c,
        A=Csc.from_scipy(sp.vstack(blocks, format="csc")),
        row_lower=np.concatenate([_recession(model.row_lower), [-np.inf], flat]),
        row_upper=np.concatenate([_recession(model.row_upper), [-1.0], flat]),
        lower=_recession(model.lower),
        upper=_recession(model.upper),
    )
    try:
        search = Feasibility(cone, budget)
        return search.point() if search.solve() else None
    except Stopped:
        return None


def _recession(bounds: Vector) -> Vector:
    return np.where(np.isfinite(bounds), 0.0, bounds)


def _bounds(model: Model) -> tuple[Vector, Vector]:
    return np.append(model.lower, model.row_lower), np.append(model.upper, model.row_upper)


def _support(model: Model, farkas: Vector) -> Vector:
    multipliers = np.append(-model.A.transposed_dot(farkas), farkas)
    return np.where(np.isfinite(np.where(multipliers > 0, *_bounds(model))), multipliers, 0.0)


def _row_sets(model: Model, farkas: Vector | None) -> Iterator[Indices]:
    """Growing sets of rows that may hold a conflict, ending with all of them."""
    size = 0
    if farkas is not None:
        weight = np.abs(farkas)
        for level in SUPPORT_LEVELS:
            rows = np.flatnonzero(weight > level * weight.max(initial=0))
            if size < len(rows) < model.A.n_rows:
                size = len(rows)
                yield rows
    yield np.arange(model.A.n_rows)


def _restricted(model: Model, rows: Indices) -> tuple[Model, Indices]:
    """These rows and the columns that they touch, and each variable's number in the model."""
    A = model.A.to_scipy()[rows].tocsc()
    cols = np.flatnonzero(np.diff(A.indptr))
    part = Model(
        c=np.zeros(len(cols)),
        A=Csc.from_scipy(A[:, cols]),
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
        lower=model.lower[cols],
        upper=model.upper[cols],
    )
    return part, np.append(cols, model.A.n_cols + rows)


def _checked(proof: Vector, lower: Vector, upper: Vector) -> tuple[Vector, float]:
    """The proof and the margin by which its bounds miss; 0 if it does not hold."""
    bound = np.where(proof > 0, lower, upper)
    usable = np.isfinite(bound)
    largest = np.abs(proof).max()
    if np.abs(proof[~usable]).max(initial=0) > NEGLIGIBLE_MULTIPLIER * largest:
        return proof, 0.0
    terms = proof[usable] * bound[usable]
    margin = terms.sum() / np.abs(proof).sum() if terms.sum() > ROUNDING * abs(terms).sum() else 0
    return np.where(usable, proof, 0.0), float(margin)


def _smallest_proof(model: Model, budget: Budget) -> Proof | None:
    """The best of several proofs. Lifting the bound that gave one leads the method to the next."""
    search = Feasibility(model, budget)
    lower, upper = _bounds(model)
    best, most_pivots = None, np.inf
    try:
        for _ in range(MOST_PROOFS):
            if search.solve(most_pivots) is not False:
                break
            multipliers, margin = _checked(search.proof(), lower, upper)
            if margin > 0:
                sizes = np.abs(multipliers[multipliers != 0])
                doubt = max(CLEAR_MARGIN / margin, CLEAR_SPREAD * sizes.max() / sizes.min(), 1)
                if best is None or (doubt, len(sizes)) < best.rank:
                    best = Proof(multipliers, search.basis(), (doubt, len(sizes)))
                most_pivots = min(most_pivots, 2 * search.pivots + FREE_PIVOTS)
            search.set_bounds(search.culprit, -np.inf, np.inf)
    except Stopped:
        if best is None:
            raise
    return best


def _deletion_filter(model: Model, proof: Proof, budget: Budget) -> bool:
    """Zero the members without which the rest is still infeasible. Say if all were decided.

    The members are one basic variable and the nonbasic ones in its row of the tableau. Without
    the bound of a member that has a safe pivot there, that single pivot meets all the others, so
    its test need not be run. The doubtful ones are deleted in turn, from the proof's basis.
    """
    members, sizes = proof.multipliers, np.abs(proof.multipliers)
    doubtful = np.flatnonzero((sizes > 0) & (sizes < CLEAR_SPREAD * sizes.max())).tolist()
    if not doubtful:
        return True
    lower, upper = _bounds(model)
    lower[members <= 0], upper[members >= 0] = -np.inf, np.inf
    n, decided = model.A.n_cols, True
    search = Feasibility(
        Model(model.c, model.A, lower[n:], upper[n:], lower[:n], upper[:n]), budget
    )
    search.set_basis(proof.basis)
    for k in doubtful:
        bounds = lower[k], upper[k]
        lower[k], upper[k] = -np.inf, np.inf
        search.set_bounds(k, -np.inf, np.inf)
        feasible = search.solve()
        if feasible is False and _checked(search.proof(), lower, upper)[1] > 0:
            members[k] = 0
            continue
        decided &= feasible is True
        lower[k], upper[k] = bounds
        search.set_bounds(k, *bounds)
    return decided
