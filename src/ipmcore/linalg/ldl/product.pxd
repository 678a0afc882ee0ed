from ipmcore.base.types cimport index_t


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
