ctypedef void (*dgemm_t)(
    char*, char*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*
) noexcept nogil
ctypedef void (*dgetrf_t)(int*, int*, double*, int*, int*, int*) noexcept nogil
ctypedef void (*dgetrs_t)(
    char*, int*, int*, double*, int*, int*, double*, int*, int*
) noexcept nogil


cdef struct Blas:
    dgemm_t dgemm
    dgetrf_t dgetrf
    dgetrs_t dgetrs


cdef const Blas* load_blas() except NULL
