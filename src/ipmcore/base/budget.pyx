"""The time limit, Ctrl-C and the thread budget of one solve."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from ipmcore.base.types cimport clock

# Looking for signals needs the GIL, so it happens at most this often, in seconds.
cdef double SIGNAL_INTERVAL = 0.02


class Stopped(Exception):
    """The time ran out or the user interrupted; the Budget says which."""


@cython.final
cdef class Budget:
    """Every long loop calls `poll`, from the thread that started the solve."""

    def __init__(self, double time_limit=INFINITY, int threads=1):
        self.threads = threads
        self.started = clock()
        self.deadline = self.started + time_limit
        self.next_signal_check = self.started + SIGNAL_INTERVAL

    @property
    def elapsed(self):
        return clock() - self.started

    @property
    def remaining(self):
        return max(self.deadline - clock(), 0.0)

    def interrupt(self):
        self.interrupted = True

    def check(self):
        """`poll` for Python callers."""
        self.poll()

    cdef int poll(self) except -1 nogil:
        """Raise Stopped if the solve must end. Costs one reading of the clock."""
        cdef double now = clock()
        if now >= self.next_signal_check:
            self.next_signal_check = now + SIGNAL_INTERVAL
            with gil:
                try:
                    PyErr_CheckSignals()
                except KeyboardInterrupt:
                    self.interrupted = True
        if now >= self.deadline:
            self.timed_out = True
        if self.timed_out or self.interrupted:
            with gil:
                raise Stopped()
        return 0
