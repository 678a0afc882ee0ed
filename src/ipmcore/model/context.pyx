"""What every part of one solve shares."""

cimport cython

from ipmcore.model.settings cimport FIRST_ORDER
from ipmcore.model.solution cimport INTERRUPTED, TIME_LIMIT


@cython.final
cdef class Context:
    """The observer, if there is one, is the only hook into a solve. It has two methods:

        iteration(record, point)    for each iterate; a true value stops the solve,
        note(code, *details)        for news, such as what presolve removed.
    """

    def __init__(self, Settings settings not None, observer=None):
        self.settings, self.observer, self.stats = settings, observer, Stats.__new__(Stats)
        self.budget = Budget(settings.time_limit, settings.threads, settings.memory_limit)
        self.changes, self.avoids_factors = (), settings.method == FIRST_ORDER

    cdef int note(self, tuple news) except -1:
        if self.observer is not None:
            self.observer.note(*news)
        return 0

    cdef Reason stop_reason(self, object error) noexcept:
        """For a Stopped or a KeyboardInterrupt. A Ctrl-C is remembered, and outranks the time."""
        self.budget.interrupted |= isinstance(error, KeyboardInterrupt)
        return INTERRUPTED if self.budget.interrupted else TIME_LIMIT
