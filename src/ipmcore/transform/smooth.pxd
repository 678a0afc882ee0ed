from ipmcore.model.objective cimport Objective


cdef class SmoothObjective(Objective):
    cdef object function, col, origin, variables, columns, weights, place
    cdef object last_hessian, keys, slots, entries, entry_weights
    cdef double factor
    cdef double added_curvature  # over (1 + |x|)^2, joins the diagonal of H

    cdef object model_point(self, const double* x)
    cdef bint is_defined(self, const double* x) except -1
    cdef bint locate(self, object rest) except -1
