"""Check against exact rational arithmetic: each float is the fraction that it stands for."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from known_verdicts import known_model

import ipmpy
from ipmcore.transform.equilibration import equilibrate
from ipmpy._bridge import Verifier

# The manual's constants, stated again so that a change of them does not pass unnoticed.
TERM_SHARE, OBJECTIVE_TERM_SHARE = Fraction(1, 100), Fraction(1, 10**5)
TOL = 1e-8


def verifier(problem):
    return Verifier(problem.to_model(), TOL, "exact")


def exact(values):
    """Infinite bounds stay floats, which compare rightly with fractions."""
    return np.frompyfunc(lambda v: Fraction(v) if np.isfinite(v) else v, 1, 1)(values)


def is_finite(bounds):
    return abs(bounds) < np.inf


class Rational:
    """A model as a minimisation. Bounds and units run over the columns and then the rows."""

    def __init__(self, problem):
        model = problem.to_model()
        scale = equilibrate(model)
        self.A, self.c = exact(model.A.to_scipy().toarray()), exact(model.c)
        H = np.zeros((model.n, model.n)) if model.H is None else model.H.to_scipy().toarray()
        self.H, self.objective_unit = exact(H), 1 / Fraction(scale.objective)
        self.lower = exact(np.append(model.lower, model.row_lower))
        self.upper = exact(np.append(model.upper, model.row_upper))
        self.units = np.append(exact(scale.col), 1 / exact(scale.row))

    def errors(self, x, y, s):
        """The objective, and the primal error, the dual error and the gap."""
        x, y, s, n = exact(x), exact(y), exact(s), len(x)
        values, multipliers = np.append(x, self.A @ x), np.append(s, y)
        nearest = np.minimum(np.maximum(values, self.lower), self.upper)
        sizes = np.append(abs(x), abs(nearest[n:]) + TERM_SHARE * (abs(self.A) @ abs(x)))
        primal = max(abs(values - nearest) / (self.units + sizes))

        gradient, curvature_terms = self.c + self.H @ x, abs(self.H) @ abs(x)
        residual = gradient - self.A.T @ y - s
        sides = np.where(multipliers > 0, self.lower, self.upper)
        misses = np.where(is_finite(sides), 0, abs(multipliers)) + np.append(abs(residual), 0 * y)
        sizes = abs(gradient) + TERM_SHARE * (curvature_terms + abs(self.A).T @ abs(y))
        dual = max(misses / (self.objective_unit / self.units + np.append(sizes, 0 * y)))

        products = multipliers * (values - np.where(is_finite(sides), sides, values))
        inside = (self.lower < values) & (values < self.upper)
        gap = sum(products[inside]) + abs(sum(products[~inside]) + residual @ x)
        objective = (self.c + gradient) @ x / 2
        terms = (abs(gradient) + curvature_terms) @ abs(x)
        gap /= self.objective_unit + abs(objective) + OBJECTIVE_TERM_SHARE * terms
        return [float(value) for value in (objective, primal, dual, gap)]

    def farkas_violation(self, y):
        """The multipliers of missing bounds, in units, over the margin; inf without a margin."""
        y = exact(y)
        multipliers = np.append(-self.A.T @ y, y)
        sides = np.where(multipliers > 0, self.lower, self.upper)
        nearest = np.minimum(np.maximum(0, self.lower), self.upper)
        margin = multipliers @ np.where(is_finite(sides), sides, nearest)
        violation = sum((abs(multipliers) * self.units)[~is_finite(sides)])
        return float(violation / margin) if margin > 0 else np.inf

    def ray_violation(self, d):
        d = exact(d)
        motion = np.append(d, self.A @ d)
        blocked = is_finite(np.where(motion > 0, self.upper, self.lower))
        violation = sum((abs(motion) * self.objective_unit / self.units)[blocked])
        violation += abs(self.H @ d) @ self.units[: len(d)]
        return float(violation / -(self.c @ d)) if self.c @ d < 0 else np.inf


def random_problem(rng, quadratic, density):
    """Every kind of bound, in units over six decades."""
    m, n = rng.integers(2, 12, 2)
    rows, columns = 10 ** rng.uniform(-3, 3, m), 10 ** rng.uniform(-3, 3, n)
    A = rng.normal(size=(m, n)) * (rng.random((m, n)) < density) * np.outer(rows, 1 / columns)
    units = np.append(columns, rows)
    lower = -units * rng.choice([0, 1, np.inf], n + m)
    upper = units * rng.choice([0, 2, np.inf], n + m)
    data = {"A": sp.csc_array(A), "lower": lower[:n], "upper": upper[:n]}
    data |= {"row_lower": lower[n:], "row_upper": upper[n:]}
    B, c = rng.normal(size=(n, n)) / columns, rng.normal(size=n) / columns
    return ipmpy.QP(B.T @ B, c, **data) if quadratic else ipmpy.LP(c, **data), columns, rows


@pytest.mark.parametrize("density", [0.3, 1], ids=["sparse", "dense"])
@pytest.mark.parametrize("quadratic", [False, True])
def test_the_errors_of_any_point(quadratic, density):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        problem, columns, rows = random_problem(rng, quadratic, density)
        x, y, s = (unit * rng.normal(size=len(unit)) for unit in (columns, 1 / rows, 1 / columns))
        answer = verifier(problem).measure(x, y, s)
        found = [answer.objective, answer.primal, answer.dual, answer.gap]
        assert found == pytest.approx(Rational(problem).errors(x, y, s), rel=1e-9), seed


@pytest.mark.parametrize("quadratic", [False, True])
def test_rounding_does_not_decide_whether_a_nearly_optimal_point_passes(quadratic):
    passed = []
    for seed in range(20):
        problem = known_model(seed, "optimal", quadratic=quadratic, spread=3, largest=10).problem
        result, rational = ipmpy.solve(problem), Rational(problem)
        sense, rng = -1 if problem.maximize else 1, np.random.default_rng(seed)
        for share in (0, 1e-10, 1e-8, 1e-6):
            parts = result.x, sense * result.y, sense * result.s
            point = [part * (1 + share * rng.normal(size=len(part))) for part in parts]
            error = max(rational.errors(*point)[1:])
            passed.append(verifier(problem).measure(*point).error <= TOL)
            assert error <= 1.01 * TOL if passed[-1] else error >= 0.99 * TOL, seed
            assert share or passed[-1], seed
    assert not all(passed)


@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
@pytest.mark.parametrize("quadratic", [False, True])
def test_certificates_and_their_neighbours(kind, quadratic):
    is_ray, measured = kind == "unbounded", 0
    for seed in range(20):
        problem = known_model(seed, kind, quadratic=quadratic, largest=10).problem
        result, rational = ipmpy.solve(problem), Rational(problem)
        violation = rational.ray_violation if is_ray else rational.farkas_violation
        vector = result.certificate * (-1 if problem.maximize and not is_ray else 1)
        found, _, is_sure = verifier(problem).proof(vector, is_ray)
        assert result.status == kind and found <= 1e-7
        assert violation(vector) <= 1e-7 and (is_sure or found > TOL), seed

        noise = np.random.default_rng(seed).normal(size=len(vector))
        for other in (vector + 1e-4 * noise, -vector, noise):
            found, _, is_sure = verifier(problem).proof(other, is_ray)
            assert found == pytest.approx(violation(other), rel=1e-6, abs=1e-11), seed
            assert not is_sure or violation(other) <= 1.01 * TOL, seed
            measured += 0 < found < np.inf
    assert measured >= 10


def test_a_margin_that_only_rounding_makes_is_no_proof():
    # In floats, 1 + 2^-53 + 2^-53 - (1 + 2^-52) is negative; exactly, it is 0 and x is feasible.
    fixed = [1, 2.0**-53, 2.0**-53]
    problem = ipmpy.LP([0, 0, 0], A=[[1, 1, 1]], row_lower=1 + 2.0**-52, lower=fixed, upper=fixed)
    assert Rational(problem).farkas_violation(np.ones(1)) == np.inf
    assert verifier(problem).proof(np.ones(1), False)[0] == np.inf
