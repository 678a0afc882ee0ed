"""`linprog`, with SciPy's arguments and result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import nan
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy.errors import InputError, within_memory
from ipmpy.interfaces.assembly import Rows, stacked
from ipmpy.interfaces.outcomes import has_point
from ipmpy.interfaces.scipy import linprog_inputs as inputs
from ipmpy.interfaces.scipy.conventions import OptionReader, checked_method, status_fields, warn
from ipmpy.options import FIRST_ORDER, HOST_OPTIONS
from ipmpy.problems import LP
from ipmpy.result import Iteration, Result, Status
from ipmpy.solvers import solve

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_LEGACY = {"autoscale", "rr", "rr_method"}
# SciPy's methods, each with the options that tune its own algorithm and so have no effect here.
_WITHOUT_EFFECT = {
    **dict.fromkeys(
        ("highs", "highs-ds", "highs-ipm"), frozenset({"mip_rel_gap", "mip_max_nodes"})
    ),
    "interior-point": _LEGACY
    | {"alpha0", "beta", "cholesky", "ip", "lstsq", "pc", "permc_spec", "sparse", "sym_pos"},
    "revised simplex": _LEGACY | {"mast", "maxupdate", "pivot", "tol"},
    "simplex": _LEGACY | {"bland", "tol"},
}
_HIGHS_TOLERANCES = {  # with their defaults
    "primal_feasibility_tolerance": 1e-7,
    "dual_feasibility_tolerance": 1e-7,
    "ipm_optimality_tolerance": 1e-8,
}
_EDGE_WEIGHTS = ("dantzig", "devex", "steepest", "steepest-devex")


@within_memory
def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[[OptimizeResult], Any] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimise c'x subject to A_ub x <= b_ub, A_eq x = b_eq and bounds, as SciPy's `linprog` does.

    Args:
        c: The costs.
        A_ub, b_ub: The inequalities; the matrix may be dense or sparse.
        A_eq, b_eq: The equations.
        bounds: One (min, max) pair for all the variables, or a pair for each. None is no bound.
        method: Any of SciPy's names, or of ipmpy's. ipmpy solves the problem whichever it is.
            All but "interior-point" return a vertex.
        callback: Called with each iterate. As in SciPy, the "highs" methods take none.
        options: SciPy's options for that method, and those of `solve`. With
            `{"crossover": False}` the answer is the interior solution, not a vertex.
        x0: Checked and not used.
        integrality: Only zeros: ipmpy has no integer variables.

    Returns:
        SciPy's `OptimizeResult`, with `x`, `fun`, `slack`, `con`, `status`, `success`, `message`,
        `nit`, `crossover_nit`, and the `residual` and `marginals` of `ineqlin`, `eqlin`, `lower`
        and `upper`. The proof of status 2 or 3 is in `certificate`.

    Raises:
        InputError: If an array cannot be used, or a variable is integer.
    """
    method = checked_method(method, _WITHOUT_EFFECT)
    c = inputs.costs(c)
    inequalities = inputs.rows(A_ub, b_ub, "ub", len(c))
    equations = inputs.rows(A_eq, b_eq, "eq", len(c))
    call = _Call(c, inequalities, equations, *inputs.limits(bounds, len(c)))
    if x0 is not None:
        arrays.finite_vector(x0, "x0", len(c))
        if method != "revised simplex":
            warn("x0 is used only when method is 'revised simplex'.", stacklevel=3)
    if inputs.has_integers(integrality):
        if method == "highs":
            raise InputError(
                "integrality asks for integer variables, but ipmpy solves continuous problems "
                "only. Leave it out to solve the relaxation, or use scipy.optimize.milp."
            )
        warn("ipmpy has no integer variables. Ignoring `integrality`.", stacklevel=3)
    settings = _settings(method, options)
    if callback is not None and method.startswith("highs"):
        raise NotImplementedError(
            f"As in SciPy, method={method!r} takes no callback; method='interior-point' does."
        )
    return call.answer(call.solve(settings, callback), always_x=not method.startswith("highs"))


def _settings(method: str, options: Mapping[str, Any] | None) -> dict[str, Any]:
    reader = OptionReader(options)
    reader.ignore(_WITHOUT_EFFECT.get(method, ()))
    reader.options["crossover"] = method not in ("interior-point", FIRST_ORDER)
    if method.startswith("highs"):
        given = {key: reader.read(key, "tol") for key in _HIGHS_TOLERANCES}
        reader.options["tol"] = min(given[key] or usual for key, usual in _HIGHS_TOLERANCES.items())
        if reader.unread.get("run_crossover") in ("on", "off", "choose"):
            reader.options["crossover"] = reader.unread.pop("run_crossover") != "off"
        weights = reader.unread.pop("simplex_dual_edge_weight_strategy", _EDGE_WEIGHTS[0])
        if str(weights).lower() not in _EDGE_WEIGHTS:
            reader.complaints.append(f"simplex_dual_edge_weight_strategy={weights!r} is unknown.")
    return reader.finish(method, stacklevel=4)


class _Call:
    """The checked arrays of one call."""

    def __init__(
        self, c: Vector, inequalities: Rows, equations: Rows, lower: Vector, upper: Vector
    ) -> None:
        self.c, self.inequalities, self.equations = c, inequalities, equations
        self.lower, self.upper = lower, upper

    def solve(self, settings: dict[str, Any], callback: Callable[[Any], Any] | None) -> Result:
        impossible = (self.lower == np.inf) | (self.upper == -np.inf)
        if impossible.any():  # an error to LP, but a status to SciPy
            return self._infeasible_bound(int(impossible.argmax()))
        rows = stacked(self.inequalities, self.equations)
        problem = LP(self.c, lower=self.lower, upper=self.upper, **rows)
        settings = HOST_OPTIONS | settings
        if callback is None:
            result = solve(problem, **settings)
        else:

            def watch(record: Iteration, point: Any) -> None:
                callback(self._progress(point.x, record.iteration, complete=False))

            result = solve(problem, **settings | {"observer": watch})
        if result.status == Status.INTERRUPTED and "callback" not in settings:
            raise KeyboardInterrupt  # SciPy has no status for it
        if callback is not None and result.status == Status.OPTIMAL:
            callback(self._progress(result.x, result.iterations, complete=True))
        return result

    def answer(self, result: Result, always_x: bool) -> OptimizeResult:
        """SciPy's older methods return arrays even when there is no solution."""
        from scipy.optimize import OptimizeResult

        answer = OptimizeResult(x=None, fun=None, slack=None, con=None, **status_fields(result))
        answer.crossover_nit = result.pivots
        sides = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
        if always_x or has_point(result):
            answer.update(self._values(result.x))
        if has_point(result):
            answer.update(fun=result.objective, mip_node_count=0, mip_dual_bound=0.0, mip_gap=0.0)
            sides = self._sides(result, answer)
        for name, (residual, marginals) in sides.items():
            answer[name] = OptimizeResult(residual=residual, marginals=marginals)
        if result.certificate is not None:
            answer.certificate = result.certificate
        return answer

    def _sides(self, result: Result, answer: OptimizeResult) -> dict[str, Any]:
        """The residuals and the marginals of each kind of constraint."""
        x, s, split = result.x, result.s, len(answer.slack)
        return {
            "ineqlin": (answer.slack, result.y[:split]),
            "eqlin": (answer.con, result.y[split:]),
            "lower": (x - self.lower, np.where((s > 0) & (self.lower > -np.inf), s, 0.0)),
            "upper": (self.upper - x, np.where((s < 0) & (self.upper < np.inf), s, 0.0)),
        }

    def _values(self, x: Vector) -> dict[str, Any]:
        slack, con = (rows.upper - rows.A @ x for rows in (self.inequalities, self.equations))
        return {"x": x, "fun": float(self.c @ x), "slack": slack, "con": con}

    def _progress(self, x: Vector, iteration: int, complete: bool) -> OptimizeResult:
        from scipy.optimize import OptimizeResult

        state = {"phase": 1, "status": 0, "message": "", "success": complete, "complete": complete}
        return OptimizeResult(
            self._values(np.clip(x, self.lower, self.upper)), nit=iteration, **state
        )

    def _infeasible_bound(self, j: int) -> Result:
        n_rows = len(self.inequalities.upper) + len(self.equations.upper)
        return Result(
            status=Status.INFEASIBLE,
            message=f"No number lies within bounds[{j}] = ({self.lower[j]}, {self.upper[j]}).",
            x=np.full(len(self.c), nan),
            y=np.full(n_rows, nan),
            s=np.full(len(self.c), nan),
            objective=nan,
            certificate=np.zeros(n_rows),
        )
