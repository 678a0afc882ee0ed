"""Hands tasks to an executor and collects the results, whatever goes wrong on the way."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import Any

from ipmpy.errors import InputError
from ipmpy.many.pool import LocalPool
from ipmpy.many.task import Task, run
from ipmpy.problems import Problem
from ipmpy.result import Result, Status

# Starting the local pool takes about this long, so small problems are first given that time in
# the calling thread. Where a problem is solved does not change its result.
POOL_START_SECONDS = 0.5
SMALL_PROBLEM = 10_000  # rows, columns and nonzeros together
# Small problems travel in groups, since a round trip costs as much as solving one. Each worker
# still gets several groups, in case some take longer than their size suggests.
GROUP_SIZE, MOST_IN_GROUP, GROUPS_PER_WORKER = 50_000, 16, 4
WAKE_SECONDS = 0.1  # Windows delivers Ctrl-C only between waits

Group = list[int]  # positions in the batch
Submit = Callable[[list[Task]], Future[list[Result]]]


def as_executor(executor: Any) -> Executor:
    if hasattr(executor, "get_executor"):  # a Dask client; pure tasks would be hashed and cached
        executor = executor.get_executor(pure=False)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r}"
        )
    return executor


class Batch:
    """The tasks of one call, and the results so far."""

    def __init__(
        self, tasks: list[Task], workers: int, report: Callable[[int, Result], Any]
    ) -> None:
        self.tasks, self.workers, self.report = tasks, workers, report
        self.results: dict[int, Result] = {}

    def solve(self, executor: Executor | None) -> list[Result]:
        with suppress(KeyboardInterrupt):
            if executor is not None:
                self._solve_on(executor)
            else:
                self._solve_here()
            if self._unfinished():
                with LocalPool(self.workers) as pool:
                    self._give_up(self._gather(pool.submit, self._groups()))
        return [self.results.get(k) or task.interrupted() for k, task in enumerate(self.tasks)]

    def _solve_here(self) -> None:
        deadline = perf_counter() + POOL_START_SECONDS
        for index, task in enumerate(self.tasks):
            if self.workers > 1 and (perf_counter() > deadline or _size(task) > SMALL_PROBLEM):
                return
            result, pressed_ctrl_c = _solve_watching_callback(task)
            self._finish(index, result)
            if pressed_ctrl_c:
                raise KeyboardInterrupt

    def _solve_on(self, executor: Executor) -> None:
        """Leaves unfinished what a broken executor has lost."""

        def submit(tasks: list[Task]) -> Future[list[Result]]:
            return executor.submit(run, tasks)

        # No groups here: the executor may have a worker for each problem.
        lost = self._gather(submit, [[index] for index in self._unfinished()])
        if len(lost) == 1 and not _is_broken(lost):
            self._give_up(lost)
        for index in self._unfinished():
            if _is_broken(lost):
                message = "The executor broke, so its unfinished problems go to a local pool."
                warnings.warn(message, RuntimeWarning, stacklevel=4)
                return
            # Alone, a problem cannot be the victim of a neighbour that kills their worker.
            lost = self._gather(submit, [[index]])
            self._give_up(lost)

    def _groups(self) -> list[Group]:
        unfinished = self._unfinished()
        most = min(MOST_IN_GROUP, len(unfinished) // (GROUPS_PER_WORKER * self.workers))
        groups: list[Group] = []
        room = 0
        for index in unfinished:
            size = _size(self.tasks[index])
            if not groups or size > room or len(groups[-1]) >= most:
                groups.append([])
                room = GROUP_SIZE
            groups[-1].append(index)
            room -= size
        return groups

    def _gather(self, submit: Submit, groups: list[Group]) -> dict[int, BaseException]:
        """Record the results as they come, and return the errors of those that did not."""
        done: SimpleQueue[Future[list[Result]]] = SimpleQueue()
        pending: dict[Future[list[Result]], Group] = {}
        lost: dict[int, BaseException] = {}
        try:
            for group in groups:
                try:
                    future = submit([self.tasks[index] for index in group])
                except Exception as refusal:
                    lost |= dict.fromkeys(group, refusal)
                else:
                    pending[future] = group
                    future.add_done_callback(done.put)
            while pending:
                future = _next(done)
                error = CancelledError() if future.cancelled() else future.exception()
                if error is None:
                    for index, result in zip(pending[future], future.result(), strict=True):
                        self._finish(index, result)
                else:
                    lost |= dict.fromkeys(pending[future], error)
                del pending[future]
        finally:
            for future, group in pending.items():
                if not future.cancel() and future.done() and future.exception() is None:
                    self.results.update(zip(group, future.result(), strict=True))
        return lost

    def _give_up(self, lost: dict[int, BaseException]) -> None:
        for index, error in lost.items():
            self._finish(index, self.tasks[index].failed(error))

    def _finish(self, index: int, result: Result) -> None:
        self.results[index] = result
        self.report(index, result)

    def _unfinished(self) -> list[int]:
        return [index for index in range(len(self.tasks)) if index not in self.results]


def _is_broken(lost: dict[int, BaseException]) -> bool:
    return any(isinstance(error, BrokenExecutor) for error in lost.values())


def _next(done: SimpleQueue[Future[list[Result]]]) -> Future[list[Result]]:
    while True:
        with suppress(Empty):
            return done.get(timeout=WAKE_SECONDS)


def _size(task: Task) -> int:
    return task.problem._size() if isinstance(task.problem, Problem) else 0


def _solve_watching_callback(task: Task) -> tuple[Result, bool]:
    """The result, and whether Ctrl-C ended it. A callback can give the same status."""
    callback, last_answer = task.options.get("callback"), None

    def watched(record: Any) -> Any:
        nonlocal last_answer
        last_answer = callback and callback(record)
        return last_answer

    result = task(callback=callback and watched)
    return result, result.status == Status.INTERRUPTED and not last_answer
