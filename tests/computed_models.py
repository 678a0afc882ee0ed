"""Models whose data people have computed: noisy, nearly collinear, or in single precision.

Each family takes a random generator. Its verdict is known by construction, and its optimum too or
from HiGHS on the same model in clean numbers.
"""

import numpy as np
from known_verdicts import Known, known_model
from scipy.linalg import null_space
from scipy.optimize import Bounds, LinearConstraint, milp

import ipmpy

FAMILIES = {}


def family(draw):
    FAMILIES[draw.__name__] = draw
    return draw


def computed_model(name, seed):
    return FAMILIES[name](np.random.default_rng(seed))


def by_highs(lp):
    rows = LinearConstraint(lp.A, lp.row_lower, lp.row_upper)
    answer = milp(lp.c, constraints=rows, bounds=Bounds(lp.lower, lp.upper))
    assert answer.status == 0, answer.message
    return answer.fun


def optimal(problem, objective, size=None, **rest):
    return Known(
        problem, "optimal", objective, 1 + abs(objective) if size is None else size, **rest
    )


# Noise


@family
def dispatch(rng):
    """Flow factors from an inverse. A line that no unit reaches is full, and its row is noise."""
    buses = rng.integers(6, 30)
    lines = [(rng.integers(k), k) for k in range(1, buses)]
    lines += [rng.choice(buses // 2, 2, replace=False) for _ in range(buses // 4)]
    incidence = np.array([np.eye(buses)[i] - np.eye(buses)[j] for i, j in lines])
    weighted = rng.uniform(2, 20, (len(lines), 1)) * incidence
    factors = np.zeros((len(lines), buses))
    factors[:, 1:] = weighted[:, 1:] @ np.linalg.inv((incidence.T @ weighted)[1:, 1:])
    units = rng.choice(buses, max(2, buses // 3), replace=False)
    load = rng.integers(0, 80, buses) * (rng.random(buses) < 0.7) + 10.0 * (np.arange(buses) == 0)
    output = rng.dirichlet(np.ones(len(units))) * load.sum()
    cost, capacity = rng.uniform(10, 50, len(units)), output * rng.uniform(1.2, 3, len(units))
    clean = np.where(abs(factors) < 1e-11, 0, factors)
    limit = abs(clean[:, units] @ output - clean @ load)
    is_reached = clean[:, units].any(axis=1)
    limit = np.where(
        is_reached, np.ceil(limit + rng.uniform(0, 30, len(lines))), np.ceil(limit - 1e-9)
    )

    def model(factors, base):
        A, total = np.r_[factors[:, units], np.ones((1, len(units)))], load.sum()
        sides = {"row_lower": np.r_[base - limit, total], "row_upper": np.r_[base + limit, total]}
        return ipmpy.LP(cost, A=A, upper=capacity, **sides)

    reference = by_highs(model(clean, clean @ load))
    return optimal(model(factors, factors @ load), reference, options={"noise": "zero"})


@family
def dispatch_by_default(rng):
    """`solve` honours a row of noise that can be met, so only the verdict is known."""
    return dispatch(rng)._replace(size=np.inf, options={})


def _with_noise(rng, values):
    is_noisy = (values == 0) & (rng.random(values.shape) < 0.5)
    return values + is_noisy * rng.choice([-1, 1], values.shape) * 10 ** rng.uniform(
        -17, -15, values.shape
    )


@family
def noisy_vectors(rng):
    """Bounds and costs that miss zero by rounding."""
    known = known_model(rng.integers(2**31), "optimal", quadratic=rng.random() < 0.3)
    names = "c", "lower", "upper", "row_lower", "row_upper"
    changes = {name: _with_noise(rng, getattr(known.problem, name)) for name in names}
    # Times a big-M, a cost of rounding size really moves the optimum.
    reach = np.nan_to_num(abs(np.c_[known.problem.lower, known.problem.upper]), posinf=0).max(
        axis=1
    )
    size = known.size + 1e6 * abs(changes["c"] - known.problem.c) @ reach
    return known._replace(problem=known.problem.replace(**changes), size=size)


@family
def noisy_matrix(rng):
    """Noise for zeros, beside variables that are small enough for it not to matter."""
    known = known_model(rng.integers(2**31), "optimal", big_m=False)
    problem = known.problem.replace(A=_with_noise(rng, known.problem.A.toarray()))
    box = {"lower": np.maximum(problem.lower, -2e3), "upper": np.minimum(problem.upper, 2e3)}
    is_empty = not known.problem.A.nnz
    return (
        known
        if is_empty
        else known._replace(problem=problem.replace(**box), options={"noise": "zero"})
    )


@family
def single_precision_transport(rng):
    n = rng.integers(3, 25)
    a, b = ((v / v.sum()).astype(float) for v in rng.random((2, n)).astype(np.float32))
    A = np.r_[np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))]
    cost = abs(np.arange(n)[:, None] - np.arange(n)).ravel()
    problem = ipmpy.LP(cost, A=A, row_lower=np.r_[a, b], row_upper=np.r_[a, b])
    options = {"tol": rng.choice([1e-6, 3e-7])}
    return optimal(problem, abs(np.cumsum(a - b)).sum(), 10.0 * n, options=options)


@family
def single_precision(rng):
    """A model with room inside its rows, which rounding leaves feasible."""
    m, n = rng.integers(2, 25, 2)
    A = rng.normal(size=(m, n)).astype(np.float32) * (rng.random((m, n)) < 0.6)
    x = rng.random(n).astype(np.float32)
    room = np.where(np.arange(m) < min(m, n) // 3, 0, rng.uniform(0.01, 1, m)) * A.any(axis=1)
    problem = ipmpy.LP(
        rng.normal(size=n).astype(np.float32),
        A=A,
        row_lower=np.where(room == 0, A @ x, -np.inf),
        row_upper=A @ x + room.astype(np.float32),
        lower=-1,
        upper=2,
    )
    return optimal(problem, by_highs(problem), 10.0 * n, options={"tol": 1e-7})


@family
def rounded_redundant_equation(rng):
    """A blend whose shares add up to one, and so imply its total, but for their last digits."""
    m, n = rng.integers(2, 6), rng.integers(8, 30)
    shares = np.r_[rng.dirichlet(np.ones(m), n).T, np.ones((1, n))][rng.permutation(m + 1)]
    totals, cost, decimals = (
        shares @ rng.uniform(1, 9, n),
        rng.uniform(1, 9, n),
        rng.integers(10, 15),
    )
    exact = ipmpy.LP.standard(cost, shares, totals)
    return optimal(
        ipmpy.LP.standard(cost, shares.round(decimals), totals.round(decimals)), by_highs(exact)
    )


# What is no noise


@family
def small_shortfall(rng):
    """Supply lacks 0.01% of the demand, in any units."""
    m, n = rng.integers(2, 12, 2)
    demand = rng.uniform(1, 100, n)
    supply = rng.dirichlet(np.ones(m)) * demand.sum() * (1 - 1e-4)
    A = np.r_[np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))]
    rows = 10 ** rng.uniform(-3, 3, m + n) if rng.random() < 0.5 else np.ones(m + n)
    unit = 10.0 ** rng.integers(-16, 13)
    problem = ipmpy.LP(
        rng.uniform(1, 9, m * n),
        A=rows[:, None] * A,
        row_lower=unit * rows * np.r_[np.full(m, -np.inf), demand],
        row_upper=unit * rows * np.r_[supply, np.full(n, np.inf)],
    )
    return Known(
        problem, "infeasible", np.nan, np.nan, options={"noise": rng.choice(["forgive", "zero"])}
    )


@family
def small_gain(rng):
    """A cycle that returns 0.01% more than it costs, in any units."""
    n = rng.integers(2, 12)
    cost = rng.uniform(1, 100, n)
    cost[0] = -cost[1:].sum() * (1 + 1e-4)
    A = np.eye(n) - np.roll(np.eye(n), 1, axis=1)
    problem = ipmpy.LP(10.0 ** rng.integers(-16, 13) * cost, A=A, row_lower=0, row_upper=0)
    return Known(
        problem, "unbounded", np.nan, np.nan, options={"noise": rng.choice(["forgive", "zero"])}
    )


# Nearly collinear columns


def _features(rng):
    """A constant, times far from zero and perhaps more, as given and centred; and responses."""
    m = rng.integers(10, 60)
    origin, span = [(1.7e12, 600), (1.7e12, 6e4), (1.7e9, 60), (2.46e6, 1), (1.7e15, 6e7)][
        rng.integers(5)
    ]
    t = origin + np.sort(rng.uniform(0, span, m))
    others = rng.normal(size=(m, rng.integers(3)))
    raw, centred = (np.c_[v, np.ones(m), others] for v in (t, (t - origin) / span))
    order = rng.permutation(raw.shape[1])
    y = centred @ rng.normal(0, 5, len(order)) + rng.normal(size=m)
    return raw[:, order], centred[:, order], y


def _fit(X, y, slack, form):
    """The least sum of the slacks with |Xw - y| <= slack. `form` says how w is written."""
    k, lower, upper = slack.shape[1], -np.inf, np.inf
    if form == "split":
        X, lower = np.c_[X, -X], 0
    elif form == "boxed":
        lower, upper = -1e15, 1e15
    n = X.shape[1]
    return ipmpy.LP(
        np.r_[np.zeros(n), np.ones(k)],
        A=np.block([[X, -slack], [-X, -slack]]),
        row_upper=np.r_[y, -y],
        lower=np.r_[np.full(n, lower), np.zeros(k)],
        upper=np.r_[np.full(n, upper), np.full(k, np.inf)],
    )


def _fit_over_times(rng, slack_of):
    raw, centred, y = _features(rng)
    slack, form = slack_of(len(y)), rng.choice(["free", "free", "split", "boxed"])
    return optimal(_fit(raw, y, slack, form), by_highs(_fit(centred, y, slack, "free")))


@family
def minimax_over_times(rng):
    return _fit_over_times(rng, lambda m: np.ones((m, 1)))


@family
def l1_over_times(rng):
    return _fit_over_times(rng, np.eye)


@family
def dual_of_l1_over_times(rng):
    raw, centred, y = _features(rng)
    problems = (
        ipmpy.LP(y, A=X.T, row_lower=0, row_upper=0, lower=-1, upper=1) for X in (raw, centred)
    )
    return optimal(next(problems), by_highs(next(problems)))


@family
def ill_conditioned_equations(rng):
    """Small integers, mixed so that the last row differs little from a sum of the others."""
    m = rng.integers(3, 12)
    A, x = rng.integers(-5, 6, (m, 2 * m)), rng.integers(0, 5, 2 * m)
    B, s = rng.integers(-2, 3, (2, 2 * m)), rng.integers(1, 4, 2 * m) * (x == 0)
    c = A.T @ rng.integers(-3, 4, m) + s - B.T @ B @ x
    A[-1] += 10 ** rng.integers(5, 11) * rng.integers(1, 4, m - 1) @ A[:-1]
    problem = ipmpy.QP(B.T @ B, c, A=A, row_lower=A @ x, row_upper=A @ x)
    return optimal(problem, c @ x + (B @ x) @ (B @ x) / 2, 1 + abs(c) @ x)


@family
def least_squares_over_times(rng):
    raw, centred, y = _features(rng)
    m, n = raw.shape
    Q = np.diag(np.r_[np.zeros(n), np.ones(m)])
    problem = ipmpy.QP(
        Q, np.zeros(n + m), A=np.c_[raw, np.eye(m)], row_lower=y, row_upper=y, lower=None
    )
    return optimal(problem, np.linalg.lstsq(centred, y)[1][0] / 2)


# Hessians


@family
def nearly_symmetric(rng):
    n = rng.integers(2, 30)
    X = rng.normal(size=(3 * n, n)).astype(np.float32)
    P = (X.T * rng.random(3 * n).astype(np.float32)) @ X
    if rng.random() < 0.5:
        P = np.linalg.inv(P) @ P @ np.linalg.inv(P)
    target, Q = rng.normal(size=n), (P.astype(float) + P.T) / 2
    return optimal(ipmpy.QP(P, -Q @ target, lower=None), -target @ Q @ target / 2)


@family
def rounded_covariance(rng):
    """Fewer days than assets. Rounding moves the least variance by at most half a last place."""
    assets = rng.integers(10, 70)
    days, (scale, decimals) = (
        rng.integers(5, assets),
        [(1, 8), (1, 7), (252, 4), (252, 5), (1e4, 2)][rng.integers(5)],
    )
    returns = 0.01 * (rng.normal(size=(days, 1)) + rng.normal(size=(days, assets)))
    exact = scale * np.cov((returns * 10 ** rng.uniform(-0.5, 0.5, assets)).T)
    x = rng.dirichlet(np.ones(assets)) * (rng.random(assets) < 0.3) + np.eye(assets)[0]
    x /= x.sum()
    c = exact.diagonal().mean() * rng.random(assets) * (x == 0) - exact @ x
    problem = ipmpy.QP(exact.round(decimals), c, A=np.ones((1, assets)), row_lower=1, row_upper=1)
    return optimal(problem, c @ x + x @ exact @ x / 2, 2e6 * 10.0**-decimals)


@family
def convex_on_the_equations(rng):
    n = rng.integers(3, 20)
    m = rng.integers(1, n - 1)
    A = rng.normal(size=(m, n))
    fixed = rng.random() < 0.4
    lines = np.r_[A, np.eye(n)[:1]] if fixed else A
    B = rng.normal(size=(n if rng.random() < 0.6 else rng.integers(1, n), n))
    coupling = lines.T @ rng.normal(0, 3, lines.shape)
    Q = B.T @ B + coupling + coupling.T - 5 * lines.T @ lines
    assert np.linalg.eigvalsh(null_space(lines).T @ Q @ null_space(lines)).min() > -1e-9
    x = rng.normal(size=n)
    s = rng.random(n) * (rng.random(n) < 0.3)
    lower, upper = np.where(s > 0, x, x - 5), x + 5
    if fixed:
        lower[0] = upper[0] = x[0]
    c, sense = A.T @ rng.normal(size=m) + s - Q @ x, rng.choice([-1, 1])
    problem = ipmpy.QP(
        sense * Q, sense * c, A=A, row_lower=A @ x, row_upper=A @ x, lower=lower, upper=upper,
        maximize=bool(sense < 0),
    )  # fmt: skip
    return optimal(problem, sense * (c @ x + x @ Q @ x / 2), 1 + abs(c) @ abs(x))


# Solutions that lie far out


@family
def singular_at_big_m(rng):
    """The direction of all ones is flat, and the objective falls along it up to a huge bound."""
    n, big = rng.integers(2, 15), 10.0 ** rng.integers(8, 11)
    R = rng.integers(-3, 4, (rng.integers(1, n), n)).astype(float)
    R[:, 0] = -R[:, 1:].sum(axis=1)
    below = np.r_[0, rng.integers(1, 9, n - 1)]
    problem = ipmpy.QP(R.T @ R, R.T @ R @ below - np.eye(n)[0], upper=big)
    return optimal(problem, -big - (R @ below) @ (R @ below) / 2)


@family
def unstable_control(rng):
    """The state outgrows its soft limits even under full braking, which is therefore best."""
    steps, growth = rng.integers(10, 70), rng.uniform(1.05, 1.3)
    rest = 1 / (growth - 1)
    start, penalty = rest + rng.uniform(1, 20), 10.0 ** rng.integers(2, 8)
    eye, zero, free = np.eye(steps), np.zeros((steps, steps)), np.full(steps, np.inf)
    motion = eye - growth * np.eye(steps, k=-1)
    b, one, weights = growth * start * eye[0], np.ones(steps), np.repeat([0.1, 1, penalty], steps)
    problem = ipmpy.QP(
        np.diag(weights),
        np.zeros(3 * steps),
        A=np.block([[-eye, motion, zero], [zero, eye, -eye], [zero, -eye, -eye]]),
        row_lower=np.r_[b, -free, -free],
        row_upper=np.r_[b, 2 * one, 2 * one],
        lower=np.r_[-one, -free, 0 * one],
        upper=np.r_[one, free, free],
    )
    states = rest + (start - rest) * growth ** np.arange(1, steps + 1)
    return optimal(problem, weights @ np.r_[one, states, states - 2] ** 2 / 2)
