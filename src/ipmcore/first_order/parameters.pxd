# The tuning constants of the first-order method.

cdef extern from * nogil:
    # The preconditioner. The power method approaches a norm from below, hence the margin.
    const int RUIZ_PASSES "10"
    const int POWER_ITERATIONS "60"
    const double NORM_MARGIN "1.03"
    const double STEP_SHARE "0.998"  # of the longest stable step
    const double STEP_CUT "0.9"  # if the steps prove too long all the same
    const double SLEEP_MARGIN "8.0"  # moves of y that a reduced cost must be away from 0

    # Restarts are considered every TEST_INTERVAL steps. One is due when the fixed-point error has
    # fallen to SUFFICIENT_DECAY of the anchor's, or to NECESSARY_DECAY and rises again, or when
    # the anchor has served for the share LONG_EPOCH of all steps.
    const Py_ssize_t TEST_INTERVAL "40"
    const double SUFFICIENT_DECAY "0.2"
    const double NECESSARY_DECAY "0.6"
    const double LONG_EPOCH "0.2"
    const double DRIFT "0.5"  # an epoch that keeps this share of its error may hold a certificate

    # At a restart, a weight is multiplied by these powers of two ratios, each within its limit.
    const double DISTANCE_GAIN "0.5"
    const double MOST_DISTANCE_RATIO "1e3"
    const double IMBALANCE_GAIN "0.2"
    const double MOST_IMBALANCE "10.0"
    const double WEIGHT_RANGE "1e12"  # either way from the first weight

    # Termination.
    const Py_ssize_t MAX_STEPS "1000000"
    const double LOOK_SHARE "0.02"  # of the steps so far, between two looks at the user's data
    const Py_ssize_t LOOK_INTERVAL "120"  # and at least this many
    # The history gets a line when the steps have grown by this share, or made this many products.
    const double RECORD_SHARE "0.5"
    const double RECORD_WORK "4e9"
    # A run has stalled if the error has not fallen to the share PROGRESS within PATIENCE steps
    # and IDLE_RATIO times those that came before.
    const double PROGRESS "0.9"
    const Py_ssize_t PATIENCE "100000"
    const double IDLE_RATIO "3.0"
    const double EXTRA_SHARE "1.0"  # more steps within the tolerance, towards the strict error
