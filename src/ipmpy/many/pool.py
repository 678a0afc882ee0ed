"""The default pool: lanes, each a thread that feeds one worker process.

Processes, because CHOLMOD and a user's functions hold the GIL. They come from loky, which needs no
`__main__` guard, and the tasks travel by cloudpickle, which carries lambdas and a notebook's
functions. A process has one group of tasks at a time. If it dies they are tried singly, so only the
task that kills it fails. A task that cannot travel is solved in its lane's thread.
"""

from __future__ import annotations

import pickle
import signal
import threading
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from multiprocessing.connection import Connection, Pipe
from typing import Any, Self

from ipmpy.many.lifeline import end_with_parent
from ipmpy.many.task import Task, run
from ipmpy.result import Iteration, Result


class LocalPool:
    def __init__(self, workers: int) -> None:
        self._lanes = ThreadPoolExecutor(workers, thread_name_prefix="ipmpy")
        self._processes: dict[int, Any] = {}  # by lane; None where no process can start
        self._lifelines: dict[int, tuple[Connection, Connection]] = {}  # by lane
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *details: object) -> None:
        abandoned = error_type is not None
        with self._lock:
            self._closed = True
        self._lanes.shutdown(wait=not abandoned, cancel_futures=True)
        for process in filter(None, list(self._processes.values())):
            process.shutdown(kill_workers=abandoned)
        self._lifelines.clear()  # which closes them

    def submit(self, tasks: list[Task]) -> Future[list[Result]]:
        return self._lanes.submit(self._solve, tasks)

    def _solve(self, tasks: list[Task]) -> list[Result]:
        parcel = _pack(tasks)
        process = self._process() if parcel else None
        results = death = None
        if parcel and process:
            try:
                results = process.submit(_solve_parcel, parcel).result()
            except BrokenExecutor as error:
                self._processes.pop(threading.get_ident()).shutdown()
                death = error
        if results:
            return results
        if len(tasks) > 1:
            return [result for task in tasks for result in self._solve([task])]
        return [tasks[0].failed(death) if death else self._solve_in_lane(tasks[0])]

    def _solve_in_lane(self, task: Task) -> Result:
        callback = task.options.get("callback")

        def stop(record: Iteration) -> Any:
            return self._closed or (callback and callback(record))

        return task.interrupted() if self._closed else task(callback=stop)

    def _process(self) -> Executor | None:
        """This lane's worker, started if need be."""
        from loky import ProcessPoolExecutor

        lane = threading.get_ident()
        if lane not in self._processes:
            try:
                with self._lock:
                    if self._closed:
                        return None
                    reading, _ = self._lifelines[lane] = Pipe(duplex=False)
                    process = ProcessPoolExecutor(1, initializer=_prepare, initargs=(reading,))
                    self._processes[lane] = process
                    started = process.submit(int)
                started.result()
            except Exception:  # a daemon may have no children, and some systems have no semaphores
                self._processes[lane] = None
        return self._processes[lane]


def _pack(tasks: list[Task]) -> bytes | None:
    import cloudpickle

    if any(task.options.get("callback") or task.options.get("verbose") for task in tasks):
        return None  # their effects belong in the user's process
    try:
        return cloudpickle.dumps(tasks)
    except Exception:
        return None


def _solve_parcel(parcel: bytes) -> list[Result] | None:
    try:
        tasks = pickle.loads(parcel)
    except Exception:  # such as a function of a module that only the parent can import
        return None
    return run(tasks)


def _prepare(lifeline: Connection) -> None:
    # A terminal signals the workers too, but it is for the parent to end them.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent(lifeline)
