# The tuning constants of the default method. They assume an equilibrated model: data near 1.

cdef extern from * nogil:
    # The start. The multipliers of its two least-squares problems have this curvature.
    const double START_DELTA "1e-8"
    const double OVERSHOOT "1.25"  # times the worst violation is added to each slack and multiplier
    const double BALANCE "0.25"  # then this share of their weighted mean
    const double LEAST_SHIFT "1e-2"
    const double REMOTE_BOUND "1e6"  # this many times beyond every variable, it joins no mean
    # A warm start is given t'z of WARM_SHARE times the gap that its residuals make, where each
    # residual is priced at its multiplier plus WARM_FLOOR.
    const double WARM_SHARE "2.0"
    const double WARM_FLOOR "1.0"
    const double LEAST_WARM_GAP "1e-9"  # relative to the objective
    const double COLD_GAP "1.0"  # beyond this a cold start does as well

    # The centring parameter sigma.
    const double SIGMA_POWER "3.0"
    const double LEAST_SIGMA "1e-6"
    const double LARGEST_SIGMA "0.25"
    # With a predictor step alpha, sigma is at least the residuals' share of the gap times
    # LEAST_PRESSURE_SHARE + PRESSURE_SHARE * (1 - alpha)^PRESSURE_POWER, up to LARGEST_GROWTH.
    const double LEAST_PRESSURE_SHARE "1e-4"
    const double PRESSURE_SHARE "3.0"
    const double PRESSURE_POWER "4.0"
    const double LARGEST_GROWTH "1e3"

    # The correctors. After a predictor shorter than TRUSTED_STEP, the term dt dz is scaled down.
    const double TRUSTED_STEP "0.3"
    # Gondzio's aim at the step TRIAL_GROWTH * alpha + TRIAL_INCREASE, and want products within
    # [BOX_LOW, BOX_HIGH] * sigma mu. They go on while the steps are below GOOD_STEP and their
    # product grows by the factor USEFUL_GAIN.
    const double TRIAL_GROWTH "1.5"
    const double TRIAL_INCREASE "0.3"
    const double BOX_LOW "0.2"
    const double BOX_HIGH "10.0"
    const double GOOD_STEP "0.9"
    const double USEFUL_GAIN "1.1"
    const double CORRECTOR_BIAS "0.7"  # added to the number of them that their cost allows
    const double MOST_CORRECTORS "6.0"
    const double SPOILED "0.8"  # refinement spoils a step if it leaves this share of its length

    # The step. Its fraction beta of the way to the boundary is chosen so that the blocking pair
    # keeps a product of BLOCKING_SHARE times the mean (Mehrotra, 1992).
    const double BLOCKING_SHARE "0.01"
    const double LEAST_BETA "0.9"
    const double LARGEST_BETA "0.99999"
    const double SPLIT_RESIDUAL "20.0"  # times the dual residual that unequal steps may add to it
    # JAM steps in a row below SHORT_STEP, at an error above FAR_ERROR, restart a run, with a shift
    # of WIDENING times the size of the iterate.
    const int JAM "4"
    const double SHORT_STEP "0.1"
    const double FAR_ERROR "1e-3"
    const double WIDENING "10.0"
    const int MOST_RESTARTS "2"

    # The Newton system. Its diagonal is raised by a share that grows when a factorisation fails.
    const double FIRST_SHIFT "1e-15"
    const double SHIFT_GROWTH "30.0"
    const double LARGEST_SHIFT "1e-3"
    # A direction may miss an equation by a share of the residual that it is to remove, or by an
    # amount that costs mu in the gap, or by rounding.
    const double RESIDUAL_SHARE "0.05"
    const double LARGEST_ERROR "1e-6"
    const double DIRECTION_ROUNDING "1e-15"
    # It has broken down if it misses by this many times more, and by enough to matter.
    const double BREAKDOWN "10.0"
    const double HARMFUL_ERROR "1e-11"
    const double HARMFUL_GAP_SHARE "0.1"

    # Regularisation. A free variable, or a multiplier, gets the curvature of a barrier that is
    # this many times its size away.
    const double FREE_DISTANCE "10.0"
    const double MULTIPLIER_DISTANCE "100.0"
    const double LARGEST_RHO "1e-6"
    const double LARGEST_DELTA "1e-8"
    # The minimum under both: its least value for each shape of the system and for a free variable,
    # its largest, and its change after a breakdown and after a good solve.
    const double NORMAL_MINIMUM "1e-14"
    const double AUGMENTED_MINIMUM "1e-11"
    const double FREE_MINIMUM "1e-12"
    const double LARGEST_MINIMUM "1e-6"
    const double LARGEST_NORMAL_MINIMUM "1e-2"  # there a free variable can hide tiny ones
    const double MINIMUM_GROWTH "100.0"
    const double MINIMUM_DECAY "0.5"
    # It rises by as much instead, after rounding made a solve miss by this many times too much.
    const double STRAIN "30.0"
    # It is softened if it explains DRAG_SHARE of a dual residual that is worth GAP_SHARE of t'z.
    const double DRAG_SHARE "0.5"
    const double GAP_SHARE "0.1"
    const double SOFTENING "0.03"
    const double MOST_SOFTENING "1e-8"

    # Termination.
    const Py_ssize_t MAX_ITERATIONS "500"
    const double PROGRESS "0.9"  # an iteration is idle unless it cuts some error to this share
    const Py_ssize_t PATIENCE "12"  # idle iterations in a row before a run counts as stalled
    const Py_ssize_t WARM_PATIENCE "5"  # after these a cold start is the better bet
    # Within the tolerance a run goes on towards the strict error, until EXTRA_ITERATIONS have
    # failed to cut that to the share GOOD_PROGRESS.
    const Py_ssize_t EXTRA_ITERATIONS "3"
    const double GOOD_PROGRESS "0.5"
    const double ROUNDING_ERROR "1e-12"  # the same goes for a run whose own errors are this small
    # On an LP of at most SMALL_LP variables and nonzeros an iteration costs microseconds, so the
    # run aims at SMALL_LP_SHARE times the tolerance, though not below SMALL_LP_LEAST.
    const Py_ssize_t SMALL_LP "1000"
    const double SMALL_LP_SHARE "1e-2"
    const double SMALL_LP_LEAST "1e-11"
    # An iterate is tried as a certificate once it puts every solution this many times further out.
    # After SUSPICIOUS_ITERATES that prove nothing, an auxiliary problem decides.
    const double DIVERGENCE "10.0"
    const int SUSPICIOUS_ITERATES "8"
