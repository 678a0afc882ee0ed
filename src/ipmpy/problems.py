"""The four problem classes."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from functools import cache
from math import inf
from typing import Any, ClassVar, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ipmcore.base.algebra import asymmetry, count_nonzeros, symmetric_part, zero_matrix
from ipmcore.base.matrix import Matrix
from ipmcore.model import Vector
from ipmcore.model.model import Model, Unclean
from ipmpy import arrays
from ipmpy._callables import Callables
from ipmpy.errors import InputError, UnknownAttributeError, out_of_memory, suggestion
from ipmpy.labels import Columns, Labelled

# Beside the diagonal, what rounding may leave between Q and Q': of any matrix, and of one that has
# entries in both triangles, such as an inverse in single precision.
SYMMETRY_TOLERANCE = 1e-9
ROUNDED_SYMMETRY = 1e-3
SIMILAR_NAMES = 0.8  # by difflib's ratio
_OTHER_SOLVERS_NAMES = {"b", "lb", "ub", "bounds", "rhs", "sense", "minimize", "P", "H", "G", "h"}
_BOOLEANS = (int, np.bool_)
_PLAIN = {"offset": 0.0, "maximize": False, "name": "", "row_names": None, "col_names": None}


class _SparseView:
    """A matrix of a problem, which becomes a SciPy array when it is first asked for.

    Until then the core's copy cannot have been edited, so no solve needs to check it again.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, problem: Any, owner: type | None = None) -> sp.csc_array:
        if problem is None:
            return self
        matrix = problem._matrices.get(self.name)
        if matrix is not None:
            problem._data.setdefault(self.name, matrix.to_scipy())
            problem._matrices.pop(self.name, None)
        return problem._data[self.name]


class Problem(Labelled):
    """What every class shares: row_lower <= Ax <= row_upper and lower <= x <= upper.

    A problem copies its data and shows it under the constructor's names: vectors as float64
    arrays, matrices as SciPy CSC arrays. A lower bound of None, or of -1e20 or less, is infinite,
    and so is an upper bound of None, or of 1e20 or more.
    """

    __slots__ = ("_matrices",)
    _matrices: dict[str, Matrix]  # those that are not among the attributes
    _linear: ClassVar[str] = "c"  # the names of c and H in F(x) = c + Hx
    _quadratic: ClassVar[str] = ""

    _data: Any = vars(Labelled)["__dict__"]  # the attributes, without making SciPy arrays

    A: sp.csc_array = _SparseView()
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    offset: float
    maximize: bool
    name: str

    def __init__(self, **data: Any) -> None:
        self._load(data, {})
        self._normalise()

    @property
    def n_rows(self) -> int:
        """The number of constraints."""
        return self._shape()[0]

    @property
    def n_cols(self) -> int:
        """The number of variables."""
        return self._shape()[1]

    def replace(self, **changes: Any) -> Self:
        """A copy with some of the constructor's arguments changed."""
        kind: type = type(self)
        known = _parameters(kind)
        for key in changes:
            if key not in known:
                raise InputError(f"unknown argument {key!r}. {suggestion(key, known)}")
        result = object.__new__(type(self))
        result._load(self._data | changes, self._matrices.copy())
        result._normalise()
        return result

    def checked(self) -> Self:
        """A copy that is checked again, since the attributes may have been edited."""
        return self.replace()

    def to_model(self) -> Model:
        """The core's view of this problem, as a minimisation. Not part of the public API."""
        return self._with_model()[1]

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        """`vars(problem)` shows the matrices too."""
        for name in list(self._matrices):
            getattr(self, name)
        return self._data

    def __setattr__(self, name: str, value: Any) -> None:
        """A solve would silently ignore a mistyped name. Any other is the user's to add."""
        if name[0] != "_" and name not in self._data and type(self).__module__ == __name__:
            _refuse_mistyped(name, type(self))
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {name: matrix.to_scipy() for name, matrix in self._matrices.items()} | self._data

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._load(state, {})

    def __repr__(self) -> str:
        title = f"{type(self).__name__} {self.name!r}" if self.name else type(self).__name__
        sense = "maximise, " if self.maximize else ""
        size = f"{self.n_rows:,} rows, {self.n_cols:,} columns, {self._nonzeros('A'):,} nonzeros"
        if isinstance(self, QP):
            size += f", {self._nonzeros('Q'):,} in Q"
        return f"<{title}: {sense}{size}>"

    def _facts(self) -> dict[str, str]:
        return {"Problem": repr(self)[1:-1]}

    def _tables(self) -> dict[str, Columns]:
        linear: Columns = {key: self._data[key] for key in ("c", "q") if key in self._data}
        return {
            "columns": {**linear, "lower": self.lower, "upper": self.upper},
            "rows": {"row_lower": self.row_lower, "row_upper": self.row_upper},
        }

    def _construct(self, arguments: dict[str, Any]) -> None:
        """From the local variables of a constructor."""
        self._load(arguments, {})
        del self._data["self"]
        self._normalise()

    def _load(self, data: dict[str, Any], matrices: dict[str, Matrix]) -> None:
        self._data.update(data)
        object.__setattr__(self, "_matrices", matrices)

    def _shape(self) -> tuple[int, int]:
        A = self._matrices.get("A")
        return self.A.shape if A is None or "A" in self._data else (A.n_rows, A.n_cols)

    def _nonzeros(self, name: str) -> int:
        matrix = self._matrices.get(name)
        if matrix is None or name in self._data:
            return getattr(self, name).nnz
        return count_nonzeros(matrix)

    def _size(self) -> int:
        """How many numbers it holds."""
        entries = sum(matrix.nnz for matrix in self._matrices.values())
        return entries + sum(getattr(value, "size", 0) for value in self._data.values())

    def _with_model(self) -> tuple[Self, Model]:
        """This problem, or a checked copy if it may have been edited, and its model."""
        matrices, data = self._matrices.copy(), self._data
        if "A" not in data and self._quadratic not in data and type(self.maximize) is bool:
            try:
                model = self._model(matrices, True)
                rows, columns = self.row_names, self.col_names
                if (rows is None or (type(rows) is list and len(rows) == model.m)) and (
                    columns is None or (type(columns) is list and len(columns) == model.n)
                ):
                    return self, model
            except (Unclean, TypeError):
                pass
        checked = self.checked()
        return checked, checked._model(checked._matrices, False)

    def _model(self, matrices: dict[str, Matrix], screen: bool) -> Model:
        return Model(
            self._data[self._linear],
            matrices["A"],
            self.row_lower,
            self.row_upper,
            self.lower,
            self.upper,
            matrices.get(self._quadratic),
            self.offset,
            self.maximize,
            self._quadratic == "M",
            None,
            screen,
        )

    def _normalise_objective(self, data: dict[str, Any]) -> int:
        """Check and convert the objective's data, and return the number of variables."""
        raise NotImplementedError

    def _normalise(self) -> None:
        """Replace each attribute by a checked copy, and give the matrices to the core."""
        data, matrices = self._data, self._matrices
        try:
            n = self._normalise_objective(data)
            A = data.pop("A") if "A" in data else matrices["A"]
            A = matrices["A"] = zero_matrix(0, n) if A is None else arrays.compiled(A, "A", n)
            m, sides = A.n_rows, ("row_lower", "row_upper")
            rows = arrays.bounds(data["row_lower"], data["row_upper"], m, sides)
            data["row_lower"], data["row_upper"] = rows
            data["lower"], data["upper"] = arrays.bounds(data["lower"], data["upper"], n)
        except MemoryError as error:
            raise out_of_memory(error) from None
        data["offset"] = arrays.finite_scalar(data["offset"], "offset")
        if not isinstance(data["maximize"], _BOOLEANS):
            raise InputError(f"maximize must be True or False, not {data['maximize']!r}")
        data["maximize"], data["name"] = bool(data["maximize"]), str(data["name"])
        data["row_names"] = arrays.names(data["row_names"], "row_names", m)
        data["col_names"] = arrays.names(data["col_names"], "col_names", n)

    def _given_columns(self, data: dict[str, Any]) -> int | None:
        """The width of A, where there is one."""
        A = data["A"] if "A" in data else self._matrices["A"]
        return None if A is None else arrays.compiled(A, "A").n_cols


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
        self._construct(locals())

    @classmethod
    def standard(cls, c: ArrayLike, A: Any, b: ArrayLike) -> Self:
        """Minimise c'x subject to Ax = b and x >= 0."""
        A = arrays.compiled(A, "A", len(arrays.vector(c, "c")))
        b = arrays.finite_vector(b, "b", A.n_rows)
        return cls(c, A=A, row_lower=b, row_upper=b)

    def _normalise_objective(self, data: dict[str, Any]) -> int:
        c = data["c"]
        length = self._given_columns(data) if type(c) is not np.ndarray and np.isscalar(c) else None
        data["c"] = arrays.finite_vector(c, "c", length)
        return len(data["c"])


class QP(Problem):
    """Minimise offset + c'x + x'Qx/2, or maximise it if it is concave.

    Q is the whole symmetric matrix. The other arguments are those of `LP`.
    """

    _quadratic = "Q"
    Q: sp.csc_array = _SparseView()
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
        self._construct(locals())

    @classmethod
    def _of_checked(cls, Q: Matrix, c: Vector, A: Matrix, *bounds: Vector) -> Self:
        """From the outcome of `arrays`, with the bounds of the rows and then of x."""
        problem = object.__new__(cls)
        problem._load(_PLAIN, {"Q": _symmetric(Q), "A": A})
        data = problem._data
        data["c"], data["row_lower"], data["row_upper"], data["lower"], data["upper"] = c, *bounds
        return problem

    def _normalise_objective(self, data: dict[str, Any]) -> int:
        if "Q" in data:
            self._matrices["Q"] = _symmetric(_square(data.pop("Q"), "Q"))
        n = self._matrices["Q"].n_rows
        data["c"] = arrays.finite_vector(data["c"], "c", n)
        return n


_NO_ROWS = {
    "A": None, "row_lower": None, "row_upper": None, "row_names": None,
    "offset": 0.0, "maximize": False,
}  # fmt: skip


class LCP(Problem):
    """Find x >= 0 with s = Mx + q >= 0 and x's = 0.

    Other bounds give the mixed LCP: s is nonnegative where x is at `lower`, nonpositive where
    it is at `upper`, and zero between. M need not be symmetric.
    """

    _linear, _quadratic = "q", "M"
    M: sp.csc_array = _SparseView()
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
        self._construct(locals() | _NO_ROWS)

    def __repr__(self) -> str:
        title = f"LCP {self.name!r}" if self.name else "LCP"
        return f"<{title}: {self.n_cols:,} variables, {self._nonzeros('M'):,} nonzeros>"

    def _normalise_objective(self, data: dict[str, Any]) -> int:
        if "M" in data:
            self._matrices["M"] = _square(data.pop("M"), "M")
        n = self._matrices["M"].n_rows
        data["q"] = arrays.finite_vector(data["q"], "q", n)
        return n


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
        self._construct(locals())

    def _with_model(self) -> tuple[Self, Model]:
        """The functions may edit the problem while it is being solved, so it is always copied."""
        checked = self.checked()
        bounds = checked.row_lower, checked.row_upper, checked.lower, checked.upper
        return checked, Model(
            np.zeros(checked.n),
            checked._matrices["A"],
            *bounds,
            offset=checked.offset,
            maximize=checked.maximize,
            callables=Callables(checked),
        )

    def _normalise_objective(self, data: dict[str, Any]) -> int:
        for key in ("fun", "jac", "hess"):
            if not callable(data[key]):
                raise InputError(f"{key} must be callable")
        n = self._size_from_constraints(data) if data["n"] is None else data["n"]
        if not isinstance(n, int | np.integer) or not 0 <= n <= arrays.MAX_DIMENSION:
            raise InputError(f"n must be the number of variables, not {n!r}")
        data["n"] = int(n)
        return data["n"]

    def _size_from_constraints(self, data: dict[str, Any]) -> int:
        if (n := self._given_columns(data)) is not None:
            return n
        for key in ("lower", "upper"):
            bound = arrays.real_array(data[key], key)
            if bound.ndim:
                return bound.size
        raise InputError("n is needed, because neither A nor a bound gives the number of variables")


@cache
def _parameters(kind: type) -> dict[str, Any]:
    return dict(inspect.signature(kind).parameters)


def _refuse_mistyped(name: str, kind: type) -> None:
    from difflib import get_close_matches

    known = _parameters(kind)
    if name in known or name == "A":
        return
    nearest = get_close_matches(name.lower(), {key.lower() for key in known}, 1, SIMILAR_NAMES)
    if nearest or name in _OTHER_SOLVERS_NAMES:
        raise UnknownAttributeError(
            f"{kind.__name__} has no attribute {name!r}. {suggestion(name, known)}"
        )


def _square(values: Any, name: str) -> Matrix:
    result = arrays.compiled(values, name)
    if result.n_rows != result.n_cols:
        raise InputError(f"{name} must be square, but has shape {(result.n_rows, result.n_cols)}")
    return result


def _symmetric(Q: Matrix) -> Matrix:
    """Q itself, or its symmetric part where the two differ by rounding only."""
    defect = asymmetry(Q)
    if defect <= SYMMETRY_TOLERANCE:
        return symmetric_part(Q) if defect else Q
    whole = Q.to_scipy()
    difference, entries = abs(whole - whole.T).tocoo(), whole.tocoo()
    root = np.sqrt(np.abs(whole.diagonal()))
    is_triangle = (entries.row >= entries.col).all() or (entries.row <= entries.col).all()
    share = SYMMETRY_TOLERANCE if is_triangle else ROUNDED_SYMMETRY
    allowed = share * root[difference.row] * root[difference.col]
    excess = difference.data - allowed - np.finfo(float).eps * abs(whole).max()
    worst = excess.argmax()
    if excess[worst] <= 0:
        return symmetric_part(Q)
    i, j = difference.row[worst], difference.col[worst]
    raise InputError(
        f"Q is not symmetric: Q[{i}, {j}] is {whole[i, j]:g} but Q[{j}, {i}] is {whole[j, i]:g}, "
        f"a difference of {difference.data[worst]:.2g}. "
        "Pass the whole matrix, not one triangle."
    )
