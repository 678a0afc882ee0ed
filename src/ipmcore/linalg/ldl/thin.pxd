from libc.stdint cimport uint32_t

from ipmcore.base.types cimport index_t
from ipmcore.linalg.ldl.layout cimport Run
from ipmcore.linalg.ldl.pivots cimport Pivots


cdef void factor_runs(
    const Run* run, const Run* end, double* values, double* entries, const uint32_t* targets,
    Pivots* pivots,
) noexcept nogil
cdef void forward_runs(
    const Run* run, const Run* end, const double* entries, const index_t* rows, double* x,
    index_t top, index_t shift,
) noexcept nogil
cdef void backward_runs(
    const Run* run, const Run* end, const double* entries, const index_t* rows,
    const double* inverse, double* x,
) noexcept nogil
