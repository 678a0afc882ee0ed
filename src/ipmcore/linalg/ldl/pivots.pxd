from libc.math cimport INFINITY, fabs

from ipmcore.base.types cimport index_t


cdef struct Pivots:
    # One thread's view of the diagonal factor D.
    double* value
    double* inverse
    const index_t* order  # the caller's row, by which the next three go
    const double* floor
    const double* repair
    index_t n_negative
    index_t repaired
    bint failed
    Py_ssize_t mirror  # in L D U, the transpose of U is stored this far after L; else 0


cdef inline double accept_pivot(Pivots* pivots, Py_ssize_t j, double d) noexcept nogil:
    """Store pivot j, repaired if it is too small or of the wrong sign, and return its inverse.

    A value that is not finite, anywhere in a row, reaches that row's pivot and fails here. In
    L D U, a pivot of the wrong sign is kept if it is larger than its repair, and so is not noise.
    """
    cdef index_t row = pivots.order[j]
    cdef double sign = 1 - 2 * <int>(row < pivots.n_negative)
    if sign * d <= pivots.floor[row] and fabs(d) < (
        pivots.repair[row] if pivots.mirror else INFINITY
    ):
        d = sign * pivots.repair[row]
        pivots.repaired += 1
    cdef double inverse = 1 / d
    if not fabs(d) + fabs(inverse) < INFINITY:
        pivots.failed = True
    pivots.value[j], pivots.inverse[j] = d, inverse
    return inverse
