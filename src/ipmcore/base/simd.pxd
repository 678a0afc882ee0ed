cdef extern from "base/simd.h" nogil:
    enum: LANES "IPM_LANES"  # 4, or 1 with a compiler that has no vector types
    ctypedef double lanes "ipm_lanes"
    # As a return type: always inline, so that constant arguments unroll the loops.
    ctypedef void inlined "IPM_INLINED"

    lanes fetch "ipm_fetch"(const double* source)
    void put "ipm_put"(double* target, lanes values)
    lanes spread "ipm_spread"(double value)
    double lane_sum "ipm_sum"(lanes values)
    void prefetch "ipm_prefetch"(const void* address)
    bint lanes_are_native "ipm_lanes_are_native"()

    # Twice as wide, for code that runs only if `has_wide_lanes`.
    enum: WIDE "IPM_WIDE"
    ctypedef double wide "ipm_wide"
    wide fetch_wide "ipm_fetch_wide"(const double* source)
    void put_wide "ipm_put_wide"(double* target, wide values)
    wide spread_wide "ipm_spread_wide"(double value)
    bint has_wide_lanes "ipm_has_wide_lanes"()


cdef inline double* aligned(double* block) noexcept nogil:
    """The first cache line that starts inside a block, which needs 8 spare numbers for this."""
    return <double*>((<size_t>block + 63) & ~<size_t>63)
