"""Keeps OpenBLAS from running into a limit on address space, as `ulimit -v` sets.

OpenBLAS maps a buffer for each of its threads as it loads, and one for each caller on first use.
If that fails, it retries for ever or ends the process. So the room is checked before it is loaded,
and the callers' buffers are mapped while there is known to be room. OpenBLAS keeps them for good.
"""

import ctypes
import os
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from math import inf
from typing import Any, NamedTuple

from ipmcore.base.resources import ADDRESS_LIMIT, spare_addresses, usable_cores

MB = 2**20
WHEEL_BUFFER = 32 * MB  # of the OpenBLAS that SciPy's and NumPy's wheels bring
SYSTEM_BUFFER = 128 * MB  # of one that was built with the defaults
THREAD_STACK = 8 * MB
HEADROOM = 8 * MB  # for the stack and the small allocations of a call
THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS")  # by priority


class Loader(NamedTuple):
    """A module that brings a BLAS with it, and the bytes of all the code that it maps."""

    name: str
    module: str
    package: str
    size: int


SCIPY = Loader("SciPy's BLAS", "scipy.linalg.cython_blas", "scipy", 80 * MB)
CHOLMOD = Loader("CHOLMOD", "sksparse.cholmod", "sksparse", 60 * MB)
LOADERS = (SCIPY.module, CHOLMOD.module)

_reserved: dict[str, int] = {}  # buffers, by the path of their library


def is_limited() -> bool:
    return spare_addresses() < inf


def threads_that_fit(wanted: int, running: int) -> int:
    """Under a limit, a thread that BLAS has yet to start might find no room for its buffer."""
    spare = spare_addresses()
    return wanted if spare == inf else min(wanted, running if spare > HEADROOM else 1)


def require_room_to_load(loader: Loader) -> None:
    """Raise MemoryError unless the library and its threads fit."""
    if loader.module in sys.modules or not is_limited():
        return
    package = find_spec(loader.package)
    if package is not None:
        is_wheel = os.path.isdir(f"{os.path.dirname(package.origin or '')}.libs")
        per_thread = THREAD_STACK + (WHEEL_BUFFER if is_wheel else SYSTEM_BUFFER)
        _require(loader.size + (_starting_threads() - 1) * per_thread, f"loading {loader.name}")


def reserve_buffers(libraries: Iterable[Any], callers: int) -> None:
    """Map a buffer for each caller in each of threadpoolctl's libraries, or raise MemoryError."""
    for library in libraries:
        missing = callers - _reserved.get(library.filepath, 0)
        folder = os.path.basename(os.path.dirname(library.filepath))
        is_called = folder != "numpy.libs"  # the core never calls NumPy's own copy
        if missing > 0 and is_called and hasattr(library.dynlib, "blas_memory_alloc"):
            buffer = WHEEL_BUFFER if folder.endswith(".libs") else SYSTEM_BUFFER
            _require(missing * buffer + HEADROOM, "the work space of BLAS")
            _map_buffers(library.dynlib, callers)
            _reserved[library.filepath] = callers


def _map_buffers(openblas: ctypes.CDLL, count: int) -> None:
    take = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("blas_memory_alloc", openblas))
    give_back = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(("blas_memory_free", openblas))
    for buffer in [take(0) for _ in range(count)]:
        give_back(buffer)


def _starting_threads() -> int:
    asked = (os.environ.get(name, "").partition(",")[0].strip() for name in THREAD_VARIABLES)
    counts = [int(text) for text in asked if text.isdecimal() and int(text)]
    return min([usable_cores(), *counts[:1]])


def _require(size: float, purpose: str) -> None:
    spare = spare_addresses()
    if size > spare:
        raise MemoryError(
            f"{purpose} needs about {size / 1e6:,.0f} MB, "
            f"but {ADDRESS_LIMIT} leaves {max(spare, 0) / 1e6:,.0f} MB"
        )
