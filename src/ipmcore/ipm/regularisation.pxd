from ipmcore.ipm.iterate cimport Iterate


cdef class Regularisation:
    cdef readonly double minimum, softening
    cdef bint broke_down  # a solve with the present factor missed its equations harmfully
    cdef bint is_strained  # one needed much refinement, because of rounding
    cdef double longest_move  # the largest entry of the last dx
    cdef double largest  # that the minimum may become

    cdef bint can_recover(self) noexcept nogil
    cdef void adapt(self, Iterate point, bint is_normal, double scale) noexcept nogil
    cdef double free_floor(self) noexcept nogil
    cdef void set_terms(
        self, Iterate point, bint is_normal, double* rho, double* delta
    ) noexcept nogil
