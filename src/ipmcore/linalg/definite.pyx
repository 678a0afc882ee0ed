"""Tests of whether a symmetric matrix is positive definite, from the cheapest on."""

from libc.math cimport fabs, sqrt

import numpy as np
from scipy.linalg.lapack import dpotrf

from ipmcore.linalg.factoriser cimport Factoriser
from ipmcore.base.memory cimport Arena, real_data
from ipmcore.base.matrix cimport Csc, empty_csc
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.base.vectors cimport fill

from ipmcore.linalg.ordering.analysis import analyse, improve
from ipmcore.linalg.factory import make_factoriser

cdef int ALWAYS_DENSE = 150
cdef double DENSE_SHARE = 0.1  # of the square, in one triangle


def diagonal_of(Csc H):
    diagonal = np.zeros(H.n_cols)
    cdef double* out = real_data(diagonal, H.n_cols)
    cdef index_t j
    cdef offset_t p
    for j in range(H.n_cols):
        for p in range(H.start[j], H.start[j + 1]):
            if H.index[p] == j:
                out[j] = H.value[p]
    return diagonal


def indefinite_part(Csc H, diagonal, double noise, budget):
    """None if H, with this diagonal, is semidefinite but for a share `noise` of each entry.

    Otherwise one or two columns that show it, or () if it takes more.
    """
    cdef index_t j, n = H.n_cols
    cdef const double* d = real_data(diagonal, n)
    cdef Arena scratch = Arena()
    cdef double* root = scratch.reals(n)
    cdef double* sums = scratch.reals(n)  # off the diagonal, once that is scaled to 1
    cdef bint dominant = True, dominant_when_scaled = True
    cdef double total, limit
    cdef offset_t p
    for j in range(n):
        if d[j] < 0:
            return (j,)
        root[j] = sqrt(d[j])
    for j in range(n):
        total = 0
        for p in range(H.start[j], H.start[j + 1]):
            if H.index[p] != j and H.value[p]:
                limit = root[j] * root[H.index[p]]
                if fabs(H.value[p]) > limit * (1 + 2 * noise):
                    return j, H.index[p]
                total += fabs(H.value[p])
                sums[j] += fabs(H.value[p]) / limit
        dominant &= total <= d[j] * (1 + noise)
        dominant_when_scaled &= sums[j] <= 1 + noise
    if dominant or dominant_when_scaled:
        return None
    return None if has_cholesky_factor(coupled_triangle(H, root, sums, noise), budget) else ()


cdef Csc coupled_triangle(Csc H, const double* root, const double* sums, double noise):
    """The lower triangle of the coupled columns, scaled, with the allowance on its diagonal."""
    cdef Arena scratch = Arena()
    cdef index_t* place = scratch.indices(H.n_cols)
    cdef index_t i, j, size = 0
    cdef offset_t p, count = 0
    for j in range(H.n_cols):
        place[j] = size
        size += sums[j] > 0
    cdef Csc out = empty_csc(size, size, H.nnz + size)
    for j in range(H.n_cols):
        if sums[j] > 0:
            out.index[count], out.value[count] = place[j], 1 + noise * (1 + sums[j])
            count += 1
            for p in range(H.start[j], H.start[j + 1]):
                i = H.index[p]
                if i > j and sums[i] > 0:
                    out.index[count], out.value[count] = place[i], H.value[p] / (root[i] * root[j])
                    count += 1
            out.start[place[j] + 1] = count
    return Csc(size, size, out.indptr, out.indices[:count], out.data[:count])


cdef bint has_cholesky_factor(Csc lower, budget) except -1:
    cdef Py_ssize_t j, n = lower.n_rows
    cdef offset_t p
    cdef double* dense
    if n <= ALWAYS_DENSE or lower.nnz >= DENSE_SHARE * n * n:
        columns = np.zeros((n, n))
        dense = real_data(columns, n * n)
        for j in range(n):
            for p in range(lower.start[j], lower.start[j + 1]):
                dense[j * n + lower.index[p]] = lower.value[p]
        return dpotrf(columns.T, lower=True, clean=False, overwrite_a=True)[1] == 0
    analysis = improve(lower, analyse(lower, budget), budget)
    cdef Factoriser factoriser = make_factoriser(lower, analysis, 0, "builtin", budget)
    cdef int factored
    with nogil:
        fill(n, 0, factoriser.pivot_floor)
        fill(n, 0, factoriser.pivot_repair)
        factored = factoriser.factor()
    return factored == 1 and factoriser.repaired == 0
