# The constants that define a verdict. docs/statuses.md explains the tests that they belong to.

cdef extern from * nogil:
    # Solutions. Terms that cancel count little, or an infeasible model could pass at a huge x.
    const double TERM_SHARE "1e-2"
    const double OBJECTIVE_TERM_SHARE "1e-5"
    # Terms beyond this multiple of the objective excuse nothing, and their rounding counts as gap.
    # Otherwise a point far out on a ray, where rounding swallows the costs, could pass.
    const double MOST_CANCELLATION "1e8"
    const double EXACT_CANCELLATION "1e6"  # beyond this, Hx is summed in twice the precision
    const double EPSILON "2e-16"  # the rounding of one number
    const double FAR_BOUND "100.0"  # times a variable's size away, a bound cannot be what holds it
    # The strict error takes this share of the objective's unit, and no unit above this many of the
    # user's own.
    const double STRICT_OBJECTIVE_UNIT "1e-3"
    const double STRICT_USER_UNIT "10.0"
    # Beyond this many units of x, a row that is violated by DOUBTFUL_VIOLATION when its terms
    # excuse nothing calls for a search for a Farkas vector.
    const double DOUBTFUL_SIZE "1e5"
    const double DOUBTFUL_VIOLATION "1e-5"

    # Certificates.
    const double SUM_ROUNDING "2e-15"  # of a sum's terms: what evaluating it in doubles may leave
    const double MARGIN "1e-12"  # of its terms, by which the proof's inequality must hold
    const double UNIT_SHARE "1e-2"  # of a unit counts as a term, so a rounded zero proves nothing
    # A verdict needs a small violation that changing the entries of the matrix by the share
    # BACKWARD_ERROR would close. One that does not come from cancellation is a real coefficient.
    const double SMALL_VIOLATION "1e-7"
    const double BACKWARD_ERROR "1e-11"
    const double HOPELESS_VIOLATION "1e-2"  # dropping more entries will not mend this

    # Noise. A number is of rounding size below ROUNDING_SIZE, both absolutely and beside the
    # largest of its kind. Where all of its kind are tiny, it must be below LONE_NOISE.
    const double ROUNDING_SIZE "5e-13"
    const double LONE_NOISE "1e-14"
    const double HARMLESS_TERM "1e-9"  # the most that forgiving may change a row or the objective
    const double NOISE_SPREAD "0.05"  # tiny numbers that agree to this share are data in tiny units

    # Collinear columns, by the angle between one and the span of the others.
    const double COLLINEAR "1e-4"
    const double DEPENDENT "1e-14"
    const double EXCUSED_UNITS "1e-3"  # of a row, at most, for the rounding of x

    # Convexity.
    const double ENTRY_NOISE "5e-6"  # what printing six digits leaves
    # A diagonal entry that cancelled to nothing has no size of its own to be measured by. It counts
    # as zero below this share of the largest, if it is also noise in the units of the constraints.
    const double CANCELLATION_NOISE "1e-13"
    const double NATURAL_NOISE "1e-9"

    # LCP.
    const double LCP_TERM_SHARE "1e-6"  # of |M| |x|, which joins the unit of s
    const double PRODUCT_SHARE "100.0"  # times the tolerance, in units, for each product x s
    const double ROW_TOLERANCE "1e-6"  # of its own terms, for a row of an M that is not monotone
    const double X_ROUNDING "1e-14"  # of its unit, by which an x may miss in that test
    const double EMPTY_ROW_NOISE "1e-12"  # of the largest entry of q

    # LCCO. Where f flattens out, as x^4 does, its unit stops at this share of the start's or of 1.
    const double LEAST_SLOPE_SHARE "1e-6"
    # Negative curvature that changes a slope by less than this share over a unit is noise, such as
    # finite differences leave.
    const double CURVATURE_NOISE "1e-6"
