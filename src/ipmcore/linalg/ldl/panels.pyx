"""Dense kernels of the factorisation: the update of one panel by another, and a panel's factors."""

from ipmcore.base.simd cimport LANES, fetch, has_wide_lanes, inlined, lanes, prefetch, put, spread
from ipmcore.base.types cimport vectorised
from ipmcore.linalg.ldl.pivots cimport accept_pivot
from ipmcore.linalg.ldl.wide cimport MOST_WIDE_ROWS, WIDE_COLUMNS, subtract_by_wide_tiles

cdef enum:
    # A tile of 3 vectors by 4 columns, with its operands, fills the 16 registers of AVX2.
    TILE_VECTORS = 3
    TILE_COLUMNS = 4
    MOST_TILE_ROWS = 12
    UNROLL = 4
    # How far to prefetch: in columns of the source, and in numbers of its scaled copy.
    COLUMNS_AHEAD = 4
    SCALED_AHEAD = 64
    PREFETCH_DEPTH = 12  # a shallower tile is done before the memory answers
    # Products with at least these dimensions go to BLAS, so many rows at a time.
    BLAS_DEPTH = 24
    BLAS_COLUMNS = 24
    BLAS_ROWS = 384
    # With AVX-512, those with at least these take the wide tiles.
    WIDE_DEPTH = 12
    WIDE_ROWS = 16

ctypedef double[TILE_COLUMNS][TILE_COLUMNS] Corner


cdef Py_ssize_t buffer_length(Py_ssize_t widest, bint with_blas) noexcept nogil:
    return widest * (widest + WIDE_COLUMNS + (BLAS_ROWS if with_blas else MOST_WIDE_ROWS))


cdef void subtract_product(const Product* product, const Bench* bench) noexcept nogil:
    cdef Product image
    subtract_one_product(product, bench)
    if product.mirror:
        image = product[0]
        image.source += product.mirror
        image.target += product.mirror
        image.mirror = -product.mirror
        subtract_one_product(&image, bench)


cdef inline void subtract_one_product(const Product* product, const Bench* bench) noexcept nogil:
    if product.depth == 1:
        subtract_outer_product(product)
    elif bench.dgemm != NULL and product.depth >= BLAS_DEPTH and product.n_columns >= BLAS_COLUMNS:
        subtract_by_blas(product, bench)
    elif has_wide_lanes() and product.depth >= WIDE_DEPTH and (
        product.n_columns >= WIDE_COLUMNS and product.n_rows >= WIDE_ROWS
    ):
        subtract_by_wide_tiles(product, bench.buffer)
    else:
        subtract_by_tiles(product, bench.buffer)


cdef vectorised subtract_outer_product(const Product* product) noexcept nogil:
    cdef const double* source = product.source
    cdef const double* other = source + product.mirror
    cdef const index_t* place = product.place
    cdef double* left
    cdef double* right
    cdef double a, b
    cdef Py_ssize_t i, j = 0
    while j + 1 < product.n_columns:
        left = product.target + place[j] * product.target_stride
        right = product.target + place[j + 1] * product.target_stride
        a, b = other[j] * product.pivot[0], other[j + 1] * product.pivot[0]
        for i in range(j, product.n_rows):
            left[place[i]], right[place[i]] = (
                left[place[i]] - a * source[i], right[place[i]] - b * source[i]
            )
        j += 2
    if j < product.n_columns:
        left, a = product.target + place[j] * product.target_stride, other[j] * product.pivot[0]
        for i in range(j, product.n_rows):
            left[place[i]] -= a * source[i]


cdef vectorised subtract_by_tiles(const Product* product, double* buffer) noexcept nogil:
    cdef Py_ssize_t i = 0, left
    cdef double* scaled = buffer + MOST_TILE_ROWS * product.depth
    scale_columns(product, scaled)
    while i < product.n_rows:
        left = product.n_rows - i
        if left > 2 * LANES:
            subtract_tile_row(product, i, 3, scaled, buffer)
        elif left > LANES:
            subtract_tile_row(product, i, 2, scaled, buffer)
        else:
            subtract_tile_row(product, i, 1, scaled, buffer)
        i += TILE_VECTORS * LANES


cdef inline inlined scale_columns(const Product* product, double* scaled) noexcept nogil:
    """source[j, l] pivot[l], in the order in which the tiles read it."""
    cdef const double* source = product.source + product.mirror
    cdef Py_ssize_t j, k, v, depth = product.depth, stride = product.source_stride
    cdef lanes pivot
    for k in range(depth):
        pivot, j = spread(product.pivot[k]), 0
        while j < product.n_columns:
            prefetch(source + j + COLUMNS_AHEAD * stride)
            for v in range(TILE_COLUMNS // LANES):
                put(scaled + j * depth + v * LANES, fetch(source + j + v * LANES) * pivot)
            j += TILE_COLUMNS
        source += stride
        scaled += TILE_COLUMNS


cdef inline inlined subtract_tile_row(
    const Product* product, Py_ssize_t i, Py_ssize_t vectors, const double* scaled, double* copy
) noexcept nogil:
    """The rows from i on that fill this many vectors, the last perhaps in part.

    The first tile copies its rows of the source together for the others. While the tiles compute,
    the next rows of the source and their own part of the target are on their way from memory.
    """
    cdef double tile[MOST_TILE_ROWS * TILE_COLUMNS]
    cdef const double* source = product.source + i
    cdef const index_t* place = product.place + i
    cdef Py_ssize_t stride = product.source_stride, depth = product.depth
    cdef Py_ssize_t n_rows = min(vectors * LANES, product.n_rows - i)
    cdef Py_ssize_t n_columns = min(product.n_columns, i + n_rows)
    cdef Py_ssize_t j = 0, k, width
    cdef lanes total[TILE_VECTORS * TILE_COLUMNS]
    while j < n_columns:
        width = min(<Py_ssize_t>TILE_COLUMNS, n_columns - j)
        if depth >= PREFETCH_DEPTH:
            prefetch_tile(product, j, width, place, n_rows)
        for k in range(vectors * TILE_COLUMNS):
            total[k] = spread(0)
        if j == 0:
            multiply_and_copy(source, stride, scaled, depth, vectors, total, copy)
        elif j == TILE_COLUMNS:
            for k in range(depth):
                prefetch(source + k * stride + MOST_TILE_ROWS + LANES)
                add_outer_product(
                    copy + k * vectors * LANES, scaled + (depth + k) * TILE_COLUMNS, vectors, total
                )
        else:
            multiply_copy(copy, scaled + j * depth, depth, vectors, total)
        for k in range(vectors * TILE_COLUMNS):
            put(tile + k * LANES, total[k])
        subtract_tile(product, j, width, place, n_rows, vectors, tile)
        j += TILE_COLUMNS


cdef inline inlined prefetch_tile(
    const Product* product, Py_ssize_t j, Py_ssize_t width, const index_t* place, Py_ssize_t n_rows
) noexcept nogil:
    cdef const double* target
    cdef Py_ssize_t k
    for k in range(j, j + width):
        target = product.target + product.place[k] * product.target_stride
        prefetch(target + place[0])
        prefetch(target + place[n_rows // 2])
        prefetch(target + place[n_rows - 1])


cdef inline inlined multiply_and_copy(
    const double* source, Py_ssize_t stride, const double* scaled, Py_ssize_t depth,
    Py_ssize_t vectors, lanes* total, double* copy,
) noexcept nogil:
    cdef Py_ssize_t v
    for _ in range(depth):
        prefetch(source + 2 * MOST_TILE_ROWS - 1)
        add_outer_product(source, scaled, vectors, total)
        for v in range(vectors):
            put(copy + v * LANES, fetch(source + v * LANES))
        source += stride
        scaled += TILE_COLUMNS
        copy += vectors * LANES


cdef inline inlined multiply_copy(
    const double* copy, const double* scaled, Py_ssize_t depth, Py_ssize_t vectors, lanes* total
) noexcept nogil:
    """The loop in which a large factorisation spends most of its time."""
    cdef Py_ssize_t k
    for _ in range(depth // UNROLL):
        prefetch(scaled + SCALED_AHEAD)
        prefetch(scaled + SCALED_AHEAD + 8)
        for k in range(UNROLL):
            add_outer_product(copy + k * vectors * LANES, scaled + k * TILE_COLUMNS, vectors, total)
        copy += UNROLL * vectors * LANES
        scaled += UNROLL * TILE_COLUMNS
    for k in range(depth % UNROLL):
        add_outer_product(copy + k * vectors * LANES, scaled + k * TILE_COLUMNS, vectors, total)


cdef inline inlined add_outer_product(
    const double* rows, const double* weights, Py_ssize_t vectors, lanes* total
) noexcept nogil:
    cdef Py_ssize_t c, v
    for c in range(TILE_COLUMNS):
        for v in range(vectors):
            total[c * vectors + v] += fetch(rows + v * LANES) * spread(weights[c])


cdef inline inlined subtract_tile(
    const Product* product, Py_ssize_t j, Py_ssize_t width, const index_t* place,
    Py_ssize_t n_rows, Py_ssize_t vectors, const double* tile,
) noexcept nogil:
    cdef double* columns[TILE_COLUMNS]
    cdef double* target
    cdef Py_ssize_t k, v, row = place[0], height = vectors * LANES
    if n_rows == height and place[height - 1] - row == height - 1:
        for k in range(width):
            target = product.target + product.place[j + k] * product.target_stride + row
            for v in range(vectors):
                put(target + v * LANES, fetch(target + v * LANES) - fetch(tile + v * LANES))
            tile += height
    elif width == TILE_COLUMNS:
        for k in range(TILE_COLUMNS):
            columns[k] = product.target + product.place[j + k] * product.target_stride
        for v in range(n_rows):
            row = place[v]
            for k in range(TILE_COLUMNS):
                columns[k][row] -= tile[k * height + v]
    else:
        for k in range(width):
            target = product.target + product.place[j + k] * product.target_stride
            for v in range(n_rows):
                target[place[v]] -= tile[k * height + v]


cdef vectorised subtract_by_blas(const Product* product, const Bench* bench) noexcept nogil:
    cdef const index_t* place = product.place
    cdef int n = product.n_columns, depth = product.depth, m
    cdef const double* other = product.source + product.mirror
    cdef double* scaled = bench.buffer
    cdef double* block = scaled + n * depth
    cdef double* target
    cdef Py_ssize_t i, j, k, first = 0
    for k in range(depth):
        for j in range(n):
            scaled[j + k * n] = other[j + k * product.source_stride] * product.pivot[k]
    if place[product.n_rows - 1] - place[0] == product.n_rows - 1:
        target = product.target + place[0] * (product.target_stride + 1)
        multiply_by_blas(product, bench, 0, product.n_rows, 1, target, product.target_stride)
        return
    while first < product.n_rows:
        m = min(<Py_ssize_t>BLAS_ROWS, product.n_rows - first)
        multiply_by_blas(product, bench, first, m, 0, block, m)
        for j in range(n):
            target = product.target + place[j] * product.target_stride
            for i in range(max(j - first, 0), m):
                target[place[first + i]] += block[i + j * m]
        first += m


cdef void multiply_by_blas(
    const Product* product, const Bench* bench, Py_ssize_t first, int m, double keep, double* out,
    int out_stride,
) noexcept nogil:
    """out = keep * out - source[first:first + m] scaled'"""
    cdef int n = product.n_columns, depth = product.depth, stride = product.source_stride
    cdef double minus_one = -1
    bench.dgemm(
        b"N", b"T", &m, &n, &depth, &minus_one, <double*>product.source + first, &stride,
        bench.buffer, &n, &keep, out, &out_stride,
    )


cdef void factor_panel(
    double* panel, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width, Py_ssize_t first,
    Pivots* pivots, const Bench* bench,
) noexcept nogil:
    """Factor a trapezoid whose first column is column `first` of the factor, by halves."""
    if width <= TILE_COLUMNS:
        factor_strip(panel, stride, height, width, first, pivots)
        return
    cdef Py_ssize_t half = (width // 2 + TILE_COLUMNS - 1) // TILE_COLUMNS * TILE_COLUMNS
    cdef double* rest = panel + half * (stride + 1)
    cdef Product product = Product(
        panel + half, pivots.value + first, rest, bench.identity,
        height - half, width - half, half, stride, stride, pivots.mirror,
    )
    factor_panel(panel, stride, height, half, first, pivots, bench)
    subtract_product(&product, bench)
    factor_panel(rest, stride, height - half, width - half, first + half, pivots, bench)


cdef vectorised factor_strip(
    double* panel, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width, Py_ssize_t first,
    Pivots* pivots,
) noexcept nogil:
    if width == 4:
        factor_columns(panel, stride, height, 4, first, pivots)
    elif width == 3:
        factor_columns(panel, stride, height, 3, first, pivots)
    elif width == 2:
        factor_columns(panel, stride, height, 2, first, pivots)
    else:
        factor_columns(panel, stride, height, 1, first, pivots)


cdef inline inlined factor_columns(
    double* panel, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width, Py_ssize_t first,
    Pivots* pivots,
) noexcept nogil:
    """The diagonal part, then one pass over the rows below it."""
    cdef Corner corner
    cdef double inverse[TILE_COLUMNS]
    cdef double row[TILE_COLUMNS]
    cdef double d
    cdef Py_ssize_t i, j, k
    if pivots.mirror:
        factor_mirrored_columns(panel, stride, height, width, first, pivots)
        return
    for i in range(width):
        d = panel[i + i * stride]
        for j in range(i):
            row[j] = panel[i + j * stride]
            for k in range(j):
                row[j] -= row[k] * corner[j][k]
            corner[i][j] = panel[i + j * stride] = row[j] * inverse[j]
            d -= row[j] * corner[i][j]
        inverse[i] = accept_pivot(pivots, first + i, d)
    divide_rows(panel, stride, height, width, corner, inverse)


cdef inline inlined factor_mirrored_columns(
    double* panel, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width, Py_ssize_t first,
    Pivots* pivots,
) noexcept nogil:
    """The rows of L are divided by the diagonal part of U, and those of U' by that of L'."""
    cdef double* image = panel + pivots.mirror
    cdef Corner lower, upper
    cdef double inverse[TILE_COLUMNS]
    cdef double row[TILE_COLUMNS]
    cdef double image_row[TILE_COLUMNS]
    cdef double d
    cdef Py_ssize_t i, j, k
    for i in range(width):
        d = panel[i + i * stride]
        for j in range(i):
            row[j], image_row[j] = panel[i + j * stride], image[i + j * stride]
            for k in range(j):
                row[j] -= row[k] * upper[j][k]
                image_row[j] -= image_row[k] * lower[j][k]
            lower[i][j] = panel[i + j * stride] = row[j] * inverse[j]
            upper[i][j] = image[i + j * stride] = image_row[j] * inverse[j]
            d -= row[j] * upper[i][j]
        inverse[i] = accept_pivot(pivots, first + i, d)
        pivots.value[pivots.mirror + first + i] = pivots.value[first + i]
    divide_rows(panel, stride, height, width, upper, inverse)
    divide_rows(image, stride, height, width, lower, inverse)


cdef inline inlined divide_rows(
    double* panel, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width, Corner corner,
    const double* inverse,
) noexcept nogil:
    """The rows below the diagonal part become themselves times inv(D corner')."""
    cdef double row[TILE_COLUMNS]
    cdef lanes rows[TILE_COLUMNS]
    cdef Py_ssize_t j, k, i = width
    while i + LANES <= height:
        for j in range(width):
            rows[j] = fetch(panel + i + j * stride)
            for k in range(j):
                rows[j] -= rows[k] * spread(corner[j][k])
            put(panel + i + j * stride, rows[j] * spread(inverse[j]))
        i += LANES
    while i < height:
        for j in range(width):
            row[j] = panel[i + j * stride]
            for k in range(j):
                row[j] -= row[k] * corner[j][k]
            panel[i + j * stride] = row[j] * inverse[j]
        i += 1
