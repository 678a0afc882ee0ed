"""New matrices from old ones, in either storage."""

from libc.math cimport fabs, sqrt

from ipmcore.base.dense cimport Dense, full_dense
from ipmcore.base.matrix cimport Column, append, column, empty_csc, end_column, same_values
from ipmcore.base.memory cimport Arena
from ipmcore.base.vectors cimport fill

cdef double DENSE_SHARE = 0.5  # of its entries nonzero, from which a matrix is stored in full
cdef Py_ssize_t TILE = 32  # the side of the squares in which a matrix is compared with its mirror


cpdef offset_t count_nonzeros(Matrix A) noexcept:
    cdef offset_t p, count = 0
    for p in range(A.nnz):
        count += A.value[p] != 0
    return count


cdef Matrix best_storage(Matrix A, offset_t nonzeros):
    """The values alone decide, so a model solves to the same bits in whatever form it came."""
    if nonzeros == 0 or nonzeros < DENSE_SHARE * A.n_rows * A.n_cols:
        return A.compressed()
    if A.is_dense:
        return A
    cdef Dense full = full_dense(A.n_rows, A.n_cols)
    fill(full.nnz, 0, full.value)
    place(A, full, 0)
    return full


cdef void place(Matrix A, Dense full, Py_ssize_t first_row) noexcept:
    cdef Column entries
    cdef Py_ssize_t j, p
    for j in range(A.n_cols):
        entries = column(A, j)
        for p in range(entries.size):
            full.value[full.start[j] + first_row + entries.row[p]] = entries.value[p]


cpdef Csc zero_matrix(index_t n_rows, index_t n_cols):
    return empty_csc(n_rows, n_cols, 0)


cdef Csc diagonal_matrix(index_t n, const double* diagonal):
    cdef Csc D = empty_csc(n, n, n)
    cdef index_t j
    for j in range(n):
        append(D, j, j, diagonal[j])
        end_column(D, j)
    return D


cdef void read_diagonal(Matrix A, double* out) noexcept nogil:
    cdef index_t j
    for j in range(A.n_cols):
        out[j] = A.entry(j, j)


cpdef Matrix stacked(Matrix top, Matrix bottom):
    """The rows of one above those of the other."""
    cdef index_t j, m = top.n_rows + bottom.n_rows, n = top.n_cols
    cdef Dense full
    cdef Py_ssize_t p
    if top.n_rows == 0 or bottom.n_rows == 0:
        return top if top.n_rows else bottom
    if top.is_dense and bottom.is_dense:
        full = full_dense(m, n)
        place(top, full, 0)
        place(bottom, full, top.n_rows)
        return full
    top, bottom = top.compressed(), bottom.compressed()
    cdef Csc A = empty_csc(m, n, top.nnz + bottom.nnz)
    for j in range(n):
        for p in range(top.start[j], top.start[j + 1]):
            append(A, j, top.index[p], top.value[p])
        for p in range(bottom.start[j], bottom.start[j + 1]):
            append(A, j, top.n_rows + bottom.index[p], bottom.value[p])
        end_column(A, j)
    return best_storage(A, A.nnz)


cdef Csc combination(double a, Matrix A, double b, Matrix B):
    """a A + b B. Each column has the stored rows of A in their order, and then the others of B."""
    cdef Csc total = empty_csc(A.n_rows, A.n_cols, A.nnz + B.nnz)
    cdef Arena scratch = Arena()
    cdef offset_t* after = scratch.offsets(A.n_rows)  # 1 + the place of the last entry in each row
    cdef Column entries
    cdef Py_ssize_t j, p
    for j in range(A.n_cols):
        entries = column(A, j)
        for p in range(entries.size):
            append(total, j, entries.row[p], a * entries.value[p] if a else 0)
            after[entries.row[p]] = total.nnz
        entries = column(B, j)
        for p in range(entries.size):
            if after[entries.row[p]] > total.start[j]:
                total.value[after[entries.row[p]] - 1] += b * entries.value[p]
            else:
                append(total, j, entries.row[p], b * entries.value[p])
        end_column(total, j)
    return total


cpdef Matrix symmetric_part(Matrix A):
    """(A + A') / 2, with sorted rows and, if it is sparse, no stored zero."""
    cdef Matrix mirror = A.transpose()
    cdef Py_ssize_t j, p
    if mirror.is_dense:
        for p in range(A.nnz):
            mirror.value[p] = mirror.value[p] / 2 + A.value[p] / 2
        return mirror
    mirror = combination(0.5, A, 0.5, mirror).transpose()
    cdef Csc result = empty_csc(A.n_rows, A.n_cols, mirror.nnz)
    for j in range(A.n_cols):
        for p in range(mirror.start[j], mirror.start[j + 1]):
            if mirror.value[p] != 0:
                append(result, j, mirror.index[p], mirror.value[p])
        end_column(result, j)
    return result


cpdef double asymmetry(Matrix A) except -1:
    """The largest |a_ij - a_ji| / sqrt|a_ii a_jj| of a matrix with full or sorted columns."""
    cdef Arena scratch = Arena()
    cdef double* root = scratch.reals(A.n_cols)
    cdef Matrix mirror = None if A.is_dense else A.transpose()
    cdef Py_ssize_t j, p
    cdef double largest = 0
    if same_values(A, mirror):
        return 0
    for j in range(A.n_cols):
        root[j] = sqrt(fabs(A.entry(j, j)))
    if A.is_dense:
        return dense_asymmetry(A.value, A.n_cols, root)
    cdef Csc difference = combination(1, A, -1, mirror)
    for j in range(A.n_cols):
        for p in range(difference.start[j], difference.start[j + 1]):
            if difference.value[p] != 0:
                largest = max(
                    largest, fabs(difference.value[p]) / (root[j] * root[difference.index[p]])
                )
    return largest


cdef double dense_asymmetry(const double* a, Py_ssize_t n, const double* root) noexcept:
    cdef Py_ssize_t i, j, top, left = 0
    cdef double difference, largest = 0
    while left < n:
        top = left
        while top < n:
            for j in range(left, min(left + TILE, n)):
                for i in range(top, min(top + TILE, n)):
                    difference = fabs(a[j * n + i] - a[i * n + j])
                    if difference > largest * root[i] * root[j]:
                        largest = difference / (root[i] * root[j])
            top += TILE
        left += TILE
    return largest
