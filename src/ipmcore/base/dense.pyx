"""The dense matrix. Its products take four columns at a time, to pass over the vector less."""

cimport cython
from libc.math cimport fabs

from ipmcore.base.matrix cimport Column, Csc, append, column, empty_csc, end_column
from ipmcore.base.memory cimport Arena
from ipmcore.base.simd cimport LANES, fetch, inlined, lane_sum, lanes, put, spread
from ipmcore.base.types cimport in_vector, out_vector, vectorised
from ipmcore.base.vectors cimport fill

cdef enum:
    GROUP = 4  # columns
    TILE = 32  # the side of the squares in which a matrix is transposed


@cython.final
@cython.no_gc
cdef class Dense(Matrix):
    """Column j is one run of consecutive rows, from row row_start[j] on. `index` is 0, 1, 2, ...

    All the runs of more than one entry have the same rows. A model's matrix has full columns, and
    shorter runs let a slack's column stand among them.
    """

    cdef Matrix like(self, index_t n_rows, index_t n_cols, offset_t nnz):
        return empty_dense(n_rows, n_cols, nnz)

    cpdef Csc compressed(self):
        cdef offset_t p, count = 0
        cdef Column entries
        cdef index_t j
        for p in range(self.nnz):
            count += self.value[p] != 0
        cdef Csc result = empty_csc(self.n_rows, self.n_cols, count)
        for j in range(self.n_cols):
            entries = column(self, j)
            for p in range(entries.size):
                if entries.value[p] != 0:
                    append(result, j, entries.row[p], entries.value[p])
            end_column(result, j)
        return result

    cpdef Matrix transpose(self):
        if self.nnz != <offset_t>self.n_rows * self.n_cols:
            return self.compressed().transpose()
        cdef Dense result = full_dense(self.n_cols, self.n_rows)
        copy_strided(<char*>self.value, self.n_rows * sizeof(double), sizeof(double), result)
        return result

    cdef void add_product(self, double factor, const double* x, double* out) noexcept nogil:
        product(self, factor, x, out)

    cdef void add_transposed_product(
        self, double factor, const double* y, double* out
    ) noexcept nogil:
        transposed_product(self, factor, y, out)

    cdef void multiply(self, const double* x, double* out, double* terms) noexcept nogil:
        fill(self.n_rows, 0, out)
        fill(self.n_rows, 0, terms)
        product_with_terms(self, x, out, terms)

    cdef void multiply_transposed(self, const double* y, double* out, double* terms) noexcept nogil:
        transposed_product_with_terms(self, y, out, terms)


cdef Dense empty_dense(index_t n_rows, index_t n_cols, offset_t nnz):
    """Room for this many entries. `nnz` is 0 until they are added."""
    cdef Dense A = Dense.__new__(Dense)
    cdef index_t i
    A.n_rows, A.n_cols, A.is_dense, A.arena = n_rows, n_cols, True, Arena()
    A.start, A.row_start = A.arena.offsets(n_cols + 1), A.arena.offsets(n_cols)
    A.index = <index_t*>A.arena.unset(n_rows, sizeof(index_t))
    A.value = <double*>A.arena.unset(nnz + OVERREAD, sizeof(double))
    fill(OVERREAD, 0, A.value + nnz)
    for i in range(n_rows):
        A.index[i] = i
    return A


cdef Dense full_dense(index_t n_rows, index_t n_cols):
    """A matrix with full columns, whose values the caller sets."""
    cdef Dense A = empty_dense(n_rows, n_cols, <offset_t>n_rows * n_cols)
    cdef index_t j
    for j in range(n_cols):
        A.nnz += n_rows
        end_column(A, j)
    return A


cdef void copy_strided(
    const char* source, Py_ssize_t row_stride, Py_ssize_t column_stride, Dense out
) noexcept nogil:
    """Fill a matrix with full columns from an array whose strides are given in bytes."""
    cdef Py_ssize_t i, j, top, left = 0, m = out.n_rows, n = out.n_cols
    cdef const char* entry
    while left < n:
        top = 0
        while top < m:
            for j in range(left, min(left + TILE, n)):
                for i in range(top, min(top + TILE, m)):
                    entry = source + i * row_stride + j * column_stride
                    out.value[j * m + i] = (<double*>entry)[0]
            top += TILE
        left += TILE


cdef inline bint starts_group(Dense A, Py_ssize_t j) noexcept nogil:
    """Whether the columns from j on make a group. Column j has more than one entry."""
    cdef Py_ssize_t size = A.start[j + 1] - A.start[j]
    return j + GROUP <= A.n_cols and A.start[j + GROUP] - A.start[j] == GROUP * size


cdef vectorised product(Dense A, double factor, const double* x, double* out) noexcept nogil:
    cdef Py_ssize_t size, j = 0
    while j < A.n_cols:
        size = A.start[j + 1] - A.start[j]
        if size <= 1:
            if size:
                out[A.row_start[j]] += A.value[A.start[j]] * (factor * x[j])
            j += 1
        elif starts_group(A, j):
            add_columns(A.value + A.start[j], size, GROUP, factor, x + j, out + A.row_start[j])
            j += GROUP
        else:
            add_columns(A.value + A.start[j], size, 1, factor, x + j, out + A.row_start[j])
            j += 1


cdef inline inlined add_columns(
    const double* a, Py_ssize_t size, Py_ssize_t count, double factor, const double* x, double* out
) noexcept nogil:
    cdef double weight[GROUP]
    cdef lanes total
    cdef double last
    cdef Py_ssize_t k, i = 0
    for k in range(count):
        weight[k] = factor * x[k]
    while i + LANES <= size:
        total = fetch(out + i)
        for k in range(count):
            total += fetch(a + k * size + i) * spread(weight[k])
        put(out + i, total)
        i += LANES
    while i < size:
        last = out[i]
        for k in range(count):
            last += a[k * size + i] * weight[k]
        out[i] = last
        i += 1


cdef vectorised transposed_product(
    Dense A, double factor, const double* y, double* out
) noexcept nogil:
    cdef Py_ssize_t size, j = 0
    while j < A.n_cols:
        size = A.start[j + 1] - A.start[j]
        if size <= 1:
            if size:
                out[j] += factor * (A.value[A.start[j]] * y[A.row_start[j]])
            j += 1
        elif starts_group(A, j):
            add_dots(A.value + A.start[j], size, GROUP, factor, y + A.row_start[j], out + j)
            j += GROUP
        else:
            add_dots(A.value + A.start[j], size, 1, factor, y + A.row_start[j], out + j)
            j += 1


cdef inline inlined add_dots(
    const double* a, Py_ssize_t size, Py_ssize_t count, double factor, const double* y, double* out
) noexcept nogil:
    cdef lanes totals[GROUP]
    cdef double total
    cdef Py_ssize_t k, rest, i = 0
    for k in range(count):
        totals[k] = spread(0)
    while i + LANES <= size:
        for k in range(count):
            totals[k] += fetch(a + k * size + i) * fetch(y + i)
        i += LANES
    for k in range(count):
        total, rest = lane_sum(totals[k]) if i else 0, i
        while rest < size:
            total += a[k * size + rest] * y[rest]
            rest += 1
        out[k] += factor * total


cdef vectorised product_with_terms(
    Dense A, in_vector x, out_vector out, out_vector terms
) noexcept nogil:
    cdef Py_ssize_t j, p, first
    cdef const double* a
    for j in range(A.n_cols):
        a, first = A.value + A.start[j], A.row_start[j]
        for p in range(A.start[j + 1] - A.start[j]):
            out[first + p] += a[p] * x[j]
            terms[first + p] += fabs(a[p] * x[j])


cdef vectorised transposed_product_with_terms(
    Dense A, in_vector y, out_vector out, out_vector terms
) noexcept nogil:
    cdef double sums[LANES]
    cdef double sizes[LANES]
    cdef const double* a
    cdef const double* v
    cdef Py_ssize_t j, k, p, size
    for j in range(A.n_cols):
        a, v, size, p = A.value + A.start[j], y + A.row_start[j], A.start[j + 1] - A.start[j], 0
        for k in range(LANES):
            sums[k] = sizes[k] = 0
        while p + LANES <= size:
            for k in range(LANES):
                sums[k] += a[p + k] * v[p + k]
                sizes[k] += fabs(a[p + k] * v[p + k])
            p += LANES
        out[j], terms[j] = lane_sum(fetch(sums)), lane_sum(fetch(sizes))
        while p < size:
            out[j] += a[p] * v[p]
            terms[j] += fabs(a[p] * v[p])
            p += 1
