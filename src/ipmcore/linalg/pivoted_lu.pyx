"""LU factors with row exchanges, from SuperLU or LAPACK. They cannot be interrupted."""

cimport cython
from libc.math cimport isfinite

import numpy as np

from ipmcore.base.blas cimport Blas, load_blas
from ipmcore.base.costs cimport PER_LAPACK_FLOP, PER_LU_ENTRY, PER_SUPERLU_FLOP, SHORTEST_TASK
from ipmcore.base.matrix cimport Column, Csc, column
from ipmcore.base.memory cimport Arena, real_array, real_data
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport copy, fill
from ipmcore.linalg.factory cimport require_memory
from ipmcore.linalg.lu cimport is_nearly_full, symmetric_pattern
from ipmcore.linalg.ordering.analysis cimport Analysis, analyse, improve

# A monotone matrix plus a positive diagonal has no zero pivot, so the diagonal is preferred: that
# keeps the fill of the symmetric ordering. Refinement repairs what a small pivot costs.
cdef double DIAGONAL_PIVOT_SHARE = 1e-3
cdef index_t ALWAYS_DENSE = 99  # up to this order LAPACK uses one thread, whatever it is allowed
cdef double DENSE_ENTRY_BYTES = 8
cdef double SPARSE_ENTRY_BYTES = 10  # a value, and its share of the indices


@cython.final
cdef class LapackLU(LU):
    cdef Arena arena
    cdef const Blas* blas
    cdef Matrix off_diagonal
    cdef double* factors
    cdef int* pivots

    def __init__(self, Py_ssize_t n, Budget budget):
        self.name, self.n, self.budget, self.arena = "lapack", n, budget, Arena()
        self.factor_cost = 2.0 / 3 * n * n * n * PER_LAPACK_FLOP
        self.solve_cost = PER_LU_ENTRY * n * n / 2
        self.blas = load_blas()
        require_memory(<double>n * n, DENSE_ENTRY_BYTES * n * n, budget)
        self.factors = <double*>self.arena.unset(n * n, sizeof(double))
        self.pivots = <int*>self.arena.zeros(n, sizeof(int))

    cdef int load(self, Matrix off_diagonal) except -1:
        self.off_diagonal = off_diagonal
        return 0

    cdef int factor(self, const double* diagonal) except -1 nogil:
        cdef int info = 0, n = self.n
        cdef Column entries
        cdef Py_ssize_t j, p
        fill(self.n * self.n, 0, self.factors)
        for j in range(n):
            entries = column(self.off_diagonal, j)
            for p in range(entries.size):
                self.factors[j * n + entries.row[p]] = entries.value[p]
            self.factors[j * n + j] = diagonal[j]
        if n <= ALWAYS_DENSE:
            self.blas.dgetrf(&n, &n, self.factors, &n, self.pivots, &info)
        else:
            with gil:
                info = self.factor_on_threads()
        for j in range(n):
            info |= not isfinite(self.factors[j * n + j])
        return info == 0

    cdef int factor_on_threads(self) except? -1:
        cdef int info = 0, n = self.n
        cdef bint is_large = self.factor_cost > 100 * SHORTEST_TASK
        with self.budget.blas_threads(self.budget.thread_count() if is_large else 1):
            with nogil:
                self.blas.dgetrf(&n, &n, self.factors, &n, self.pivots, &info)
        return info

    cdef int solve(self, double* x) except -1 nogil:
        cdef int info = 0, one = 1, n = self.n
        self.blas.dgetrs(b"N", &n, &one, self.factors, &n, self.pivots, x, &n, &info)
        return 0


@cython.final
cdef class SuperLU(LU):
    """Rows and columns are permuted once, by an ordering of the pattern of R + R'."""

    cdef object order, matrix, sources, diagonal_places, factors

    def __init__(self, Csc R, Analysis analysis, Budget budget):
        import scipy.sparse as sp

        n, nonzeros = R.n_rows, 2.0 * analysis.factor_nnz
        self.name, self.n, self.budget, self.order = "superlu", n, budget, analysis.permutation
        self.factor_cost = 2 * analysis.flops * PER_SUPERLU_FLOP
        self.solve_cost = nonzeros * PER_LU_ENTRY
        load_blas()
        require_memory(nonzeros, SPARSE_ENTRY_BYTES * nonzeros, budget)
        numbers = sp.csc_array((np.arange(1.0, R.nnz + 1), R.indices, R.indptr), (n, n))
        matrix = sp.csc_array((numbers - sp.identity(n))[self.order][:, self.order])
        matrix.sort_indices()
        matrix.indptr = matrix.indptr.astype(np.intc)
        matrix.indices = matrix.indices.astype(np.intc)
        self.matrix, self.diagonal_places = matrix, np.flatnonzero(matrix.data < 0)
        self.sources = np.maximum(matrix.data.astype(np.intp) - 1, 0)

    cdef int load(self, Matrix off_diagonal) except -1:
        self.matrix.data[:] = off_diagonal.data[self.sources]
        return 0

    cdef int factor(self, const double* diagonal) except -1 nogil:
        with gil:
            return self.factor_permuted(real_array(diagonal, self.n)[self.order])

    cdef int factor_permuted(self, object diagonal) except -1:
        from scipy.sparse.linalg import splu

        self.matrix.data[self.diagonal_places] = diagonal
        self.factors = None  # two sets would double the peak of memory
        try:
            with self.budget.blas_threads(1):
                self.factors = splu(
                    self.matrix, "NATURAL", DIAGONAL_PIVOT_SHARE, options={"SymmetricMode": True}
                )
        except RuntimeError:  # "Factor is exactly singular"
            return False
        return True

    cdef int solve(self, double* x) except -1 nogil:
        with gil:
            return self.solve_permuted(x)

    cdef int solve_permuted(self, double* x) except -1:
        solution = real_array(x, self.n)
        solution[self.order] = self.factors.solve(solution[self.order])
        copy(self.n, real_data(solution, self.n), x)
        return 0


cpdef LU make_pivoted_lu(Matrix off_diagonal, Budget budget):
    """The one that is predicted to be quicker for matrices of this pattern. It needs a `load`."""
    cdef double n = off_diagonal.n_rows
    if n <= ALWAYS_DENSE or is_nearly_full(off_diagonal):
        return LapackLU(off_diagonal.n_rows, budget)
    cdef Csc pattern = symmetric_pattern(off_diagonal)
    cdef Analysis analysis = improve(pattern, analyse(pattern, budget), budget)
    if PER_SUPERLU_FLOP * analysis.flops >= PER_LAPACK_FLOP * n * n * n / 3:
        return LapackLU(off_diagonal.n_rows, budget)
    return SuperLU(off_diagonal, analysis, budget)
