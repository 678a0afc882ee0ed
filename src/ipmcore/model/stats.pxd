cimport cython


cdef enum Phase:
    OTHER
    CONVEXITY
    SCALING
    PRESOLVE
    ANALYSIS
    FACTOR
    SOLVE
    STEPS
    POSTSOLVE
    PIVOTS
    CROSSOVER
    PHASES


# One line of the history, in the user's units.
cdef struct Record:
    double iteration, objective, dual_objective, primal_error, dual_error, gap, mu
    double primal_step, dual_step, seconds
    double Psi, delta  # NaN in the default method


@cython.final
@cython.no_gc
cdef class Stats:
    cdef Py_ssize_t iterations, outer_iterations
    cdef str linear_solver
    cdef double seconds[<int>PHASES]
    cdef double entered
    cdef double Psi, delta  # for the next record
    cdef Phase phase
    cdef Record* records
    cdef Py_ssize_t n_records, capacity

    cdef Phase enter(self, Phase phase) noexcept nogil
    cdef Record* new_record(self) except NULL nogil
    cdef list history(self, type record_type)
    cdef dict timings(self, double started)


cdef object as_tuple(const Record* record, type record_type)
