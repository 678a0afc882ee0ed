"""Ipopt from the casadi wheel, through its C interface, which calls the LCCO's own functions."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from ipmpy import LCCO

from .models import Array

INDEX, NUMBER, POINTER, FLAG = ctypes.c_int, ctypes.c_double, ctypes.c_void_p, ctypes.c_bool
_AT = (INDEX, POINTER, FLAG)
_ENTRIES = (INDEX, POINTER, POINTER, POINTER, POINTER)
VALUE = ctypes.CFUNCTYPE(FLAG, *_AT, POINTER, POINTER)
ROWS = ctypes.CFUNCTYPE(FLAG, *_AT, INDEX, POINTER, POINTER)
JACOBIAN = ctypes.CFUNCTYPE(FLAG, *_AT, INDEX, *_ENTRIES)
HESSIAN = ctypes.CFUNCTYPE(FLAG, *_AT, NUMBER, INDEX, POINTER, FLAG, *_ENTRIES)
SOLVED = (0, 1)  # to the desired or to the acceptable tolerance
CONSTANT_ROWS = {"jac_c_constant": "yes", "jac_d_constant": "yes"}


@cache
def library() -> ctypes.CDLL:
    spec = find_spec("casadi")
    if spec is None or spec.origin is None:
        raise ImportError("Ipopt comes from the casadi wheel: pip install casadi")
    folder = Path(spec.origin).parent
    ipopt = ctypes.CDLL(str(min([*folder.glob("libipopt.so*"), *folder.glob("libipopt*.dylib")])))
    ipopt.CreateIpoptProblem.restype = POINTER
    return ipopt


def solve(problem: LCCO, guess: Array, limit: float) -> Array | None:
    """With exact sparse derivatives, and with bounds that are not relaxed, as logarithms need."""
    ipopt, n, m, A = library(), problem.n, problem.n_rows, sp.csr_array(problem.A)
    entries = A.tocoo()
    pattern, hessian = _lower_triangle(problem, guess)

    def at(x: int) -> Array:
        return _view(x, n).copy()

    def jacobian(_n, x, _new, _m, size, rows, columns, out, _data):
        return _store(out, entries.data) if out else _store_pattern(rows, columns, entries.coords)

    def lagrangian(_n, x, _new, weight, _m, _y, _new_y, size, rows, columns, out, _data):
        if not out:
            return _store_pattern(rows, columns, pattern)
        return _store(out, weight * hessian(at(x)))

    callbacks = (
        VALUE(lambda _n, x, _new, out, _data: _store(out, np.array([problem.fun(at(x))]))),
        ROWS(lambda _n, x, _new, _m, out, _data: m == 0 or _store(out, A @ _view(x, n))),
        VALUE(lambda _n, x, _new, out, _data: _store(out, problem.jac(at(x)))),
        JACOBIAN(jacobian),
        HESSIAN(lagrangian),
    )
    x = np.array(guess, float)
    sides = problem.lower, problem.upper, problem.row_lower, problem.row_upper
    bounds = [np.ascontiguousarray(side).ctypes for side in sides]
    rows = bounds[2:] if m else (None, None)
    sizes = entries.nnz, len(pattern[0])
    handle = POINTER(ipopt.CreateIpoptProblem(n, *bounds[:2], m, *rows, *sizes, 0, *callbacks))
    ipopt.AddIpoptIntOption(handle, b"print_level", 0)
    ipopt.AddIpoptNumOption(handle, b"bound_relax_factor", NUMBER(0))
    ipopt.AddIpoptNumOption(handle, b"max_cpu_time", NUMBER(limit))
    for name, value in {"sb": "yes", **CONSTANT_ROWS}.items():
        ipopt.AddIpoptStrOption(handle, name.encode(), value.encode())
    status = ipopt.IpoptSolve(handle, x.ctypes, *[None] * 6)
    ipopt.FreeIpoptProblem(handle)
    return x if status in SOLVED else None


def _lower_triangle(problem: LCCO, guess: Array) -> tuple[Any, Callable[[Array], Array]]:
    """The pattern of the Hessian, and a function for its values."""
    H = problem.hess(guess)
    if H.ndim == 1:
        return (np.arange(problem.n),) * 2, problem.hess
    pattern = sp.tril(H).coords if sp.issparse(H) else np.tril_indices(problem.n)
    return pattern, lambda x: problem.hess(x)[pattern]


def _view(address: int, length: int, kind: Any = NUMBER) -> Any:
    return np.frombuffer((kind * length).from_address(address), kind)


def _store(address: int, values: Array) -> bool:
    """False tells Ipopt that the point lies outside the domain."""
    _view(address, len(values))[:] = values
    return bool(np.isfinite(values).all())


def _store_pattern(rows: int, columns: int, pattern: Any) -> bool:
    for address, indices in zip((rows, columns), pattern, strict=True):
        if len(indices):
            _view(address, len(indices), INDEX)[:] = indices
    return True
