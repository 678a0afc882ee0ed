"""Ends a worker when its parent ends, even if the parent is killed and can do nothing about it.

The parent holds the only writing end of a pipe, and never writes. The system closes it when the
parent ends, which the worker sees at the reading end.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection


def end_with_parent(lifeline: Connection) -> None:
    """Run in the worker, with the reading end."""
    if sys.platform == "linux":
        import fcntl

        # The closing then sends SIGIO, which ends a worker even while a library holds the GIL.
        with suppress(OSError):
            signal.signal(signal.SIGIO, signal.SIG_DFL)
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
            fcntl.fcntl(lifeline, fcntl.F_SETFL, fcntl.fcntl(lifeline, fcntl.F_GETFL) | os.O_ASYNC)
    threading.Thread(target=_exit_when_closed, args=(lifeline,), daemon=True).start()


def _exit_when_closed(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)
