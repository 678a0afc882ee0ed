"""Tests of whether a symmetric matrix is positive definite, from the cheapest on."""

from libc.math cimport fabs, sqrt

from ipmcore.base.matrix cimport Column, Csc, append, column, empty_csc, end_column
from ipmcore.base.memory cimport Arena
from ipmcore.base.random cimport fill_randomly
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport add_multiple, dot, fill
from ipmcore.linalg.dense cimport DenseLDL
from ipmcore.linalg.factoriser cimport Factoriser
from ipmcore.linalg.factory cimport hopeless_factor, most_flops
from ipmcore.linalg.ordering.analysis cimport Analysis, analyse, improve

from ipmcore.linalg.factory import FactorTooLarge, make_factoriser

cdef int ALWAYS_DENSE = 150
cdef double DENSE_SHARE = 0.2  # of the entries
# Conjugate gradients stop at this share of the first residual, or after so many steps.
cdef double LAST_RESIDUAL = 1e-10
cdef int MOST_STEPS = 20_000


cdef tuple indefinite_part(Matrix H, const double* diagonal, double noise, Budget budget):
    """None if H, with this diagonal, is semidefinite but for a share `noise` of each entry.

    Otherwise one or two columns that show it, or () if it takes more.
    """
    cdef index_t i, j, n = H.n_cols
    cdef Arena scratch = Arena()
    cdef double* scale = scratch.reals(n)  # makes the diagonal 1
    cdef double* sums = scratch.reals(n)  # off the diagonal, once scaled
    cdef bint dominant = True, dominant_when_scaled = True
    cdef double total, size, scaled_total
    cdef Column entries
    cdef Py_ssize_t p
    for j in range(n):
        if diagonal[j] < 0:
            return (j,)
        scale[j] = 1 / sqrt(diagonal[j])
    for j in range(n):
        entries, total, scaled_total = column(H, j), 0, 0
        for p in range(entries.size):
            i, size = entries.row[p], fabs(entries.value[p])
            if i != j and size:
                total += size
                size = size * scale[j] * scale[i]
                if size > 1 + 2 * noise:
                    return j, i
                scaled_total += size
        sums[j] = scaled_total
        dominant &= total <= diagonal[j] * (1 + noise)
        dominant_when_scaled &= scaled_total <= 1 + noise
    if dominant or dominant_when_scaled:
        return None
    try:
        return None if has_cholesky_factor(H, scale, sums, noise, budget) else ()
    except FactorTooLarge:
        return () if meets_negative_curvature(H, scale, sums, noise, budget) else None


cdef bint has_cholesky_factor(
    Matrix H, const double* scale, const double* sums, double noise, Budget budget
) except -1:
    """Of the coupled columns, scaled, with the allowance for noise on their diagonal."""
    cdef Arena scratch = Arena()
    cdef index_t* place = scratch.indices(H.n_cols)
    cdef index_t i, j, size = 0
    cdef Column entries
    cdef Py_ssize_t p
    cdef DenseLDL dense = None
    cdef Csc lower = None
    for j in range(H.n_cols):
        place[j] = size
        size += sums[j] > 0
    if size <= ALWAYS_DENSE or H.nnz >= DENSE_SHARE * size * size:
        dense = DenseLDL(size, 0, 0, budget)
    else:
        lower = empty_csc(size, size, H.nnz + size)
    for j in range(H.n_cols):
        if sums[j] > 0:
            put(dense, lower, place[j], place[j], 1 + noise * (1 + sums[j]))
            entries = column(H, j)
            for p in range(entries.size):
                i = entries.row[p]
                if i > j and sums[i] > 0:
                    put(dense, lower, place[i], place[j], entries.value[p] * scale[i] * scale[j])
            if lower is not None:
                end_column(lower, place[j])
    cdef Factoriser factoriser = dense if dense is not None else sparse_factoriser(lower, budget)
    cdef int factored
    with nogil:
        factored = factoriser.factor()
    return factored == 1 and factoriser.repaired == 0


cdef Factoriser sparse_factoriser(Csc lower, Budget budget):
    cdef Analysis analysis = analyse(lower, budget, most_flops(lower.nnz, budget))
    if analysis is None:
        raise hopeless_factor(budget)
    return make_factoriser(lower, improve(lower, analysis, budget), 0, "builtin", budget)


cdef bint meets_negative_curvature(
    Matrix H, const double* scale, const double* sums, double noise, Budget budget
) except -1:
    """Conjugate gradients on the matrix of `has_cholesky_factor`, with a random right-hand side.

    While every direction has positive curvature, the residual cannot shrink along an eigenvector
    whose eigenvalue is negative. So if it vanishes, there is almost surely no such eigenvector.
    """
    cdef Arena scratch = Arena()
    cdef index_t j, n = H.n_cols
    cdef double* residual = scratch.reals(n)
    cdef double* direction = scratch.reals(n)
    cdef double* unscaled = scratch.reals(n)
    cdef double* product = scratch.reals(n)
    cdef double* shift = scratch.reals(n)  # what the diagonal lacks
    cdef double curvature, first, square, last = 1
    fill_randomly(n, residual)
    for j in range(n):
        if sums[j] > 0:
            shift[j] = 1 + noise * (1 + sums[j]) - H.entry(j, j) * scale[j] * scale[j]
        else:
            residual[j] = 0
    first = square = dot(n, residual, residual)
    with nogil:
        for _ in range(MOST_STEPS):
            for j in range(n):
                direction[j] = residual[j] + square / last * direction[j]
                unscaled[j] = scale[j] * direction[j] if sums[j] > 0 else 0
            fill(n, 0, product)
            H.add_product(1, unscaled, product)
            for j in range(n):
                product[j] = scale[j] * product[j] + shift[j] * direction[j] if sums[j] > 0 else 0
            curvature = dot(n, direction, product)
            if not curvature > 0:
                return True
            add_multiple(n, -square / curvature, product, residual)
            last, square = square, dot(n, residual, residual)
            if square <= LAST_RESIDUAL * LAST_RESIDUAL * first:
                break
            budget.poll()
    return False


cdef inline void put(DenseLDL dense, Csc lower, index_t i, index_t j, double value) noexcept:
    if dense is not None:
        dense.matrix[i + j * dense.stride] = value
    else:
        append(lower, j, i, value)
