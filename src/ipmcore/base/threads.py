"""Control of the threads of BLAS and OpenMP during a solve.

Finding those libraries takes tens of milliseconds, and most solves never call them. So
`owned_threads` only opens a scope. The first factoriser that needs BLAS changes its thread count
through `library_threads`, and the count returns when the last scope in the process closes.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from ipmcore.base import address_space

PROCESS_WIDE_SETTERS = {
    "mkl": ["MKL_Set_Num_Threads"],
    "openblas": [
        f"{prefix}openblas_set_num_threads{suffix}"
        for prefix in ("", "scipy_")
        for suffix in ("", "64_", "_64")
    ],
}


class _Ownership:
    """BLAS has one thread count for the whole process, so all solves share this record."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.owners: list[int] = []  # the thread of each open scope
        self.original: dict[str, tuple[Any, int]] = {}

    def enter(self, thread: int) -> None:
        with self.lock:
            self.owners.append(thread)

    def leave(self, thread: int) -> None:
        with self.lock:
            if thread in self.owners:  # it is not, in a child that another thread forked
                self.owners.remove(thread)
            self.restore_if_unowned()

    def set_blas_threads(self, count: int) -> None:
        with self.lock:
            for library in _libraries("blas"):
                present = library.get_num_threads()
                if present is None or _follows_openmp(library):
                    continue
                original = self.original.get(library.filepath, (library, present))
                wanted = address_space.threads_that_fit(count, original[1])
                if wanted != present:
                    self.original[library.filepath] = original
                    _set_for_process(library, wanted)

    def restore_if_unowned(self) -> None:
        while self.original and not self.owners:
            _set_for_process(*self.original.popitem()[1])

    def forget_other_threads(self) -> None:
        """Only the thread that forked lives on in the child."""
        self.lock = threading.RLock()
        self.owners = [owner for owner in self.owners if owner == threading.get_ident()]
        self.restore_if_unowned()


_ownership = _Ownership()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_ownership.forget_other_threads)


def owned_threads() -> ExitStack:
    """Open the scope of one solve. Any thread may close it."""
    scope, thread = ExitStack(), threading.get_ident()
    _ownership.enter(thread)
    scope.callback(_ownership.leave, thread)
    return scope


@contextmanager
def library_threads(count: int) -> Iterator[None]:
    """Run BLAS on `count` threads, and let the calling thread open no OpenMP team.

    CHOLMOD asks OpenMP for four threads whatever the limit; only a limit on nesting stops it.
    """
    with owned_threads() as stack:
        reserve_buffers(1)
        _ownership.set_blas_threads(count)
        for library in filter(_follows_openmp, _libraries("blas")):
            stack.callback(library.set_num_threads, library.get_num_threads())
            library.set_num_threads(1)  # it would wait for ever for a team that does not start
        for runtime in (library.dynlib for library in _libraries("openmp")):
            if hasattr(runtime, "omp_set_max_active_levels"):
                levels = runtime.omp_get_max_active_levels()
                stack.callback(runtime.omp_set_max_active_levels, levels)
                runtime.omp_set_max_active_levels(0)
        yield


def reserve_buffers(callers: int) -> None:
    """Raise MemoryError unless this many threads can call BLAS at once."""
    if address_space.is_limited():
        with _ownership.lock:
            address_space.reserve_buffers(_libraries("blas"), callers)


def blas_suits_helpers() -> bool:
    """Whether the count that `library_threads` sets for the loaded BLAS holds in other threads."""
    return not any(map(_follows_openmp, _libraries("blas")))


def blas_info() -> list[dict[str, Any]]:
    """threadpoolctl's description of each BLAS and OpenMP library that is loaded."""
    from threadpoolctl import threadpool_info

    return threadpool_info()


def _follows_openmp(library: Any) -> bool:
    """OpenBLAS built on OpenMP has a count for each calling thread."""
    return library.internal_api == "openblas" and library.threading_layer == "openmp"


def _set_for_process(library: Any, count: int) -> None:
    """threadpoolctl's own call may affect only this thread (MKL) or be ignored (OpenBLAS)."""
    names = PROCESS_WIDE_SETTERS.get(library.internal_api, ())
    setters = (getattr(library.dynlib, name) for name in names if hasattr(library.dynlib, name))
    next(setters, library.set_num_threads)(count)


def _libraries(api: str) -> list[Any]:
    return _find_libraries(api, tuple(name in sys.modules for name in address_space.LOADERS))


@cache
def _find_libraries(api: str, _loaded: tuple[bool, ...]) -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api=api).lib_controllers
