from ipmcore.ipm.iterate cimport Iterate


cdef int exact_residuals(Iterate point, double* scratch) except -1 nogil
