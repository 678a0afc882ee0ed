"""Random models that are full of things to presolve, and independent checks of the answers."""

import highspy
import numpy as np
import scipy.sparse as sp
from ipmcore.transform.chain import Transform
from ipmcore.transform.presolve.driver import Presolved

from ipmcore.base.matrix import Csc
from ipmcore.model.model import Model

INF = np.inf
ENTRIES = np.array([1, 1, 1, -1, -1, -1, 2, -2, 0.5, 3, -0.3, 0.7])


def model_of(c, A, row_lower=-INF, row_upper=INF, lower=0, upper=INF, H=None):
    n = len(c)
    A = A if sp.issparse(A) else np.reshape(np.array(A, float), (-1, n))
    m = A.shape[0]
    return Model(
        np.array(c, float),
        Csc.from_scipy(sp.csc_array(A)),
        *(np.full(m, side, float) for side in (row_lower, row_upper)),
        *(np.full(n, side, float) for side in (lower, upper)),
        None if H is None else Csc.from_scipy(sp.csc_array(H, dtype=float)),
    )


def presolve(model, budget):
    return Presolved(Transform(model), budget)


def verdict_of(presolved):
    if presolved.is_infeasible:
        return "infeasible"
    return "dual_infeasible" if presolved.is_dual_infeasible else None


def gradient(model, x):
    return model.c if model.H is None else model.c + model.H.dot(x)


def objective(model, x):
    return model.offset + (model.c + gradient(model, x)) @ x / 2


def structured_matrix(rng, m, n):
    """Short lines, some of them multiples or sums of others."""
    A = np.zeros((m, n))
    for row in A:
        where = rng.choice(n, min(n, rng.choice([0, 1, 2, 2, 3, 3, 4, 5, 7])), replace=False)
        row[where] = rng.choice(ENTRIES, len(where))
    for lines in (A, A.T):
        for _ in range(rng.integers(3)):
            target, first, second = rng.integers(len(lines), size=3)
            lines[target] = rng.choice(ENTRIES) * lines[first] + rng.integers(2) * lines[second]
    A[abs(A) < 1e-9] = 0
    slacks = np.eye(m)[:, rng.integers(m, size=rng.integers(m // 2 + 1))]
    return np.hstack([A, slacks * rng.choice(ENTRIES, slacks.shape[1])])


def bounds_around(rng, values, equal):
    """Bounds that hold the values, and multipliers that are complementary to them."""
    lower = values - rng.choice([0, 0, 1, 2.5, INF, INF], len(values))
    upper = values + rng.choice([0, 1, 4, INF, INF, INF], len(values))
    fixed = rng.random(len(values)) < equal
    lower[fixed] = upper[fixed] = values[fixed]
    sizes = rng.choice([0, 0, 1, 2.0], (2, len(values)))
    return lower, upper, sizes[0] * (lower == values) - sizes[1] * (upper == values)


def planted(seed, quadratic=False):
    """A degenerate model and its optimal value."""
    rng = np.random.default_rng(seed)
    A = structured_matrix(rng, rng.integers(1, 16), rng.integers(1, 16))
    n = A.shape[1]
    x = rng.choice([0, 0, 1, 2, -1, 0.1], n)
    lower, upper, s = bounds_around(rng, x, 0.02)
    row_lower, row_upper, y = bounds_around(rng, A @ x, rng.choice([0, 0.3, 0.8]))
    c, H = A.T @ y + s, None
    if quadratic:
        root = rng.choice(ENTRIES, (2, n)) * (rng.random((2, n)) < 0.2)
        H = root.T @ root + np.diag(rng.choice([0, 0, 2.0], n))
        c -= H @ x
    c[abs(c) < 1e-9] = 0
    model = model_of(c, A, row_lower, row_upper, lower, upper, H)
    return model, objective(model, x)


def nested(seed):
    """An LP in which long equations lie inside other rows, and its optimal value."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(4, 10), rng.integers(20, 30)
    A = rng.choice(ENTRIES, (m, n)) * (rng.random((m, n)) < 0.3)
    for inner in (0, 1):
        A[inner, rng.choice(n, 8, replace=False)] = 1
        for outer in rng.choice(np.arange(2, m), 2, replace=False):
            A[outer] = np.where(A[inner], rng.choice(ENTRIES) * A[inner], A[outer])
    x = rng.choice([0, 0, 1, 2, -1, 0.1], n)
    lower, upper, s = bounds_around(rng, x, 0)
    row_lower, row_upper, y = bounds_around(rng, A @ x, 0.3)
    row_lower[:2] = row_upper[:2] = A[:2] @ x
    model = model_of((A.T @ y + s).round(9), A, row_lower, row_upper, lower, upper)
    return model, objective(model, x)


def disturbed(seed):
    """A planted LP with some rows and costs moved, so that it often has no optimum."""
    model, _ = planted(seed)
    rng = np.random.default_rng([seed, 1])
    shift = rng.choice([0] * 8 + [3, -3], model.A.n_rows) * rng.integers(2)
    c = model.c + rng.choice([0] * 8 + [3, -3], model.A.n_cols)
    return model.replace(c=c, row_lower=model.row_lower + shift, row_upper=model.row_upper + shift)


def highs(model):
    """HiGHS's simplex method without its presolve, after the run."""
    solver, lp = highspy.Highs(), highspy.HighsLp()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    lp.num_row_, lp.num_col_, lp.col_cost_ = model.A.n_rows, model.A.n_cols, model.c
    lp.col_lower_, lp.col_upper_ = model.lower, model.upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    matrix = lp.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = model.A.indptr, model.A.indices, model.A.data
    solver.passModel(lp)
    solver.run()
    return solver


def vertex(model):
    """An optimal basic x and y of an LP, or None."""
    if model.A.n_cols == 0:
        return np.zeros(0), np.zeros(model.A.n_rows)
    solver = highs(model)
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = solver.getSolution()
    return np.array(solution.col_value), np.array(solution.row_dual)


def homogeneous(model):
    """The model with every finite bound at zero."""
    sides = ("row_lower", "row_upper", "lower", "upper")
    return model.replace(
        **{k: np.where(np.isinf(getattr(model, k)), getattr(model, k), 0) for k in sides}
    )


def stacked(model):
    return np.r_[model.row_lower, model.lower], np.r_[model.row_upper, model.upper]


def primal_error(model, x):
    lower, upper = stacked(model)
    values = np.r_[model.A.dot(x), x]
    return np.max(np.r_[lower - values, values - upper], initial=0)


def priced_bounds(model, y, s):
    """The largest multiplier of an infinite bound, and the value of all finite ones."""
    lower, upper = stacked(model)
    multipliers = np.r_[y, s]
    bound = np.where(multipliers > 0, lower, upper)
    finite = np.isfinite(bound)
    return abs(multipliers[~finite]).max(initial=0), multipliers[finite] @ bound[finite]


def errors(model, x, y):
    """Primal infeasibility, dual infeasibility and the duality gap."""
    dual_error, value = priced_bounds(model, y, gradient(model, x) - model.A.transposed_dot(y))
    return primal_error(model, x), dual_error, gradient(model, x) @ x - value


def proves_infeasible(model, y):
    error, value = priced_bounds(model, y, -model.A.transposed_dot(y))
    return value > 1e-7 * abs(y).max() and error <= 1e-8 * value


def is_improving_ray(model, x):
    gain = -model.c @ x
    return gain > 1e-7 * abs(x).max() and primal_error(homogeneous(model), x) <= 1e-8 * gain
