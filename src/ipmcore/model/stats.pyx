"""The account of a solve: its time by phase, and its history."""

cimport cython
from libc.math cimport NAN, isnan
from libc.stdlib cimport free, realloc

from ipmcore.base.types cimport clock

cdef tuple PHASE_NAMES = (
    "", "convexity", "scaling", "presolve", "analysis", "factor", "solve", "steps", "postsolve",
    "pivots", "crossover",
)
cdef Py_ssize_t MOST_RECORDS = 20000  # a history this long loses every other line
cdef object new_tuple = tuple.__new__


@cython.final
@cython.no_gc
cdef class Stats:
    def __cinit__(self):
        self.entered, self.linear_solver = clock(), "none"
        self.Psi = self.delta = NAN

    def __dealloc__(self):
        free(self.records)

    cdef Phase enter(self, Phase phase) noexcept nogil:
        """Charge the time from now on to this phase. Returns the one that it follows."""
        cdef double now = clock()
        cdef Phase left = self.phase
        self.seconds[<int>left] += now - self.entered
        self.phase, self.entered = phase, now
        return left

    cdef Record* new_record(self) except NULL nogil:
        cdef Record* records
        cdef Py_ssize_t k
        if self.n_records == MOST_RECORDS:
            self.n_records //= 2
            for k in range(1, self.n_records):
                self.records[k] = self.records[2 * k]
        if self.n_records == self.capacity:
            records = <Record*>realloc(self.records, (2 * self.capacity + 12) * sizeof(Record))
            if records == NULL:
                with gil:
                    raise MemoryError("cannot extend the history")
            self.records, self.capacity = records, 2 * self.capacity + 12
        self.n_records += 1
        return self.records + self.n_records - 1

    cdef list history(self, type record_type):
        cdef Py_ssize_t k
        return [as_tuple(self.records + k, record_type) for k in range(self.n_records)]

    cdef dict timings(self, double started):
        cdef dict timings = {}
        cdef int phase
        self.enter(OTHER)
        for phase in range(1, <int>PHASES):
            if self.seconds[phase]:
                timings[PHASE_NAMES[phase]] = self.seconds[phase]
        timings["total"] = self.entered - started
        return timings


cdef object as_tuple(const Record* record, type record_type):
    """A named tuple's own constructor is Python code, and several times slower."""
    line = new_tuple(record_type, (
        <Py_ssize_t>record.iteration, record.objective, record.dual_objective, record.primal_error,
        record.dual_error, record.gap, record.mu, record.primal_step, record.dual_step,
        record.seconds,
    ))
    if not isnan(record.Psi) and record_type is not tuple:
        line.Psi, line.delta = record.Psi, record.delta
    return line
