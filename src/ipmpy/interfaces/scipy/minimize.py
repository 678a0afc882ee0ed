"""`minimize`, with SciPy's arguments and result."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ipmcore.model import Vector
from ipmpy import arrays
from ipmpy._messages import DERIVATIVES_ADVICE
from ipmpy.errors import InputError, within_memory
from ipmpy.interfaces.assembly import Rows, stacked
from ipmpy.interfaces.outcomes import has_point
from ipmpy.interfaces.scipy import minimize_inputs as inputs
from ipmpy.interfaces.scipy.conventions import OptionReader, checked_method, status_fields
from ipmpy.interfaces.scipy.differences import Box
from ipmpy.interfaces.scipy.hessians import Convexified
from ipmpy.interfaces.scipy.objective import Hessian, Objective
from ipmpy.problems import LCCO
from ipmpy.result import Iteration, Result, Status
from ipmpy.solvers import solve

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

DIFFERENCE_TOLERANCE = 1e-6  # the default without a gradient: differences cannot show much less

_DIFFERENCES_ADVICE = "Finite differences may be too coarse for this function; passing jac helps."
_SCIPY_METHODS = (
    *("bfgs", "cg", "cobyla", "cobyqa", "dogleg", "l-bfgs-b", "nelder-mead", "newton-cg"),
    *("powell", "slsqp", "tnc", "trust-constr", "trust-exact", "trust-krylov", "trust-ncg"),
)
# These steer or stop SciPy's own algorithms, by tests that ipmpy does not make.
_WITHOUT_EFFECT = (
    *("barrier_tol", "eps", "factorization_method", "ftol", "gtol", "initial_barrier_parameter"),
    *("initial_barrier_tolerance", "initial_constr_penalty", "initial_tr_radius", "iprint"),
    *("maxcor", "maxls", "sparse_jacobian", "xtol"),
)


@within_memory
def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: Any = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Callable[..., ArrayLike] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> OptimizeResult:
    """Minimise a smooth convex function under linear constraints, as SciPy's `minimize` does.

    It also serves as `scipy.optimize.minimize(..., method=ipmpy.minimize)`. The functions are
    called strictly inside the bounds only, finite differences included.

    Args:
        fun: `fun(x, *args)` gives the value. If it is not convex, the answer is a local one.
        x0: A first guess, which need not be feasible.
        args: More arguments for `fun`, `jac`, `hess` and `hessp`.
        method: Any of SciPy's names, which has no effect, or one of ipmpy's.
        jac: The gradient; True if `fun` returns it too; or "2-point", "3-point" (the default)
            or "cs" for finite differences.
        hess: The Hessian, as a dense or sparse matrix, a diagonal or a `LinearOperator`; or a
            `HessianUpdateStrategy`. By default it comes from `hessp`, or from finite differences.
        hessp: `hessp(x, p, *args)` gives the Hessian times p.
        bounds: A `Bounds`, or (min, max) pairs with None for no bound.
        constraints: One or several. A dict or a `NonlinearConstraint` must be linear within the
            bounds; its coefficients are found by calling it once or twice for each variable.
        tol: The relative tolerance: 1e-8, or 1e-6 with finite differences for the gradient.
        callback: `callback(xk)` or `callback(intermediate_result)`, after each iteration. It may
            raise `StopIteration`.
        options: `maxiter`, `disp`, `finite_diff_rel_step`, and the options of `solve`.
        **more_options: The same, as SciPy passes them to a custom method.

    Returns:
        SciPy's `OptimizeResult`, with `x`, `fun`, `jac`, `success`, `status`, `message`, `nit`,
        `nfev`, `njev`, `nhev`, `constr_violation`, and the multipliers `v` as "trust-constr"
        gives them. The status codes are those of `linprog`.

    Raises:
        InputError: If a constraint is not linear, or an argument cannot be used.
    """
    method = "" if method in (None, minimize) else checked_method(method, _SCIPY_METHODS)
    x0 = arrays.finite_vector(x0, "x0")
    box = Box(*inputs.limits(bounds, len(x0)))
    rows = inputs.Constraints(constraints, x0, box)
    reader = OptionReader(options)
    reader.unread = OptionReader({"tol": tol, **more_options}).unread | reader.unread
    reader.ignore(_WITHOUT_EFFECT)
    step = _relative_step(reader.unread.pop("finite_diff_rel_step", None), len(x0))
    objective = Objective(fun, args if isinstance(args, tuple) else (args,), jac, box, step)
    if not objective.has_exact_gradient:
        reader.options["tol"] = DIFFERENCE_TOLERANCE
    settings = reader.finish(method, stacklevel=3)
    hessians = objective.hessians(hess, hessp)
    limits = {"lower": box.lower, "upper": box.upper, **stacked(*rows.blocks)}
    problem = LCCO(objective.value, objective.gradient, hessians[0], n=len(x0), **limits)
    relay = _Relay(callback, wants_state=method == "trust-constr")
    if callback is not None:
        settings["observer"] = lambda record, at: relay(record, at.x.clip(box.lower, box.upper))
    result = _solve(problem, objective, hessians, x0, settings)
    if result.status == Status.INTERRUPTED and not relay.stopped:
        raise KeyboardInterrupt
    if result.status == Status.OPTIMAL:
        rows.confirm(result.x)
    if not objective.has_exact_gradient:
        result.message = result.message.replace(DERIVATIVES_ADVICE, _DIFFERENCES_ADVICE)
    return _answer(result, objective, rows.blocks, x0, with_bounds=bounds is not None)


def _solve(
    problem: LCCO,
    objective: Objective,
    hessians: list[Hessian],
    x0: Vector,
    settings: dict[str, Any],
) -> Result:
    """Try the Hessians in turn, within one budget, and at the end mend an indefinite one.

    An answer that was found with coarse differences is the start of one more solve.
    """
    iterations, start, left, mended = 0, x0, dict(settings), Convexified(hessians[-1])
    waiting, may_repeat = [*hessians, mended], not objective.has_exact_gradient
    while waiting:
        hessian = waiting.pop(0)
        result = solve(problem.replace(hess=hessian), (start, None, None), **left)
        iterations += result.iterations
        has_ended = result.status in (Status.OPTIMAL, Status.INACCURATE) and has_point(result)
        if has_ended and may_repeat and objective.refine_differences(result.x):
            waiting, may_repeat = [hessian, *waiting], False
        elif result.status not in (Status.INACCURATE, Status.NUMERICAL_ERROR):
            break
        start = result.x if has_ended else x0
        spent = {"max_iterations": result.iterations, "time_limit": result.timings["total"]}
        left |= {key: max(left[key] - spent[key], 0) for key in spent.keys() & left.keys()}
    result.iterations = iterations
    if mended.was_indefinite and result.status == Status.OPTIMAL:
        result.message += " The function is not convex, so this solution may be local."
    return result


class _Relay:
    """Calls the user's callback in whichever of SciPy's three forms it has."""

    def __init__(self, callback: Any, wants_state: bool) -> None:
        if callback is not None and not callable(callback):
            raise InputError("callback must be callable")
        self.callback, self.wants_state = callback, wants_state
        self.count, self.stopped = 0, False
        try:
            self.by_keyword = set(inspect.signature(callback).parameters) == {"intermediate_result"}
        except (TypeError, ValueError):  # built-in functions may have no signature
            self.by_keyword = False

    def __call__(self, record: Iteration, x: Vector) -> bool:
        from scipy.optimize import OptimizeResult

        if record.iteration == 0:
            return False
        self.count += 1
        state = OptimizeResult(x=x, fun=record.objective, nit=self.count)
        try:
            if self.by_keyword:
                self.callback(intermediate_result=state)
            elif self.wants_state:
                self.stopped = bool(self.callback(x, state))
            else:
                self.callback(x)
        except StopIteration:
            self.stopped = True
        return self.stopped


def _answer(
    result: Result, objective: Objective, blocks: list[Rows], x0: Vector, with_bounds: bool
) -> OptimizeResult:
    from scipy.optimize import OptimizeResult

    x = result.x if np.isfinite(result.x).all() else x0
    ends = np.cumsum([len(block.lower) for block in blocks], dtype=int)
    multipliers = np.split(0.0 - result.y, ends)[:-1] + [0.0 - result.s] * with_bounds
    sides = [(x, objective.box.lower, objective.box.upper)]
    sides += [(block.A @ x, block.lower, block.upper) for block in blocks]
    violation = max(np.maximum(low - at, at - high).max(initial=0) for at, low, high in sides)
    answer = OptimizeResult(
        x=x,
        fun=result.objective,
        jac=objective.gradient(x) if has_point(result) else np.full(len(x), np.nan),
        v=multipliers,
        constr_violation=float(violation),
        **status_fields(result),
    )
    answer.update(nfev=objective.nfev, njev=objective.njev, nhev=objective.nhev)
    if result.certificate is not None:
        answer.certificate = result.certificate
    return answer


def _relative_step(step: Any, n: int) -> Vector | None:
    return None if step is None else np.abs(arrays.finite_vector(step, "finite_diff_rel_step", n))
