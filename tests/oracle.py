"""Judges a result by the textbook conditions, in extended precision and without the product."""

import numpy as np

TOLERANCE = 1e-6
CANCELLATION = 1e-9  # of the terms of a sum
FORGIVEN = 1e-9  # what costs of rounding size may be worth


def refutation(problem, result, row_unit=1.0, col_unit=1.0):
    """Why the result does not prove its status, or nothing. The units are the generator's."""
    A = problem.A.toarray().astype(np.longdouble)
    lower = np.r_[problem.lower, problem.row_lower]
    upper = np.r_[problem.upper, problem.row_upper]
    lines = np.r_[np.eye(problem.n_cols), A]  # the bounds, and then the rows
    unit = np.r_[np.broadcast_to(col_unit, A.shape[1]), np.broadcast_to(row_unit, len(A))]
    if result.status == "infeasible":
        if (lower > upper).any():
            return ""
        return _of_farkas_vector(A, lower, upper, result.certificate * _sense(problem))
    values, terms = lines @ result.x, abs(lines) @ abs(result.x)
    nearest = np.clip(values, lower, upper)
    if not (
        abs(values - nearest) <= TOLERANCE * (unit + abs(nearest)) + CANCELLATION * terms
    ).all():
        return "x is infeasible"
    if result.status == "unbounded":
        return _of_ray(problem, lines, lower, upper, result.certificate)
    x = result.x.astype(np.longdouble)
    Q = _curvature(problem)
    size = abs(problem.offset) + abs(problem.c) @ abs(x) + abs(x) @ abs(Q) @ abs(x)
    if (
        abs(problem.offset + problem.c @ x + x @ Q @ x / 2 - result.objective)
        > CANCELLATION * size + FORGIVEN
    ):
        return "the objective is not that of x"
    return ""


def _sense(problem):
    return -1 if problem.maximize else 1


def _curvature(problem):
    return problem.Q.toarray() if hasattr(problem, "Q") else np.zeros((problem.n_cols,) * 2)


def _of_farkas_vector(A, lower, upper, y):
    s = -A.T @ y
    multipliers = np.r_[np.where(abs(s) > CANCELLATION * (abs(A).T @ abs(y)), s, 0), y]
    used = multipliers != 0
    sides = np.where(multipliers > 0, lower, upper)[used]
    if not np.isfinite(sides).all():
        return "a multiplier points to no bound"
    return "" if multipliers[used] @ sides > 0 else "the combined bounds agree"


def _of_ray(problem, lines, lower, upper, d):
    motion, noise = lines @ d, CANCELLATION * (abs(lines) @ abs(d))
    if ((motion > noise) & (upper < np.inf) | (motion < -noise) & (lower > -np.inf)).any():
        return "the ray meets a bound"
    Q = _curvature(problem)
    if (abs(Q @ d) > CANCELLATION * (abs(Q) @ abs(d))).any():
        return "the objective curves along the ray"
    return "" if _sense(problem) * problem.c @ d < 0 else "the ray does not improve the objective"
