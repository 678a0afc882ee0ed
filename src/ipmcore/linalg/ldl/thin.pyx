"""Kernels for the thin columns. The shortest counts get loops of their own, fully unrolled."""

from ipmcore.base.simd cimport inlined
from ipmcore.linalg.ldl.pivots cimport accept_pivot
from ipmcore.linalg.ordering.supernodes cimport THIN_COUNT


cdef void factor_runs(
    const Run* run, const Run* end, double* values, double* entries, const uint32_t* targets,
    Pivots* pivots,
) noexcept nogil:
    """Eliminate each column: l = a / d, and subtract l a' from the entries that `targets` lists."""
    while run != end:
        if pivots.mirror:
            factor_mirrored_run(run, values, entries, targets, pivots)
        elif run.count == 1:
            factor_run(run, 1, values, entries, targets, pivots)
        elif run.count == 2:
            factor_run(run, 2, values, entries, targets, pivots)
        elif run.count == 3:
            factor_run(run, 3, values, entries, targets, pivots)
        elif run.count == 4:
            factor_run(run, 4, values, entries, targets, pivots)
        elif run.count == 5:
            factor_run(run, 5, values, entries, targets, pivots)
        elif run.count == 6:
            factor_run(run, 6, values, entries, targets, pivots)
        else:
            factor_run(run, run.count, values, entries, targets, pivots)
        run += 1


cdef inline inlined factor_run(
    const Run* run, Py_ssize_t count, double* values, double* entries, const uint32_t* targets,
    Pivots* pivots,
) noexcept nogil:
    cdef double unscaled[THIN_COUNT]
    cdef double inverse, scaled
    cdef Py_ssize_t i, j, k
    entries += run.entry
    targets += run.target
    for j in range(run.first, run.end):
        inverse = accept_pivot(pivots, j, values[j])
        for i in range(count):
            unscaled[i] = entries[i]
            scaled = entries[i] = unscaled[i] * inverse
            for k in range(i + 1):
                values[targets[k]] -= scaled * unscaled[k]
            targets += i + 1
        entries += count


cdef void factor_mirrored_run(
    const Run* run, double* values, double* entries, const uint32_t* targets, Pivots* pivots
) noexcept nogil:
    """For L D U: L loses l times the pivot's row, and U' loses u times the pivot's column."""
    cdef double column[THIN_COUNT]
    cdef double row[THIN_COUNT]
    cdef double* image = values + pivots.mirror
    cdef double inverse, lower, upper
    cdef Py_ssize_t i, j, k, count = run.count, mirror = pivots.mirror
    entries += run.entry
    targets += run.target
    for j in range(run.first, run.end):
        inverse = accept_pivot(pivots, j, values[j])
        for i in range(count):
            column[i], row[i] = entries[i], entries[mirror + i]
            lower = entries[i] = column[i] * inverse
            upper = entries[mirror + i] = row[i] * inverse
            for k in range(i + 1):
                values[targets[k]] -= lower * row[k]
                image[targets[k]] -= upper * column[k]
            targets += i + 1
        entries += count


cdef void forward_runs(
    const Run* run, const Run* end, const double* entries, const index_t* rows, double* x,
    index_t top, index_t shift,
) noexcept nogil:
    """These columns' part of x = L^-1 x. Rows from `top` on are summed `shift` places further."""
    if shift == 0:
        forward_each(run, end, entries, rows, x, 0, 0)
    else:
        forward_each(run, end, entries, rows, x, top, shift)


cdef inline inlined forward_each(
    const Run* run, const Run* end, const double* entries, const index_t* rows, double* x,
    index_t top, index_t shift,
) noexcept nogil:
    while run != end:
        if run.count == 1:
            forward_run(run, 1, entries, rows, x, top, shift)
        elif run.count == 2:
            forward_run(run, 2, entries, rows, x, top, shift)
        elif run.count == 3:
            forward_run(run, 3, entries, rows, x, top, shift)
        elif run.count == 4:
            forward_run(run, 4, entries, rows, x, top, shift)
        else:
            forward_run(run, run.count, entries, rows, x, top, shift)
        run += 1


cdef inline inlined forward_run(
    const Run* run, Py_ssize_t count, const double* entries, const index_t* rows, double* x,
    index_t top, index_t shift,
) noexcept nogil:
    cdef Py_ssize_t i, j
    cdef double known
    entries += run.entry
    rows += run.entry
    for j in range(run.first, run.end):
        known = x[j]
        for i in range(count):
            x[rows[i] + (shift & -<index_t>(rows[i] >= top))] -= entries[i] * known
        entries += count
        rows += count


cdef void backward_runs(
    const Run* run, const Run* end, const double* entries, const index_t* rows,
    const double* inverse, double* x,
) noexcept nogil:
    """These columns' part of x = L'^-1 D^-1 x."""
    while end != run:
        end -= 1
        if end.count == 1:
            backward_run(end, 1, entries, rows, inverse, x)
        elif end.count == 2:
            backward_run(end, 2, entries, rows, inverse, x)
        elif end.count == 3:
            backward_run(end, 3, entries, rows, inverse, x)
        elif end.count == 4:
            backward_run(end, 4, entries, rows, inverse, x)
        else:
            backward_run(end, end.count, entries, rows, inverse, x)


cdef inline inlined backward_run(
    const Run* run, Py_ssize_t count, const double* entries, const index_t* rows,
    const double* inverse, double* x,
) noexcept nogil:
    cdef Py_ssize_t j, p = run.entry + count * (run.end - run.first)
    cdef double total, other
    for j in range(run.end - 1, run.first - 1, -1):
        total, other = x[j] * inverse[j], 0
        # The nearest row comes last, as it is the last to be known.
        for _ in range(count // 2):
            p -= 2
            other += entries[p + 1] * x[rows[p + 1]]
            total -= entries[p] * x[rows[p]]
        if count & 1:
            p -= 1
            total -= entries[p] * x[rows[p]]
        x[j] = total - other
