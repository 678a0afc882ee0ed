"""Forward and backward substitution with panels, four columns at a time.

The vector loops run past the end of a column instead of finishing with a scalar loop. Going
forward the surplus lands in spare work space, and going backward it is multiplied by zeros.
"""

from ipmcore.base.simd cimport LANES, fetch, inlined, lane_sum, lanes, prefetch, put, spread
from ipmcore.base.types cimport vectorised

cdef enum:
    STRIP = 4  # loops that step by it say 4, as Cython needs a literal there
    AHEAD = 256  # numbers to prefetch; short columns hide the stream from the processor


cdef void forward_panels(const Sweep* sweep, const Panel* panel, const Panel* end) noexcept nogil:
    """These panels' part of x = L^-1 x."""
    forward_each(sweep, panel, end)


cdef void backward_panels(const Sweep* sweep, const Panel* panel, const Panel* end) noexcept nogil:
    """These panels' part of x = L'^-1 D^-1 x."""
    backward_each(sweep, panel, end)


cdef void forward_rows(
    const Sweep* sweep, const Panel* panel, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    """After the diagonal part, one thread's share of the rows below it."""
    forward_share(sweep, panel, first, end)


cdef void backward_columns(
    const Sweep* sweep, const Panel* panel, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    """Before the diagonal part, one thread's share of the columns of the rows below it."""
    backward_share(sweep, panel, first, end)


cdef vectorised forward_each(
    const Sweep* sweep, const Panel* panel, const Panel* end
) noexcept nogil:
    cdef double* x
    cdef Py_ssize_t k
    while panel != end:
        for k in range(sweep.count):
            x = sweep.x + k * sweep.spacing
            if panel.width == 1:
                forward_narrow(sweep, panel, 1, x)
            elif panel.width == 2:
                forward_narrow(sweep, panel, 2, x)
            elif panel.width == 3:
                forward_narrow(sweep, panel, 3, x)
            else:
                forward_wide(sweep, panel, x)
        panel += 1


cdef vectorised backward_each(
    const Sweep* sweep, const Panel* first, const Panel* panel
) noexcept nogil:
    cdef double* x
    cdef Py_ssize_t k
    while panel != first:
        panel -= 1
        for k in range(sweep.count):
            x = sweep.x + k * sweep.spacing
            if panel.width == 1:
                backward_narrow(sweep, panel, 1, x)
            elif panel.width == 2:
                backward_narrow(sweep, panel, 2, x)
            elif panel.width == 3:
                backward_narrow(sweep, panel, 3, x)
            else:
                backward_wide(sweep, panel, x)


cdef inline inlined forward_narrow(
    const Sweep* sweep, const Panel* panel, Py_ssize_t width, double* x
) noexcept nogil:
    cdef const double* values = sweep.values + panel.values
    cdef const index_t* rows = sweep.rows + panel.rows
    cdef double known[STRIP]
    cdef double total
    cdef Py_ssize_t i, j, stride = panel.stride
    cdef index_t top = sweep.top, shift = sweep.shift
    forward_corner(values, stride, width, x + panel.first, known)
    values += width
    for i in range(panel.below):
        total = values[i] * known[0]
        for j in range(1, width):
            total += values[i + j * stride] * known[j]
        x[rows[i] + (shift & -<index_t>(rows[i] >= top))] -= total


cdef inline inlined backward_narrow(
    const Sweep* sweep, const Panel* panel, Py_ssize_t width, double* x
) noexcept nogil:
    cdef const double* values = sweep.values + panel.values + width
    cdef const index_t* rows = sweep.rows + panel.rows
    cdef double total[STRIP]
    cdef double other[STRIP]
    cdef Py_ssize_t j, i = panel.below, stride = panel.stride
    for j in range(width):
        total[j] = other[j] = 0
    while i >= 2:
        i -= 2
        for j in range(width):
            other[j] += values[i + 1 + j * stride] * x[rows[i + 1]]
            total[j] += values[i + j * stride] * x[rows[i]]
    for j in range(width):
        if i:
            other[j] += values[j * stride] * x[rows[0]]
        total[j] += other[j]
        x[panel.first + j] *= sweep.inverse[panel.first + j]
    backward_corner(values - width, stride, width, total, x + panel.first)


cdef inline inlined forward_wide(const Sweep* sweep, const Panel* panel, double* x) noexcept nogil:
    cdef const double* values = sweep.values + panel.values
    cdef const index_t* rows = sweep.rows + panel.rows
    cdef double* work = sweep.work
    cdef Py_ssize_t i, j = 0, width = panel.width, stride = panel.stride
    cdef Py_ssize_t height = width + panel.below
    cdef index_t top = sweep.top, shift = sweep.shift
    for i in range(width):
        work[i] = x[panel.first + i]
    clear(work + width, panel.below + 1)
    while j + STRIP <= width:
        forward_strip(values + j * (stride + 1), stride, STRIP, height - j, work + j)
        j += STRIP
    if width - j == 3:
        forward_strip(values + j * (stride + 1), stride, 3, height - j, work + j)
    elif width - j == 2:
        forward_strip(values + j * (stride + 1), stride, 2, height - j, work + j)
    elif width - j == 1:
        forward_strip(values + j * (stride + 1), stride, 1, height - j, work + j)
    for i in range(width):
        x[panel.first + i] = work[i]
    for i in range(panel.below):
        x[rows[i] + (shift & -<index_t>(rows[i] >= top))] += work[width + i]


cdef inline inlined backward_wide(const Sweep* sweep, const Panel* panel, double* x) noexcept nogil:
    cdef const double* values = sweep.values + panel.values
    cdef double* work = sweep.work
    cdef Py_ssize_t i, width = panel.width, stride = panel.stride
    cdef Py_ssize_t height = width + panel.below, j = width - width % STRIP
    for i in range(width):
        work[i] = x[panel.first + i] * sweep.inverse[panel.first + i]
    gather(x, sweep.rows + panel.rows, panel.below, work + width)
    if width - j == 3:
        backward_strip(values + j * (stride + 1), stride, 3, height - j, work + j)
    elif width - j == 2:
        backward_strip(values + j * (stride + 1), stride, 2, height - j, work + j)
    elif width - j == 1:
        backward_strip(values + j * (stride + 1), stride, 1, height - j, work + j)
    while j > 0:
        j -= STRIP
        backward_strip(values + j * (stride + 1), stride, STRIP, height - j, work + j)
    for i in range(width):
        x[panel.first + i] = work[i]


cdef vectorised forward_share(
    const Sweep* sweep, const Panel* panel, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    cdef const double* values = sweep.values + panel.values + panel.width + first
    cdef const index_t* rows = sweep.rows + panel.rows + first
    cdef double* x
    cdef Py_ssize_t i, j, k, stride = panel.stride, whole = panel.width - panel.width % STRIP
    for k in range(sweep.count):
        x = sweep.x + k * sweep.spacing
        clear(sweep.work, end - first)
        for j in range(0, whole, 4):
            subtract_columns(
                values + j * stride, stride, STRIP, x + panel.first + j, end - first, sweep.work
            )
        for j in range(whole, panel.width):
            subtract_columns(
                values + j * stride, stride, 1, x + panel.first + j, end - first, sweep.work
            )
        for i in range(end - first):
            x[rows[i]] += sweep.work[i]


cdef vectorised backward_share(
    const Sweep* sweep, const Panel* panel, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    """The products are scaled by D, as the diagonal part will divide by it."""
    cdef const double* values = sweep.values + panel.values + panel.width
    cdef const double* pivot = sweep.values + panel.first
    cdef double total[STRIP]
    cdef double* x
    cdef Py_ssize_t i, j, k, stride = panel.stride, whole = end - (end - first) % STRIP
    for k in range(sweep.count):
        x = sweep.x + k * sweep.spacing
        gather(x, sweep.rows + panel.rows, panel.below, sweep.work)
        x += panel.first
        for j in range(first, whole, 4):
            multiply_columns(values + j * stride, stride, STRIP, sweep.work, panel.below, total)
            for i in range(STRIP):
                x[j + i] -= total[i] * pivot[j + i]
        for j in range(whole, end):
            multiply_columns(values + j * stride, stride, 1, sweep.work, panel.below, total)
            x[j] -= total[0] * pivot[j]


cdef inline inlined clear(double* work, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t i = 0
    while i < length + LANES:
        put(work + i, spread(0))
        i += LANES


cdef inline inlined gather(
    const double* x, const index_t* rows, Py_ssize_t length, double* work
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(length):
        work[i] = x[rows[i]]
    put(work + length, spread(0))


cdef inline inlined forward_strip(
    const double* values, Py_ssize_t stride, Py_ssize_t width, Py_ssize_t height, double* work
) noexcept nogil:
    cdef double known[STRIP]
    forward_corner(values, stride, width, work, known)
    subtract_columns(values + width, stride, width, known, height - width, work + width)


cdef inline inlined backward_strip(
    const double* values, Py_ssize_t stride, Py_ssize_t width, Py_ssize_t height, double* work
) noexcept nogil:
    cdef double total[STRIP]
    multiply_columns(values + width, stride, width, work + width, height - width, total)
    backward_corner(values, stride, width, total, work)


cdef inline inlined forward_corner(
    const double* values, Py_ssize_t stride, Py_ssize_t width, double* x, double* known
) noexcept nogil:
    cdef Py_ssize_t i, j
    for i in range(width):
        known[i] = x[i]
        for j in range(i):
            known[i] -= values[i + j * stride] * known[j]
        x[i] = known[i]


cdef inline inlined backward_corner(
    const double* values, Py_ssize_t stride, Py_ssize_t width, double* total, double* x
) noexcept nogil:
    cdef Py_ssize_t i, j
    for j in range(width - 1, -1, -1):
        total[j] = x[j] - total[j]
        for i in range(width - 1, j, -1):
            total[j] -= values[i + j * stride] * total[i]
        x[j] = total[j]


cdef inline inlined prefetch_strip(
    const double* values, Py_ssize_t stride, Py_ssize_t width, Py_ssize_t i
) noexcept nogil:
    """A cache line lasts for two vectors, so the even and the odd columns take turns."""
    values += i + (stride if i & 4 else 0)
    prefetch(values)
    if width > 2:
        prefetch(values + 2 * stride)


cdef inline inlined subtract_columns(
    const double* values, Py_ssize_t stride, Py_ssize_t width, const double* weights,
    Py_ssize_t length, double* work,
) noexcept nogil:
    cdef double weight[STRIP]
    cdef lanes total
    cdef Py_ssize_t j, i = 0
    for j in range(width):
        weight[j] = weights[j]
    cdef const double* ahead = values + max(STRIP * stride, <Py_ssize_t>AHEAD)
    while i < length:
        prefetch_strip(ahead, stride, width, i)
        total = fetch(work + i)
        for j in range(width):
            total -= fetch(values + i + j * stride) * spread(weight[j])
        put(work + i, total)
        i += LANES


cdef inline inlined multiply_columns(
    const double* values, Py_ssize_t stride, Py_ssize_t width, const double* work,
    Py_ssize_t length, double* total,
) noexcept nogil:
    """It runs upwards, so that a whole backward substitution reads memory in one direction."""
    cdef lanes sums[STRIP]
    cdef lanes known
    cdef Py_ssize_t j, i = (length + LANES - 1) // LANES * LANES
    for j in range(width):
        sums[j] = spread(0)
    cdef const double* ahead = values - max(STRIP * stride, <Py_ssize_t>AHEAD)
    while i > 0:
        i -= LANES
        prefetch_strip(ahead, stride, width, i)
        known = fetch(work + i)
        for j in range(width):
            sums[j] += fetch(values + i + j * stride) * known
    for j in range(width):
        total[j] = lane_sum(sums[j])
