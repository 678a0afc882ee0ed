from ipmcore.ipm.iterate cimport Point


cdef struct Steps:
    double primal  # alpha_x
    double dual  # alpha_s

cdef enum:
    MAX_WEIGHTS = 8

cdef Steps ratio_test(Point point, Point direction, double beta, double cap) noexcept nogil
cdef void weighted_ratio_tests(
    Point point, Point direction, Point corrector, int count, const double* weights, Steps* out
) noexcept nogil
cdef double mu_after(Point point, Point direction, Steps steps) noexcept nogil
cdef double ambiguity(Point point) noexcept nogil
