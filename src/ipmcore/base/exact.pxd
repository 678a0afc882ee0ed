from libc.math cimport fma

from ipmcore.base.matrix cimport Column, Matrix, column


cdef inline void add_exactly(double a, double b, double* total, double* lost) noexcept nogil:
    """total += a b, with what rounding drops from the product and the sum added to `lost`.

    total + lost is then as accurate as in twice the precision (Ogita, Rump and Oishi, 2005).
    """
    cdef double product = a * b, after = total[0] + product
    cdef double added = after - total[0]
    lost[0] += fma(a, b, -product) + (total[0] - (after - added)) + (product - added)
    total[0] = after


cdef inline void add_columns(
    Matrix A, double sign, const double* x, double* total, double* lost
) noexcept nogil:
    """total += sign A x, in the same way."""
    cdef Py_ssize_t i, j, p
    cdef Column entries
    for j in range(A.n_cols):
        entries = column(A, j)
        for p in range(entries.size if x[j] else 0):
            i = entries.row[p]
            add_exactly(entries.value[p], sign * x[j], total + i, lost + i)
