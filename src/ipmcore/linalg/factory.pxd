from ipmcore.base.blas cimport dgemm_t
from ipmcore.base.budget cimport Budget


cdef dgemm_t multiplier_for(double flops, Budget budget) except? NULL
cpdef int require_memory(double nonzeros, double size, Budget budget) except -1
cdef double most_flops(double entries, Budget budget) except -1
cpdef str megabytes(double size)
cdef object hopeless_factor(Budget budget)
