"""A convex QP in place of one whose Q is indefinite, where that is what its author means.

Q may be convex wherever the equations hold, or a covariance that was printed with few digits.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ipmcore.model import Vector
from ipmcore.transform.equilibration import equilibrate
from ipmpy.problems import QP
from ipmpy.result import Result, Status

if TYPE_CHECKING:
    from scipy.sparse import csc_array

FLAT = 1e-10  # of the largest scaled entry: less curvature than this is none
PENALTIES = (1.0, 1e2, 1e4)  # times that entry; a larger one would round away what FLAT tests
SMALL = 200  # variables: up to this, the denser and more accurate projection is tried first
LARGEST_PROJECTED = 1500  # variables, for a dense basis of the null space
LARGEST_ROUNDED = 5000  # variables, for a dense eigendecomposition
DECIMALS = range(2, 16)  # with fewer, the numbers are taken to be meant as they are
DIGITS = range(3, 7)  # the core's own test allows for six
LARGEST_REPAIR = 0.02  # of the largest eigenvalue


@dataclass(frozen=True)
class Convexified:
    """Attributes:
    problem: The convex QP.
    notice: What the user is told.
    prices: For a solution x, what must be added to y. None if the two objectives differ.
    """

    problem: QP
    notice: str
    prices: Callable[[Vector], Vector] | None = None

    def restore(self, result: Result, original: QP) -> Result:
        x, changes = result.x, dict[str, Any]()
        if result.status != Status.UNBOUNDED and np.isfinite(x).all():
            gradient = original.c + original.Q @ x
            changes["objective"] = float(original.offset + x @ (original.c + gradient) / 2)
            if self.prices is not None:
                y = changes["y"] = result.y + self.prices(x)
                is_fixed = original.lower == original.upper
                changes["s"] = np.where(is_fixed, gradient - original.A.T @ y, result.s)
        return replace(result, message=f"{result.message} {self.notice}", **changes)


def convexified(problem: QP, may_round: bool) -> Convexified | None:
    """None if the problem really is not convex."""
    found = _on_the_equations(problem)
    return _before_rounding(problem) if found is None and may_round else found


def _on_the_equations(problem: QP) -> Convexified | None:
    """Fixed variables move to the linear term. The rest is done in natural units."""
    import scipy.sparse as sp

    is_fixed = problem.lower == problem.upper
    rows = np.flatnonzero(problem.row_lower == problem.row_upper)
    if not (is_fixed.any() or rows.size):
        return None
    scale, sense = equilibrate(problem.to_model()), -1.0 if problem.maximize else 1.0
    fixed = np.where(is_fixed, problem.lower, 0)
    unit = sp.diags_array(np.where(is_fixed, 0, scale.col))
    equations = sp.diags_array(scale.row[rows]) @ problem.A.tocsr()[rows]
    Q, A = sp.csc_array(sense * unit @ problem.Q @ unit), sp.csc_array(equations @ unit)
    b = scale.row[rows] * problem.row_lower[rows] - equations @ fixed
    first, second = (_projected, _penalised) if len(fixed) <= SMALL else (_penalised, _projected)
    found = first(Q, A, b) or second(Q, A, b)
    if found is None:
        return None
    H, c, constant, multipliers = found
    inverse, pull = sp.diags_array(1 / scale.col), problem.Q @ fixed
    convex = problem.replace(
        Q=sense * inverse @ H @ inverse,
        c=problem.c + pull + sense * c / scale.col,
        offset=problem.offset - fixed @ pull / 2 + sense * constant,
    )

    def prices(x: Vector) -> Vector:
        y = np.zeros(problem.n_rows)
        y[rows] = sense * scale.row[rows] * multipliers(np.where(is_fixed, 0, x / scale.col))
        return y

    shape = "concave" if problem.maximize else "convex"
    notice = f"Q is indefinite, but {shape} where the equations and fixed variables hold."
    return Convexified(convex, notice, prices)


# H, c and a constant whose quadratic equals x'Qx/2 wherever Ax = b, and the y at which
# A'y = Qx - (Hx + c) there.
_Equivalent = tuple[Any, Vector, float, Callable[[Vector], Vector]]


def _penalised(Q: csc_array, A: csc_array, b: Vector) -> _Equivalent | None:
    """Add rho |Ax - b|^2 / 2, which keeps the matrices sparse (Debreu, 1952)."""
    import scipy.sparse as sp

    size = abs(Q).max()
    shift = FLAT * size * sp.eye_array(Q.shape[0])
    if _is_semidefinite(Q, shift):
        return Q, np.zeros(Q.shape[0]), 0.0, lambda x: np.zeros(len(b))
    lengths = np.diff(A.tocsr().indptr).astype(float)
    if lengths @ lengths > LARGEST_ROUNDED**2:
        return None
    gram = A.T @ A
    for penalty in PENALTIES:
        rho = penalty * size
        if _is_semidefinite(Q + rho * gram, shift):
            rho *= 2  # clear of the edge
            return Q + rho * gram, -rho * A.T @ b, rho * b @ b / 2, lambda x: np.zeros(len(b))
    return None


def _is_semidefinite(H: csc_array, shift: Any) -> bool:
    """By the signs of the pivots, all of which are taken on the diagonal."""
    from scipy.sparse.linalg import splu

    if not H.count_nonzero():
        return True
    try:
        lu = splu((H + shift).tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:  # a pivot of zero
        return False
    return bool((lu.perm_r == lu.perm_c).all() and (lu.U.diagonal() > 0).all())


def _projected(Q: csc_array, A: csc_array, b: Vector) -> _Equivalent | None:
    """Project Q on the null space of A. No penalty will do where it is singular there."""
    if not len(b) or max(A.shape) > LARGEST_PROJECTED:
        return None
    left, singular, right = np.linalg.svd(A.toarray())
    rank = int((singular > FLAT * singular.max(initial=0)).sum())
    inverse, Z = (right[:rank].T / singular[:rank]) @ left[:, :rank].T, right[rank:].T
    values, vectors = np.linalg.eigh(Z.T @ (Q @ Z))
    flat = FLAT * abs(Q).max()
    if values.min(initial=0) < -flat:
        return None
    root = Z @ vectors[:, values > flat] * np.sqrt(values[values > flat])
    root[abs(root) < FLAT * abs(root).max(initial=0)] = 0
    nearest = inverse @ b
    H, c = root @ root.T, Z @ (Z.T @ (Q @ nearest))
    c[abs(c) < FLAT * flat + FLAT * abs(Q @ nearest).max()] = 0
    return H, c, nearest @ Q @ nearest / 2, lambda x: inverse.T @ (Q @ x - H @ x - c)


def _before_rounding(problem: QP) -> Convexified | None:
    """Raise the negative eigenvalues to zero, if rounding to the digits shown explains them.

    Errors of at most e in each entry move an eigenvalue by about e sqrt(n), and never by more than
    e |v|_1^2 for its eigenvector v.
    """
    import scipy.sparse as sp

    used = np.flatnonzero(np.diff(problem.Q.indptr))
    n, sense = len(used), -1.0 if problem.maximize else 1.0
    if n > LARGEST_ROUNDED or 4 * problem.Q.nnz < n * n:  # the zeros of a sparse Q are exact
        return None
    Q = sense * problem.Q[used][:, used].toarray()
    if Q.diagonal().min() < 0:
        return None
    for unit, error in _roundings(Q):
        values, vectors = np.linalg.eigh(Q / np.outer(unit, unit))
        explained = error * min(2 * np.sqrt(n), 0.9 * abs(vectors[:, 0]).sum() ** 2)
        if 0 < -values[0] <= min(explained, LARGEST_REPAIR * values[-1]):
            root = unit[:, None] * vectors[:, values < 0] * np.sqrt(-values[values < 0])
            change = root @ root.T
            placed = sp.eye_array(problem.n_cols, format="csc")[:, used]
            convex = problem.replace(Q=problem.Q + sense * placed @ sp.csc_array(change) @ placed.T)
            notice = (
                "Q is indefinite only by the rounding of its entries, so the nearest semidefinite "
                f"matrix was used, which changes no entry by more than {abs(change).max():.1e}."
            )
            return Convexified(convex, notice)
    return None


def _roundings(Q: Vector) -> list[tuple[Vector, float]]:
    """The units of the variables, and the largest error of an entry in them, for each reading."""
    entries, found = np.abs(Q[Q != 0]), []
    decimals = _fewest_places(entries, DECIMALS)
    if decimals is not None:
        found.append((np.ones(len(Q)), 0.5 * 10.0**-decimals))
    digits = _fewest_places(entries / 10 ** np.floor(np.log10(entries) + 1), DIGITS)
    if digits is not None and Q.diagonal().all():
        found.append((np.sqrt(Q.diagonal()), 5 * 10.0**-digits))
    return found


def _fewest_places(values: Vector, allowed: range) -> int | None:
    """The decimal places that show every value, or None if that number is not allowed."""
    for places in range(allowed.stop):
        shifted = values * 10.0**places
        if (abs(shifted - np.rint(shifted)) <= np.minimum(1e-14 * shifted, 1e-3)).all():
            return places if places in allowed else None
    return None
