"""The time limit, Ctrl-C, the threads and the memory limit of one solve."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from time import sleep

from ipmcore.base.types cimport clock

from ipmcore.base.race import Overtaken
from ipmcore.base.resources import default_threads
from ipmcore.base.threads import library_threads, owned_threads

# Looking for signals needs the GIL, so it happens at most this often, in seconds.
cdef double SIGNAL_INTERVAL = 0.02
cdef double GIVING_WAY = 2e-4  # seconds between two looks at a race


class Stopped(Exception):
    """The time ran out or the user interrupted; the Budget says which."""


@cython.final
cdef class Budget:
    """Every long loop calls `poll`, from the thread that started the solve.

    With `threads` = 0 the solve may use every core that the process has.
    """

    def __init__(self, double time_limit=INFINITY, int threads=1, double memory_limit=INFINITY):
        self.thread_limit, self.memory_limit = threads, memory_limit
        self.started = clock()
        self.deadline = self.started + time_limit
        self.next_signal_check = self.started + SIGNAL_INTERVAL

    def __dealloc__(self):
        if self.blas_scope is not None:
            self.blas_scope.close()

    @property
    def threads(self):
        return self.thread_count()

    @property
    def remaining(self):
        return max(self.deadline - clock(), 0.0)

    def interrupt(self):
        self.interrupted = True

    def check(self):
        """`poll` for Python callers."""
        self.poll()

    cdef int thread_count(self) except -1:
        if self.thread_limit == 0:
            self.thread_limit = default_threads()
        return self.thread_limit

    cdef object blas_threads(self, int count):
        """A context in which BLAS runs on this many threads. `close` gives BLAS its own back."""
        if self.blas_scope is None:
            self.blas_scope = owned_threads()
        return library_threads(count)

    cdef int close(self) except -1:
        if self.blas_scope is not None:
            scope, self.blas_scope = self.blas_scope, None
            scope.close()
        return 0

    cdef int charge(self, double seconds) except -1:
        """Call before work that is predicted to take this long. A race may make it needless."""
        self.spent += seconds
        return 0 if self.race is None else self.poll()

    cdef int give_way(self) except -1:
        """Before charged work that cannot be interrupted, wait for a challenger that is close."""
        while self.race is not None and self.race.is_close(self.spent):
            self.poll()
            sleep(GIVING_WAY)
        return self.poll()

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
        if self.race is not None and self.race.is_won(self.spent):
            with gil:
                raise Overtaken()
        return 0
