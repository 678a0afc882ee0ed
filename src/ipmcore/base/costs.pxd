# Predicted seconds on a typical core. Every choice between two ways of doing something compares
# these, and never a clock, so that a solve repeats bit for bit.

cdef extern from * nogil:
    # What a typical solve needs.
    const double FACTORISATIONS "25.0"
    const double SOLVES_PER_FACTORISATION "5.0"
    const double THREAD_EFFICIENCY "0.7"  # what each further thread adds to the speed

    # LDL' factorisation, and one forward and one backward substitution.
    const double PER_FLOP "0.025e-9"
    const double PER_SCATTERED_ENTRY "0.6e-9"
    const double PER_FACTOR_ENTRY "1.5e-9"
    const double PER_FACTOR_ROW "10e-9"
    const double PER_FACTOR_SUPERNODE "80e-9"
    const double PER_FACTOR_COLUMN "8e-9"
    const double PER_THIN_PRODUCT "0.9e-9"
    const double PER_SOLVE_ENTRY "0.45e-9"
    const double PER_SOLVE_ROW "0.9e-9"
    const double PER_SOLVE_SUPERNODE "20e-9"
    const double PER_SOLVE_COLUMN "3e-9"
    const double PER_THIN_ENTRY "1.1e-9"

    # LU factorisation.
    const double PER_SUPERLU_FLOP "3e-10"
    const double PER_LAPACK_FLOP "3.75e-11"
    const double PER_LU_ENTRY "2e-9"

    # The rest of an iteration.
    const double PER_ASSEMBLED_PRODUCT "1e-9"  # one multiply-add of a sparse A D A'
    const double PER_CORRECTOR "1e-6"
    const double PER_CORRECTOR_PAIR "6e-9"
    const double PER_CORRECTOR_ENTRY "2e-9"  # of a sparse A
    const double PER_DENSE_ENTRY "0.2e-9"  # in a product with a vector

    # Orderings: once, for each node, and for each entry of the lower triangle.
    const double PER_GREEDY_ORDERING "1e-4"
    const double PER_GREEDY_NODE "1e-6"
    const double PER_GREEDY_ENTRY "0.06e-6"
    const double PER_DISSECTION "0.012"
    const double PER_DISSECTION_NODE "7e-6"
    const double PER_DISSECTION_ENTRY "0.4e-6"

    # The simplex method, by the counts that its basis keeps.
    const double PER_PIVOT "1.8e-6"
    const double PER_PIVOT_VARIABLE "0.09e-9"  # the vectors of a large model miss the cache
    const double PER_PRICED_ENTRY "0.4e-9"
    const double PER_UPDATED_ENTRY "7.5e-9"
    const double PER_RENEWED_ENTRY "2.9e-9"
    const double PER_BASIS_SOLVE_STEP "2e-9"
    const double PER_BASIS_FACTOR_STEP "3.6e-9"

    # A loop is shared among threads only in parts that take at least this long.
    const double SHORTEST_TASK "1e-4"
    const Py_ssize_t SHARED_PASS "20000"  # variables, from which two threads share a pass over them
