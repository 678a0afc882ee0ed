from ipmcore.base.blas cimport dgemm_t
from ipmcore.base.types cimport index_t
from ipmcore.linalg.ldl.pivots cimport Pivots
from ipmcore.linalg.ldl.product cimport Product


cdef struct Bench:
    # One thread's tools.
    double* buffer  # of buffer_length(widest panel)
    const index_t* identity  # 0, 1, 2, ... up to the tallest panel plus OVERREAD
    dgemm_t dgemm  # or NULL


cdef Py_ssize_t buffer_length(Py_ssize_t widest, bint with_blas) noexcept nogil
cdef void subtract_product(const Product* product, const Bench* bench) noexcept nogil
cdef void factor_panel(
    double* panel, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width, Py_ssize_t first,
    Pivots* pivots, const Bench* bench,
) noexcept nogil
