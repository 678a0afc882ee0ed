"""The four problem classes."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Iterable
from math import inf
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ipmcore.base.matrix import Csc
from ipmcore.model import Model, Vector
from ipmpy import arrays
from ipmpy.errors import InputError, suggestion
from ipmpy.labels import Columns, Labelled

SYMMETRY_TOLERANCE = 1e-9  # relative to the diagonal; smaller differences are rounding noise


class Problem(Labelled):
    """What every class shares: row_lower <= Ax <= row_upper and lower <= x <= upper.

    A problem copies its data and shows it under the constructor's names: vectors as float64
    arrays, matrices as SciPy CSC arrays. A lower bound of None, or of -1e20 or less, is infinite,
    and so is an upper bound of None, or of 1e20 or more.
    """

    A: sp.csc_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    offset: float
    maximize: bool
    name: str

    def __init__(self, **data: Any) -> None:
        vars(self).update(data)
        self._normalise(own=True)

    @property
    def n_rows(self) -> int:
        """The number of constraints."""
        return self.A.shape[0]

    @property
    def n_cols(self) -> int:
        """The number of variables."""
        return self.A.shape[1]

    def replace(self, **changes: Any) -> Self:
        """A copy with some of the constructor's arguments changed."""
        known = inspect.signature(type(self)).parameters
        for key in changes.keys() - known.keys():
            raise InputError(f"unknown argument {key!r}. {suggestion(key, known)}")
        result = copy.copy(self)
        vars(result).update(changes)
        result._normalise(own=True)
        return result

    def checked(self) -> Self:
        """A view that is checked again, since the attributes may have been edited."""
        result = copy.copy(self)
        result._normalise(own=False)
        return result

    def to_model(self) -> Model:
        """The core's view of this problem, as a minimisation. Not part of the public API."""
        c, H = self._objective_terms()
        sense = -1.0 if self.maximize else 1.0
        return Model(
            c=sense * c,
            A=Csc.from_scipy(self.A),
            row_lower=self.row_lower,
            row_upper=self.row_upper,
            lower=self.lower,
            upper=self.upper,
            H=None if H is None or not H.nnz else Csc.from_scipy(-H if self.maximize else H),
            offset=sense * self.offset,
        )

    def __repr__(self) -> str:
        title = f"{type(self).__name__} {self.name!r}" if self.name else type(self).__name__
        sense = "maximise, " if self.maximize else ""
        size = f"{self.n_rows:,} rows, {self.n_cols:,} columns, {self.A.nnz:,} nonzeros"
        if isinstance(self, QP):
            size += f", {self.Q.nnz:,} in Q"
        return f"<{title}: {sense}{size}>"

    def _facts(self) -> dict[str, str]:
        return {"Problem": repr(self)[1:-1]}

    def _tables(self) -> dict[str, Columns]:
        linear: Columns = {key: vars(self)[key] for key in ("c", "q") if key in vars(self)}
        return {
            "columns": {**linear, "lower": self.lower, "upper": self.upper},
            "rows": {"row_lower": self.row_lower, "row_upper": self.row_upper},
        }

    def _objective_terms(self) -> tuple[Vector, sp.csc_array | None]:
        """The vector c and the matrix H of F(x) = c + Hx."""
        raise NotImplementedError

    def _normalise_objective(self, own: bool) -> int:
        """Check and convert the objective's data, and return the number of variables."""
        raise NotImplementedError

    def _normalise(self, own: bool) -> None:
        n = self._normalise_objective(own)
        self.A = sp.csc_array((0, n)) if self.A is None else arrays.matrix(self.A, "A", n, own)
        m = self.A.shape[0]
        self.row_lower, self.row_upper = arrays.bounds(self.row_lower, self.row_upper, m, "row_")
        self.lower, self.upper = arrays.bounds(self.lower, self.upper, n)
        self.offset = arrays.finite_scalar(self.offset, "offset")
        if not isinstance(self.maximize, int | np.bool_):
            raise InputError(f"maximize must be True or False, not {self.maximize!r}")
        self.maximize, self.name = bool(self.maximize), str(self.name)
        self.row_names = arrays.names(self.row_names, "row_names", m)
        self.col_names = arrays.names(self.col_names, "col_names", n)


class LP(Problem):
    """Minimise (or maximise) offset + c'x.

    Args:
        c: The costs.
        A: The constraint matrix: nested lists, an array or any SciPy sparse format.
        row_lower, row_upper: Bounds on Ax; equal bounds make an equation. Scalars broadcast.
        lower, upper: Bounds on x.
        offset: The objective's constant.
        maximize: Whether to maximise.
        name, row_names, col_names: Names for messages, files and results.
    """

    c: Vector

    def __init__(
        self,
        c: ArrayLike,
        *,
        A: Any = None,
        row_lower: ArrayLike = -inf,
        row_upper: ArrayLike = inf,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = inf,
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        row_names: Iterable[str] | None = None,
        col_names: Iterable[str] | None = None,
    ) -> None:
        super().__init__(**_arguments(locals()))

    @classmethod
    def standard(cls, c: ArrayLike, A: Any, b: ArrayLike) -> Self:
        """Minimise c'x subject to Ax = b and x >= 0."""
        A = arrays.matrix(A, "A", len(arrays.vector(c, "c")))
        b = arrays.finite_vector(b, "b", A.shape[0])
        return cls(c, A=A, row_lower=b, row_upper=b)

    def _objective_terms(self) -> tuple[Vector, None]:
        return self.c, None

    def _normalise_objective(self, own: bool) -> int:
        length = None
        if np.isscalar(self.c) and self.A is not None:
            length = arrays.matrix(self.A, "A").shape[1]
        self.c = arrays.finite_vector(self.c, "c", length, own)
        return len(self.c)


class QP(Problem):
    """Minimise offset + c'x + x'Qx/2, or maximise it if it is concave.

    Q is the whole symmetric matrix. The other arguments are those of `LP`.
    """

    Q: sp.csc_array
    c: Vector

    def __init__(
        self,
        Q: Any,
        c: ArrayLike,
        *,
        A: Any = None,
        row_lower: ArrayLike = -inf,
        row_upper: ArrayLike = inf,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = inf,
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        row_names: Iterable[str] | None = None,
        col_names: Iterable[str] | None = None,
    ) -> None:
        super().__init__(**_arguments(locals()))

    def _objective_terms(self) -> tuple[Vector, sp.csc_array]:
        return self.c, self.Q

    def _normalise_objective(self, own: bool) -> int:
        self.Q = _symmetric(_square(self.Q, "Q", own))
        self.c = arrays.finite_vector(self.c, "c", self.Q.shape[0], own)
        return len(self.c)


class LCP(Problem):
    """Find x >= 0 with s = Mx + q >= 0 and x's = 0.

    Other bounds give the mixed LCP: s is nonnegative where x is at `lower`, nonpositive where
    it is at `upper`, and zero between. M need not be symmetric.
    """

    M: sp.csc_array
    q: Vector

    def __init__(
        self,
        M: Any,
        q: ArrayLike,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = inf,
        name: str = "",
        col_names: Iterable[str] | None = None,
    ) -> None:
        no_rows = {"A": None, "row_lower": None, "row_upper": None, "row_names": None}
        super().__init__(M=M, q=q, lower=lower, upper=upper, name=name, col_names=col_names,
                         offset=0.0, maximize=False, **no_rows)  # fmt: skip

    def __repr__(self) -> str:
        title = f"LCP {self.name!r}" if self.name else "LCP"
        return f"<{title}: {self.n_cols:,} variables, {self.M.nnz:,} nonzeros>"

    def _objective_terms(self) -> tuple[Vector, sp.csc_array]:
        return self.q, self.M

    def _normalise_objective(self, own: bool) -> int:
        self.M = _square(self.M, "M", own)
        self.q = arrays.finite_vector(self.q, "q", self.M.shape[0], own)
        return len(self.q)


class LCCO(Problem):
    """Minimise a smooth convex function, or maximise a concave one, under linear constraints.

    Args:
        fun: x -> the value. Like the other two, it is called strictly inside the bounds only.
        jac: x -> the gradient.
        hess: x -> the Hessian: a dense or sparse matrix, or a vector for a diagonal one.
        n: The number of variables, where neither A nor a bound shows it.

    The other arguments are those of `LP`.
    """

    fun: Callable[[Vector], float]
    jac: Callable[[Vector], ArrayLike]
    hess: Callable[[Vector], Any]
    n: int

    def __init__(
        self,
        fun: Callable[[Vector], float],
        jac: Callable[[Vector], ArrayLike],
        hess: Callable[[Vector], Any],
        *,
        n: int | None = None,
        A: Any = None,
        row_lower: ArrayLike = -inf,
        row_upper: ArrayLike = inf,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = inf,
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        row_names: Iterable[str] | None = None,
        col_names: Iterable[str] | None = None,
    ) -> None:
        super().__init__(**_arguments(locals()))

    def _objective_terms(self) -> tuple[Vector, None]:
        return np.zeros(self.n), None

    def _normalise_objective(self, own: bool) -> int:
        for key in ("fun", "jac", "hess"):
            if not callable(getattr(self, key)):
                raise InputError(f"{key} must be callable")
        if self.n is None:
            self.n = self._size_from_constraints()
        if not isinstance(self.n, int | np.integer) or not 0 <= self.n <= arrays.MAX_DIMENSION:
            raise InputError(f"n must be the number of variables, not {self.n!r}")
        self.n = int(self.n)
        return self.n

    def _size_from_constraints(self) -> int:
        if self.A is not None:
            return arrays.matrix(self.A, "A").shape[1]
        for key in ("lower", "upper"):
            bound = arrays.real_array(getattr(self, key), key)
            if bound.ndim:
                return bound.size
        raise InputError("n is needed, because neither A nor a bound gives the number of variables")


def _arguments(local_variables: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in local_variables.items() if key not in ("self", "__class__")
    }


def _square(values: Any, name: str, own: bool) -> sp.csc_array:
    result = arrays.matrix(values, name, copy=own)
    if result.shape[0] != result.shape[1]:
        raise InputError(f"{name} must be square, but has shape {result.shape}")
    return result


def _symmetric(Q: sp.csc_array) -> sp.csc_array:
    """Q itself, or its symmetric part where the two differ by rounding only."""
    mirror = Csc.from_scipy(Q).transpose()
    if all(
        np.array_equal(getattr(Q, k), getattr(mirror, k)) for k in ("indptr", "indices", "data")
    ):
        return Q
    difference = (Q - Q.T).tocoo()
    root = np.sqrt(np.abs(Q.diagonal()))
    allowed = SYMMETRY_TOLERANCE * root[difference.row] * root[difference.col]
    excess = np.abs(difference.data) - allowed
    if excess.max() > 0:
        i, j = difference.row[excess.argmax()], difference.col[excess.argmax()]
        raise InputError(
            f"Q is not symmetric: Q[{i}, {j}] is {Q[i, j]:g} but Q[{j}, {i}] is {Q[j, i]:g}. "
            "Pass the whole matrix, not one triangle."
        )
    return arrays.matrix((Q + Q.T) / 2, "Q")
