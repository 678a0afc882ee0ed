cimport cython

from ipmcore.base.matrix cimport Matrix
from ipmcore.base.types cimport index_t
from ipmcore.transform.chain cimport Transform


@cython.final
cdef class Nonnegative(Transform):
    cdef index_t* first  # column j has the variables from first[j] up to first[j + 1]
    cdef double* sign  # of each variable in its column; 0 for the multiplier of an upper bound
    cdef double* origin

    cdef Matrix expanded(self, Matrix M, index_t size)


cdef Transform with_nonnegative_variables(Transform previous)
