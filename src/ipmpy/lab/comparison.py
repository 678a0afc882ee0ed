"""Run several kernels over several problems, and rank them."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ipmcore.model import Vector
from ipmpy import _methods
from ipmpy.errors import InputError, OptionError, suggestion
from ipmpy.lab import sweep
from ipmpy.lab.batch import solve_all
from ipmpy.lab.table import Cell, Table
from ipmpy.options import PAPERS, PATH_FOLLOWING, Options
from ipmpy.result import Result, Status

METRICS = ("iterations", "outer_iterations", "seconds")
_SOLVED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
_SMALLEST_COST = {"iterations": 1, "outer_iterations": 1, "seconds": 1e-6}  # keeps ratios finite


class Run(NamedTuple):
    """One solve of a comparison."""

    status: Status
    message: str
    objective: float
    iterations: int
    outer_iterations: int
    seconds: float

    @classmethod
    def of(cls, result: Result) -> Run:
        counts = result.iterations, result.outer_iterations, result.timings["total"]
        return cls(result.status, result.message, result.objective, *counts)


@dataclass(repr=False)
class Comparison:
    """The runs of `compare`. A run is solved if it ends in a verdict.

    A metric is "iterations", "outer_iterations" or "seconds".
    """

    problems: list[str]
    settings: list[str]
    runs: dict[tuple[str, str], Run]  # by problem and setting

    def table(self, metric: str = "iterations") -> Table:
        """A row for each problem and a column for each setting; a miss shows its status."""
        _check_metric(metric)

        def cell(run: Run) -> Cell:
            return getattr(run, metric) if run.status in _SOLVED else str(run.status)

        rows: list[list[Cell]] = [
            [name, *(cell(self.runs[name, setting]) for setting in self.settings)]
            for name in self.problems
        ]
        return Table(["problem", *self.settings], rows)

    def ranking(self, metric: str = "iterations") -> Table:
        """The settings by problems solved, and then by their mean ratio to the best.

        `best` counts the problems on which no setting is cheaper. The ratio is a geometric mean
        and, like the median, is over the problems that the setting solves.
        """
        costs, ratios = self._costs(metric), self._ratios(metric)
        scored = []
        for setting, cost, ratio in zip(self.settings, costs.T, ratios.T, strict=True):
            solved = np.isfinite(cost)
            count, wins = int(solved.sum()), int((ratio == 1).sum())
            mean = float(np.exp(np.log(ratio[solved]).mean())) if count else np.inf
            row: list[Cell] = [setting, count, wins, "", ""]
            if count:
                row[3:] = float(np.median(cost[solved])), round(mean, 3)
            scored.append((-count, mean, row))
        header = ["setting", f"solved of {len(self.problems)}", "best", f"median {metric}", "ratio"]
        return Table(header, [row for *_, row in sorted(scored, key=lambda score: score[:2])])

    def profile(self, metric: str = "iterations") -> tuple[Vector, dict[str, Vector]]:
        """The performance profile of Dolan and Moré.

        Returns the factors at which it jumps and, for each setting, the share of the problems
        that it solves within each factor of the best setting's cost.
        """
        ratios = self._ratios(metric)
        factors = np.unique(np.append(ratios[np.isfinite(ratios)], 1))
        return factors, {
            setting: np.sort(ratio).searchsorted(factors, "right") / len(ratio)
            for setting, ratio in zip(self.settings, ratios.T, strict=True)
        }

    def __str__(self) -> str:
        return f"{self.table()}\n\n{self.ranking()}"

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.settings)} settings on {len(self.problems)} problems>"

    def _costs(self, metric: str) -> Vector:
        """Problems by settings, infinite for a miss."""
        rows = self.table(metric).rows
        return np.array([[np.inf if isinstance(c, str) else c for c in row[1:]] for row in rows])

    def _ratios(self, metric: str) -> Vector:
        costs = np.maximum(self._costs(metric), _SMALLEST_COST[metric])
        best = costs.min(axis=1, keepdims=True)
        return costs / np.where(np.isfinite(best), best, 1)


def compare(
    problems: Any,
    kernels: Any = None,
    *,
    theta: Any = None,
    tau: Any = None,
    r: Any = None,
    step: Any = None,
    method: str = PATH_FOLLOWING,
    max_nonzeros: int | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Comparison:
    """Solve each problem with each combination of kernel and parameters.

    Args:
        problems: One or several of: a problem, a pair (problem, start), a file, a folder, or an
            example's name such as "lp2" or "lp5:n=10,100", which runs from its repaired start.
            A mapping gives them names.
        kernels: One or several of: a kernel, a name, a sweep such as "exp_tan:p=1,2,3", a name
            with ":best" for the best parameters at each problem's number of columns, or "all".
        theta, tau, r: One or several of: a number, a function of the number of columns n, or a
            formula in n such as "1/(2 sqrt(n))".
        step: One step rule or several.
        method: The method that takes the kernels.
        max_nonzeros: Leave out the problems with more nonzeros than this in A.
        executor, workers, progress: As for `solve_many`. Compare seconds with `workers=1`.
        options: Other options of `solve`, for every run.
    """
    if "kernel" in options:
        raise OptionError("compare takes kernels, not kernel")
    settings = sweep.settings(kernels, {"theta": theta, "tau": tau, "r": r, "step": step})
    options["method"] = method
    Options.parse(options)
    cases = sweep.cases(problems)
    if max_nonzeros is not None:
        cases = [case for case in cases if case.problem.A.nnz <= max_nonzeros]
        if not cases:
            raise InputError(f"no problem has at most {max_nonzeros} nonzeros")
    grid = list(product(cases, settings))
    items = [(c.problem, c.start, options | setting.options(c.problem)) for c, setting in grid]
    for problem, start, given in items:
        parsed = Options.parse(given)
        if method in PAPERS:
            _methods.check(problem, parsed, start)
    results = solve_all(items, workers, progress, executor)
    if results[0].error and all(result.error for result in results):
        raise results[0].error
    runs = {
        (case.name, setting.label): Run.of(result)
        for (case, setting), result in zip(grid, results, strict=True)
    }
    return Comparison([case.name for case in cases], [s.label for s in settings], runs)


def _check_metric(metric: str) -> None:
    if metric not in METRICS:
        raise InputError(f"unknown metric {metric!r}. {suggestion(metric, METRICS)}")
