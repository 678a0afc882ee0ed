"""The geometry of an LP in two variables: its polygon, its central path and a run's iterates."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ipmcore.model import Vector
from ipmpy.errors import InputError
from ipmpy.problems import LP
from ipmpy.solvers import solve

PATH_POINTS = 300
PATH_RANGE = 1e5  # the path is drawn from this multiple of a typical mu to its reciprocal
CENTRING_STEPS = 200
CENTRING_TOLERANCE = 1e-7  # on the Newton decrement


class Picture(NamedTuple):
    """Each part has a row for each point."""

    corners: Vector
    central_path: Vector
    iterates: Vector


def picture(problem: LP, start: Any, options: dict[str, Any]) -> Picture:
    G, h, c = _half_planes(problem)
    points: list[Vector] = []
    # Presolve could leave nothing to iterate on.
    traced = {"presolve": False, "observer": lambda _, point: points.append(point.x[:2])}
    solve(problem, start, **options | traced)
    iterates = np.array(points)
    if not len(iterates):
        raise InputError("the solve ended before its first iterate")
    reach = 2 * np.ptp(iterates, axis=0).max() + 2 * abs(iterates[-1]).max() + 1
    corners = iterates[-1] + reach * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    for normal, level in zip(G, h, strict=True):
        corners = _clipped(corners, normal, level)
    if len(corners) < 3 or (G @ corners.mean(axis=0) >= h).any():
        raise InputError("the feasible region has no interior, so there is no central path")
    path = _central_path(G, h, c, corners)
    return Picture(corners, path[(abs(path - iterates[-1]) <= reach).all(axis=1)], iterates)


def _half_planes(problem: LP) -> tuple[Vector, Vector, Vector]:
    """G, h and c of: minimise c'u subject to Gu <= h, where u is the first two variables."""
    equations = problem.row_lower == problem.row_upper if isinstance(problem, LP) else None
    if equations is None or problem.n_cols != 2 + equations.sum():
        raise InputError("the path can be drawn for an LP with two more variables than equations")
    A, n = problem.A.toarray(), problem.n_cols
    try:
        solved = np.linalg.solve(
            A[equations, 2:], np.c_[-A[equations, :2], problem.row_lower[equations]]
        )
    except np.linalg.LinAlgError:
        raise InputError("the first two variables do not determine the others") from None
    affine = np.vstack([np.eye(2, 3), solved])  # x = affine @ (u, 1)
    rows = np.vstack([A[~equations], np.eye(n)]) @ affine
    upper = np.r_[problem.row_upper[~equations], problem.upper]
    lower = np.r_[problem.row_lower[~equations], problem.lower]
    G, h = np.r_[rows[:, :2], -rows[:, :2]], np.r_[upper - rows[:, 2], rows[:, 2] - lower]
    kept = np.isfinite(h) & G.any(axis=1)
    return G[kept], h[kept], (-1 if problem.maximize else 1) * problem.c @ affine[:, :2]


def _clipped(polygon: Vector, normal: Vector, level: float) -> Vector:
    """The part of a convex polygon where normal'u <= level."""
    kept = []
    for here, there in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        room, next_room = level - normal @ here, level - normal @ there
        if room >= 0:
            kept.append(here)
        if room * next_room < 0:
            kept.append(here + (there - here) * room / (room - next_room))
    return np.array(kept).reshape(-1, 2)


def _central_path(G: Vector, h: Vector, c: Vector, corners: Vector) -> Vector:
    """Minimise c'u/mu - sum ln(h - Gu) for a falling mu, by damped Newton steps."""
    u, points = corners.mean(axis=0), []
    typical = np.ptp(corners @ c) or 1.0
    for mu in typical * np.geomspace(1 / PATH_RANGE, PATH_RANGE, PATH_POINTS):
        for _ in range(CENTRING_STEPS):
            scaled = G / (h - G @ u)[:, None]
            gradient = c / mu + scaled.sum(axis=0)
            step = -np.linalg.lstsq(scaled.T @ scaled, gradient, rcond=None)[0]
            decrement = np.linalg.norm(scaled @ step)
            u = u + step / (1 + decrement)
            if decrement < CENTRING_TOLERANCE:
                points.append(u)
                break
    return np.array(points).reshape(-1, 2)
