from ipmcore.base.types cimport index_t
from ipmcore.simplex.basis cimport Basis


cdef struct Block:
    index_t variable  # -1 if nothing blocks
    double pivot, step


cdef Block primal_ratio_test(
    Basis t, double sign, double limit, double tolerance, double smallest_pivot
) noexcept nogil
cdef Block dual_ratio_test(
    Basis t, double sign, double limit, double tolerance, double smallest_pivot
) noexcept nogil
