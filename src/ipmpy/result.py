"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from math import isnan, nan
from typing import Any, NamedTuple

from ipmcore.model import Vector
from ipmpy.labels import Columns, Labelled


class Status(StrEnum):
    """How a solve ended. The first three are verdicts, each checked on the user's own data."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    INACCURATE = "inaccurate"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_ERROR = "numerical_error"


class BasisStatus(StrEnum):
    """Where a column's value, or a row's activity Ax, stands in a basis."""

    BASIC = "basic"
    LOWER = "lower"
    UPPER = "upper"
    ZERO = "zero"  # free and nonbasic


class _Fields(NamedTuple):
    iteration: int
    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float
    primal_step: float
    dual_step: float
    seconds: float


class Iteration(_Fields):
    """One line of the history, and the argument of a callback.

    Attributes:
        iteration: The Newton steps taken so far; 0 is the start.
        objective, dual_objective: The two values, which meet at a solution.
        primal_residual, dual_residual, gap: The relative errors of this iterate.
        mu: The mean complementarity product.
        primal_step, dual_step: The lengths of the last step, where 1 is a full Newton step.
        seconds: The time since the solve began.
        Psi, delta: In the papers' methods, sum psi(v) and ||psi'(v)||/2 for the mu at which the
            last step aimed; otherwise NaN. They are not among the ten items of the tuple.
    """

    Psi: float = nan
    delta: float = nan

    def __repr__(self) -> str:
        proximity = "" if isnan(self.Psi) else f", Psi={self.Psi!r}, delta={self.delta!r}"
        return f"{super().__repr__()[:-1]}{proximity})"


@dataclass(kw_only=True, eq=False)
class Result(Labelled):
    """The outcome of a solve.

    Attributes:
        status: How it ended.
        message: The same in a sentence, with advice where there is any.
        x: The solution, a feasible point of an unbounded problem, or the best iterate.
        y, s: The rates at which the optimal value changes with the active row and column bounds,
            so F(x) - A'y - s = 0 whether the model minimises or maximises.
        objective: The value at x; for an LCP, the complementarity x's.
        iterations: Newton steps in all.
        outer_iterations: Updates of mu.
        primal_residual, dual_residual, gap: The relative errors that `verify` measures.
        certificate: A Farkas vector, signed like y, when infeasible; a ray in x when unbounded.
        history: One record for each iteration.
        timings: Seconds by phase, and their "total".
        linear_solver: The factoriser that ran, or "none" if presolve left nothing to factor.
        row_names, col_names: The problem's names.
        row_status, col_status: The optimal basis that crossover found, or None without one.
        pivots: Basis changes made by crossover or by the simplex method.
        error: From `solve_many` only: the exception that kept this problem from being solved.
    """

    status: Status
    message: str
    x: Vector
    y: Vector
    s: Vector
    objective: float
    iterations: int = 0
    outer_iterations: int = 0
    primal_residual: float = nan
    dual_residual: float = nan
    gap: float = nan
    certificate: Vector | None = None
    history: list[Iteration] = field(default_factory=list)
    timings: dict[str, float] = field(default_factory=dict)
    linear_solver: str = "none"
    row_names: list[str] | None = None
    col_names: list[str] | None = None
    row_status: list[BasisStatus] | None = None
    col_status: list[BasisStatus] | None = None
    pivots: int = 0
    error: BaseException | None = None

    @property
    def n_rows(self) -> int:
        """The number of constraints."""
        return len(self.y)

    @property
    def n_cols(self) -> int:
        """The number of variables."""
        return len(self.x)

    def value(self, name: str) -> float:
        """The entry of x for the variable that has this name."""
        return float(self.x[self.col_index(name)])

    def reduced_cost(self, name: str) -> float:
        """The entry of s for the variable that has this name."""
        return float(self.s[self.col_index(name)])

    def dual(self, name: str) -> float:
        """The entry of y for the row that has this name."""
        return float(self.y[self.row_index(name)])

    def _tables(self) -> dict[str, Columns]:
        columns: dict[str, Any] = {"x": self.x, "s": self.s}
        rows: dict[str, Any] = {"y": self.y}
        if self.col_status is not None and self.row_status is not None:
            columns["basis"] = list(map(str, self.col_status))
            rows["basis"] = list(map(str, self.row_status))
        if self.certificate is not None:
            by_row = self.status == Status.INFEASIBLE and len(self.certificate) == self.n_rows
            if by_row or len(self.certificate) == self.n_cols:  # an LCP's goes by variable
                (rows if by_row else columns)["certificate"] = self.certificate
        keys: tuple[str, ...] = Iteration._fields
        if not all(isnan(line.Psi) for line in self.history):
            keys += ("Psi", "delta")
        history = {key: [getattr(line, key) for line in self.history] for key in keys}
        return {"columns": columns, "rows": rows, "history": history}

    def _facts(self) -> dict[str, str]:
        """The summary that ends the log and shows in a notebook."""
        facts = {"Status": str(self.status), "Message": self.message}
        if self.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            facts["Objective"] = f"{self.objective:.12g}"
            if not isnan(self.primal_residual):
                facts["Errors"] = (
                    f"primal {self.primal_residual:.1e}, dual {self.dual_residual:.1e}, "
                    f"gap {self.gap:.1e}"
                )
        facts["Iterations"] = str(self.iterations)
        if self.pivots:
            facts["Pivots"] = str(self.pivots)
        facts["Factoriser"] = self.linear_solver
        if "total" in self.timings:
            total = self.timings["total"]
            phases = ", ".join(
                f"{phase} {seconds / total:.0%}"
                for phase, seconds in self.timings.items()
                if phase != "total" and seconds > total / 100
            )
            facts["Time"] = f"{total:.3f} s" + (f" ({phases})" if phases else "")
        return facts

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, objective {self.objective:.10g}, "
            f"{self.iterations} iterations, {self.timings.get('total', nan):.3g} s>"
        )
