from ipmcore.ipm.iterate cimport Iterate, Point


cdef struct RightHandSide:
    const double* centring
    double primal_share, dual_share


cdef void add_barrier_terms(Iterate point, double* diagonal) noexcept nogil
cdef void eliminate_pairs(Iterate point, RightHandSide side, double* g, double* r) noexcept nogil
cdef void recover_pairs(Iterate point, RightHandSide side, Point direction) noexcept nogil
cdef void correct_pairs(Iterate point, const double* change, Point direction) noexcept nogil
