"""Many independent solves: on this machine's cores, or on any executor."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from ipmcore.base.resources import default_threads
from ipmpy.errors import InputError, OptionError
from ipmpy.options import RULES, Options
from ipmpy.problems import Problem
from ipmpy.result import Result

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve_many(
    problems: Iterable[Problem | tuple[Any, ...]],
    executor: Executor | Any = None,
    *,
    workers: int | None = None,
    progress: bool | Callable[[int, Result], Any] | None = None,
    **options: Any,
) -> list[Result]:
    """Solve independent problems in parallel, and return their results in the same order.

    A problem that raises, or that kills its worker, gets the status `numerical_error` with the
    exception in `Result.error`. Ctrl-C returns what is finished; the rest are `interrupted`.

    Args:
        problems: Each is a problem, `(problem, start)`, or `(problem, start, options)` with a
            dict that overrides the common options.
        executor: Any `concurrent.futures.Executor`, or a Dask `Client`. It is left running.
            By default, a pool of local processes that lasts for this call.
        workers: The size of the default pool; 1 solves in the calling thread. By default the
            cores are shared out, so that workers times `threads` does not exceed them.
        progress: Whether to show a progress bar on standard error; by default, in terminals
            and notebooks. A function is called as `progress(index, result)` after each solve.
        **options: The options of `solve`. `time_limit` applies to each problem.

    Raises:
        InputError: If an option, or the form of an item, is wrong. Nothing has been solved then.
    """
    from ipmpy.many.batch import Batch, as_executor
    from ipmpy.many.reporting import reporter
    from ipmpy.many.task import Task

    if isinstance(problems, Problem) or not isinstance(problems, Iterable):
        raise InputError(f"problems must be a sequence of problems, not {type(problems).__name__}")
    if executor is not None:
        executor = as_executor(executor)
        if workers is not None:
            raise OptionError("workers sizes the default pool, so it cannot go with an executor")
    elif workers is not None:
        RULES["threads"].checked("workers", workers)
    tasks = [Task.of(item, index, options) for index, item in enumerate(problems)]
    if not tasks:
        Options.parse(options)
        return []

    cores = default_threads()
    most_threads = max(task.options.get("threads") or 1 for task in tasks)
    workers = min(workers or max(cores // most_threads, 1), len(tasks))
    share = max(cores // workers, 1) if executor is None else 1
    for task in tasks:
        task.options["threads"] = task.options.get("threads") or share
    with reporter(progress, len(tasks)) as report:
        return Batch(tasks, workers, report).solve(executor)
