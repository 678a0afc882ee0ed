# The tuning constants of presolve. They assume an equilibrated model: data near 1.

from libc.math cimport fabs

cdef extern from *:
    """
    #define PRESOLVE_ROUNDING 2.3e-16
    #define PRESOLVE_CANCELLED 1e-13
    #define PRESOLVE_EQUAL 1e-12
    #define PRESOLVE_LARGEST_SLIP 1e-9
    #define PRESOLVE_VIOLATED 1e-7
    #define PRESOLVE_HUGE_TERM 1e10
    #define PRESOLVE_PIVOT 1e-3
    #define PRESOLVE_ENTRY_RANGE 1e5
    """
    # The error of a sum, relative to its terms.
    const double ROUNDING "PRESOLVE_ROUNDING"
    # A sum this small beside its terms is zero.
    const double CANCELLED "PRESOLVE_CANCELLED"
    # Numbers this close are equal, up to a difference of LARGEST_SLIP relative to the bound.
    const double EQUAL "PRESOLVE_EQUAL"
    const double LARGEST_SLIP "PRESOLVE_LARGEST_SLIP"
    # Only a relative violation above this is a verdict.
    const double VIOLATED "PRESOLVE_VIOLATED"
    # A larger term counts as infinite in an activity, lest it swamp the others.
    const double HUGE_TERM "PRESOLVE_HUGE_TERM"
    # The smallest pivot, relative to its row and to its column.
    const double PIVOT "PRESOLVE_PIVOT"
    # Elimination makes no entry above this or below its inverse.
    const double ENTRY_RANGE "PRESOLVE_ENTRY_RANGE"


cdef inline double smaller(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double larger(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double clean_sum(double a, double b) noexcept nogil:
    """a + b for a finite b, or zero if only rounding error is left."""
    cdef double total = a + b
    return 0 if fabs(total) <= CANCELLED * fabs(b) else total


cdef inline double margin(double bound, double mass) noexcept nogil:
    """How far a sum of terms of total size `mass` may miss a finite bound and still meet it.

    It turns negative when the terms are so large that the sum cannot be trusted.
    """
    cdef double size = 1 + fabs(bound)
    return smaller(EQUAL * (size + mass), LARGEST_SLIP * size) - ROUNDING * mass


cdef inline bint bounds_meet(double lower, double upper) noexcept nogil:
    """For bounds of which at least one is finite."""
    return upper - lower <= EQUAL * smaller(fabs(lower), fabs(upper))


cdef inline bint violated(double excess, double bound, double mass) noexcept nogil:
    return excess > VIOLATED * (1 + fabs(bound) + mass)


cdef inline bint negligible(double excess, double bound, double mass) noexcept nogil:
    """Between this and `violated` a row is left as it is, for the method to judge."""
    return excess <= VIOLATED * (1 + fabs(bound)) + EQUAL * mass
