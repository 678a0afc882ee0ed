from libc.stdint cimport int32_t, int64_t

ctypedef int32_t index_t  # a row or column number
ctypedef int64_t offset_t  # a position among the nonzeros

cdef extern from "base/platform.h" nogil:
    # As a return type: compile the function for AVX-512, for AVX2 and for any processor.
    ctypedef void vectorised "IPM_VECTORISED"
    # As argument types: vectors that do not overlap, so that loops over them can vectorise.
    ctypedef double* out_vector "ipm_out"
    ctypedef const double* in_vector "ipm_in"

    double clock "ipm_clock"()
