"""Seeded families of LCPs. Each has a solution."""

import numpy as np
import scipy.sparse as sp

import ipmpy


def residual(problem, x):
    """The natural residual, over the largest entry of q."""
    step = x - np.clip(x - (problem.M @ x + problem.q), problem.lower, problem.upper)
    return np.abs(step).max() / np.abs(problem.q).max()


def planted_q(rng, M):
    x = rng.uniform(1, 5, len(M)) * (rng.random(len(M)) < 0.5)
    return (x == 0) * rng.uniform(1, 5, len(M)) - M @ x


def monotone_matrix(kind, n, rng):
    B, C = rng.normal(size=(2, n, n)) / np.sqrt(n)
    constraints = np.zeros((n, n))
    constraints[: n // 3, n // 3 :] = B[: n // 3, n // 3 :]
    return {
        "definite": B @ B.T + 0.1 * np.eye(n),
        "singular": B[:, : n // 2] @ B[:, : n // 2].T,
        "unsymmetric": B @ B.T + C - C.T,
        "skew": constraints - constraints.T,
        "drift": 2.01 * np.eye(n) - 1.5 * np.eye(n, k=1) - 0.5 * np.eye(n, k=-1),
    }[kind]


def csizmadia(n, seed):
    """A P-matrix whose handicap grows exponentially."""
    M = np.eye(n) - np.tri(n, k=-1)
    return ipmpy.LCP(M, planted_q(np.random.default_rng(seed), M))


def game(moves, seed):
    """The Nash equilibria of two players with positive losses."""
    A, B = np.random.default_rng(seed).uniform(1, 10, (2, moves, moves))
    return ipmpy.LCP(np.block([[0 * A, A], [B, 0 * B]]), -np.ones(2 * moves))


def friction(bodies, seed):
    """A chain of bodies with three redundant contacts each and four directions of friction."""
    rng, contacts = np.random.default_rng(seed), 3 * bodies
    links = sp.kron(sp.eye(bodies) - sp.eye(bodies, k=-1), np.ones((9, 6))).toarray()
    J = (links * rng.normal(size=links.shape)).reshape(contacts, 3, -1)
    tangents = np.concatenate([J[:, 1:], -J[:, 1:]], axis=1).reshape(4 * contacts, -1)
    J, E = np.vstack([J[:, 0], tangents]), np.kron(np.eye(contacts), np.ones((4, 1)))
    slides = np.vstack([np.zeros((contacts, contacts)), E])
    cone = np.hstack([0.8 * np.eye(contacts), -E.T, np.zeros((contacts, contacts))])
    q = np.r_[J @ rng.normal(size=6 * bodies), np.zeros(contacts)]
    return ipmpy.LCP(np.vstack([np.hstack([J @ J.T, slides]), cone]), q)


def indefinite(n, seed):
    """A mixed LCP of no class, with free, bounded and boxed variables."""
    rng = np.random.default_rng(seed)
    M, x, kind = rng.normal(size=(n, n)), rng.integers(0, 3, n), rng.integers(0, 3, n)
    lower, upper = np.where(kind == 0, -np.inf, 0), np.where(kind == 2, 2, np.inf)
    return ipmpy.LCP(M, 1.0 * (x == lower) - (x == upper) - M @ x, lower=lower, upper=upper)


def transport(n, seed):
    """The optimality conditions of a transportation LP, whose equations are dependent."""
    rng = np.random.default_rng(seed)
    A = sp.vstack([sp.kron(sp.eye(n), np.ones((1, n))), sp.kron(np.ones((1, n)), sp.eye(n))])
    q = np.r_[rng.integers(1, 9, n * n), -A @ rng.integers(0, 3, n * n)]
    lower = np.r_[np.zeros(n * n), np.full(2 * n, -np.inf)]
    return ipmpy.LCP(sp.bmat([[None, -A.T], [A, None]]), q, lower=lower)
