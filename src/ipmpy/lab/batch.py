"""Many solves of which only the counts are wanted."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

import numpy as np

from ipmpy.many import solve_many
from ipmpy.many.reporting import reporter
from ipmpy.problems import Problem
from ipmpy.result import Result

Item = tuple[Problem, Any, dict[str, Any]]  # a problem, its start and its options


def solve_all(
    items: list[Item], workers: int | None, progress: bool | None, executor: Executor | None = None
) -> list[Result]:
    """The results, without the vectors and histories that would fill the memory."""
    with reporter(progress, len(items)) as report:

        def finished(index: int, result: Result) -> None:
            result.history, result.row_names, result.col_names = [], None, None
            result.x = result.y = result.s = np.empty(0)
            report(index, result)

        return solve_many(items, executor, workers=workers, progress=finished)
