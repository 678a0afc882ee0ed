from ipmcore.base.matrix cimport Matrix


cdef bint find_row_factors(Matrix M, double* factors) except -1
