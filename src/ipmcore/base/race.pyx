"""Who wins when two methods run side by side. Predicted work decides, and never a clock.

The challenger's outlook is the largest total of work that it has ever expected of itself. It wins
if it finishes with that inside an allowance, which the main method fixes once it can forecast its
own work. The allowance is never less than what the main method has spent until then. So a win that
is seen early is final, and the outcome is the same however the threads are scheduled.
"""

cimport cython
from libc.limits cimport INT_MAX

from ipmcore.base.atomics cimport load, publish, store

cdef double TICK = 1e-5  # seconds


class Overtaken(Exception):
    """The challenger has won, so the main method may stop."""


@cython.final
cdef class Race:
    """The challenger calls `goes_on` and `end`, and the main method the rest."""

    def __init__(self):
        self.allowance = INT_MAX

    cpdef void begin(self) noexcept nogil:
        store(&self.is_running, True)

    cpdef bint goes_on(self, double outlook) noexcept nogil:
        """False once the race cannot be won."""
        publish(&self.outlook, max(load(&self.outlook), ticks(outlook)))
        return load(&self.outlook) <= load(&self.allowance)

    cpdef void end(self, bint has_finished) noexcept nogil:
        store(&self.has_finished, has_finished)
        store(&self.is_running, False)

    cpdef void allow(self, double allowance, double spent) noexcept nogil:
        store(&self.allowance, ticks(max(allowance, spent)))
        self.has_allowance = True

    cpdef bint is_won(self, double spent) noexcept nogil:
        cdef int allowance = load(&self.allowance) if self.has_allowance else ticks(spent)
        return load(&self.has_finished) and load(&self.outlook) <= allowance

    cpdef bint is_close(self, double spent) noexcept nogil:
        """Whether the challenger is on course to win with no more work than this."""
        return load(&self.is_running) and load(&self.outlook) <= ticks(spent)


cdef inline int ticks(double seconds) noexcept nogil:
    return <int>(seconds / TICK) if seconds / TICK < INT_MAX else INT_MAX
