"""The one door to BLAS and LAPACK. Call them inside `Budget.blas_threads`.

Loading them takes a tenth of a second, so it waits until a solve needs them.
"""

from ipmcore.base.address_space import SCIPY, require_room_to_load
from ipmcore.base.threads import reserve_buffers

cdef Blas loaded


cdef const Blas* load_blas() except NULL:
    if loaded.dgemm == NULL:
        require_room_to_load(SCIPY)
        from ipmcore.base.scipy_blas import addresses

        dgemm, dgetrf, dgetrs = addresses()
        loaded.dgetrf, loaded.dgetrs = <dgetrf_t><size_t>dgetrf, <dgetrs_t><size_t>dgetrs
        loaded.dgemm = <dgemm_t><size_t>dgemm
    reserve_buffers(1)
    return &loaded
