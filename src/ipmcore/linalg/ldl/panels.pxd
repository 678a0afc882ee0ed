from ipmcore.base.blas cimport dgemm_t
from ipmcore.base.types cimport index_t
from ipmcore.linalg.ldl.pivots cimport Pivots


cdef struct Product:
    # target[place[i], place[j]] -= sum over l of source[i, l] pivot[l] source[j, l]
    # for j < n_columns and j <= i < n_rows. Some entries above the diagonal change as well.
    # With a mirror, source[j, l] is read that many places on, and the mirror image of the target
    # loses the product with the two factors exchanged.
    const double* source
    const double* pivot
    double* target
    const index_t* place  # ascending, and readable for OVERREAD entries past the end
    Py_ssize_t n_rows, n_columns, depth, source_stride, target_stride, mirror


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
