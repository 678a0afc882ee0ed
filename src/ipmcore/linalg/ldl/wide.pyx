"""The update of one panel by another, for processors with AVX-512.

Both operands are first copied in the order in which the tiles read them.
"""

from ipmcore.base.simd cimport WIDE, fetch_wide, inlined, prefetch, put_wide, spread_wide, wide
from ipmcore.base.types cimport index_t, vectorised

cdef enum:
    COLUMNS_AHEAD = 4  # of the source, that are prefetched


cdef void subtract_by_wide_tiles(const Product* product, double* buffer) noexcept nogil:
    subtract_tile_rows(product, buffer)


cdef vectorised subtract_tile_rows(const Product* product, double* buffer) noexcept nogil:
    cdef double* scaled = buffer + MOST_WIDE_ROWS * product.depth
    cdef Py_ssize_t i = 0, left
    scale_columns(product, scaled)
    while i < product.n_rows:
        left = product.n_rows - i
        if left > 2 * WIDE:
            subtract_tile_row(product, i, 3, scaled, buffer)
        elif left > WIDE:
            subtract_tile_row(product, i, 2, scaled, buffer)
        else:
            subtract_tile_row(product, i, 1, scaled, buffer)
        i += WIDE_VECTORS * WIDE


cdef inline inlined scale_columns(const Product* product, double* scaled) noexcept nogil:
    """source[j, l] pivot[l]"""
    cdef const double* source = product.source + product.mirror
    cdef Py_ssize_t j, k, v, depth = product.depth, stride = product.source_stride
    cdef wide pivot
    for k in range(depth):
        pivot, j = spread_wide(product.pivot[k]), 0
        while j < product.n_columns:
            prefetch(source + j + COLUMNS_AHEAD * stride)
            for v in range(WIDE_COLUMNS // WIDE):
                put_wide(scaled + j * depth + v * WIDE, fetch_wide(source + j + v * WIDE) * pivot)
            j += WIDE_COLUMNS
        source += stride
        scaled += WIDE_COLUMNS


cdef inline inlined subtract_tile_row(
    const Product* product, Py_ssize_t i, Py_ssize_t vectors, const double* scaled, double* copy
) noexcept nogil:
    """The rows from i on that fill this many vectors, the last perhaps in part."""
    cdef const double* source = product.source + i
    cdef const index_t* place = product.place + i
    cdef Py_ssize_t stride = product.source_stride, depth = product.depth
    cdef Py_ssize_t n_rows = min(vectors * WIDE, product.n_rows - i)
    cdef Py_ssize_t n_columns = min(product.n_columns, i + n_rows)
    cdef Py_ssize_t j = 0, c, k, v, width
    cdef const double* weights
    cdef const double* ahead
    cdef wide total[WIDE_VECTORS * WIDE_COLUMNS]
    cdef double tile[MOST_WIDE_ROWS * WIDE_COLUMNS]
    for k in range(depth):
        for v in range(vectors):
            put_wide(copy + (k * vectors + v) * WIDE, fetch_wide(source + k * stride + v * WIDE))
    while j < n_columns:
        width, weights = min(<Py_ssize_t>WIDE_COLUMNS, n_columns - j), scaled + j * depth
        prefetch_tile(product, j, width, place, n_rows)
        for k in range(vectors * WIDE_COLUMNS):
            total[k] = spread_wide(0)
        ahead = source + MOST_WIDE_ROWS + 7 + min(j, 2 * WIDE)  # each tile fetches some next rows
        for k in range(depth):
            prefetch(ahead + k * stride)
            for c in range(WIDE_COLUMNS):
                for v in range(vectors):
                    total[c * vectors + v] += fetch_wide(copy + (k * vectors + v) * WIDE) * (
                        spread_wide(weights[k * WIDE_COLUMNS + c])
                    )
        for k in range(vectors * WIDE_COLUMNS):
            put_wide(tile + k * WIDE, total[k])
        for v in range(vectors):
            subtract_vector(
                product, j, width, place + v * WIDE, n_rows - v * WIDE, tile + v * WIDE,
                vectors * WIDE,
            )
        j += WIDE_COLUMNS


cdef inline inlined prefetch_tile(
    const Product* product, Py_ssize_t j, Py_ssize_t width, const index_t* place, Py_ssize_t n_rows
) noexcept nogil:
    cdef const double* target
    cdef Py_ssize_t k, part
    for k in range(j, j + width):
        target = product.target + product.place[k] * product.target_stride
        for part in range(WIDE_VECTORS + 1):
            prefetch(target + place[(n_rows - 1) * part // WIDE_VECTORS])


cdef inline inlined subtract_vector(
    const Product* product, Py_ssize_t j, Py_ssize_t width, const index_t* place,
    Py_ssize_t n_rows, const double* tile, Py_ssize_t height,
) noexcept nogil:
    """One vector's rows of a tile, of which there may be fewer."""
    cdef double* target
    cdef Py_ssize_t k, v
    cdef bint is_run = n_rows >= WIDE and place[WIDE - 1] - place[0] == WIDE - 1
    for k in range(width):
        target = product.target + product.place[j + k] * product.target_stride
        if is_run:
            put_wide(target + place[0], fetch_wide(target + place[0]) - fetch_wide(tile))
        else:
            for v in range(min(n_rows, <Py_ssize_t>WIDE)):
                target[place[v]] -= tile[v]
        tile += height
