"""The CHOLMOD factoriser, for positive definite matrices. All use of scikit-sparse is here."""

cimport cython

from functools import cache
from importlib import import_module

import numpy as np

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena, index_data, offset_data, real_array, real_data
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.linalg.factoriser cimport Factoriser

REQUIREMENT = "scikit-sparse>=0.4.16,<0.5"
# Below this many flops, BLAS threads cost more than they gain.
cdef double THREADED_FLOPS = 2e9
# With this many entries in the factor, CHOLMOD gets 64-bit indices.
cdef double LONG_INDEX_ENTRIES = 5e8


@cache
def find_library():
    """(the module sksparse.cholmod or None, its version or why it cannot be used)"""
    try:
        sksparse = import_module("sksparse")
    except ImportError:
        return None, "not installed: it comes with pip install 'ipmpy[cholmod]'"
    version = getattr(sksparse, "__version__", "unknown")
    parts = version.split(".")
    if parts[:2] != ["0", "4"] or len(parts) < 3 or not parts[2].isdigit() or int(parts[2]) < 16:
        return None, f"scikit-sparse {version} is not supported: ipmpy needs {REQUIREMENT}"
    try:
        from sksparse import cholmod
    except (ImportError, ValueError) as error:  # ValueError: built for another NumPy
        return None, f"scikit-sparse {version} does not load: {error}"
    return cholmod, f"scikit-sparse {version}"


@cython.final
cdef class Cholmod(Factoriser):
    """CHOLMOD gets the matrix in our order. It repairs no pivot, and a call cannot be stopped."""

    cdef Arena arena
    cdef Budget budget
    cdef Csc lower
    cdef object library, permutation, permuted, sources, factors
    cdef double flops

    def __init__(self, Csc lower not None, analysis, Budget budget not None):
        self.name, self.size, self.lower, self.arena = "cholmod", lower.n_cols, lower, Arena()
        self.factor_cost, self.solve_cost = analysis.factor_cost, analysis.solve_cost
        self.pivot_floor = self.arena.reals(self.size)
        self.pivot_repair = self.arena.reals(self.size)
        self.library, self.budget, self.flops = find_library()[0], budget, analysis.flops
        self.permutation = analysis.permutation
        if len(self.permutation) != self.size:
            raise ValueError("the analysis belongs to another matrix")
        if self.size:
            use_long = analysis.factor_nnz > LONG_INDEX_ENTRIES
            self.permute(np.int64 if use_long else np.int32)
            self.factors = self.library.analyze(
                self.permuted, ordering_method="natural", use_long=use_long
            )

    cpdef attach(self, Budget budget):
        self.budget = budget

    cdef int permute(self, index_type) except -1:
        """Build the permuted lower triangle, and note where each of its entries comes from."""
        from scipy.sparse import csc_matrix

        position = np.argsort(self.permutation).astype(np.int32)
        rows = position[self.lower.indices]
        columns = np.repeat(position, np.diff(self.lower.indptr))
        places = np.maximum(rows, columns), np.minimum(rows, columns)
        matrix = csc_matrix((np.arange(self.lower.nnz), places), (self.size, self.size))
        matrix.sort_indices()
        self.sources, matrix.data = matrix.data.astype(np.int64), np.ones(matrix.nnz)
        matrix.indices = matrix.indices.astype(index_type)
        matrix.indptr = matrix.indptr.astype(index_type)
        self.permuted = matrix
        return 0

    cdef int factor(self) except -1 nogil:
        self.budget.poll()
        with gil:
            return self.size == 0 or self.factor_permuted()

    cdef int factor_permuted(self) except -1:
        cdef offset_t p, nnz = self.lower.nnz
        cdef const offset_t* source = offset_data(self.sources, nnz)
        cdef double* value = real_data(self.permuted.data, nnz)
        cdef int threads = self.budget.thread_count() if self.flops > THREADED_FLOPS else 1
        for p in range(nnz):
            value[p] = self.lower.value[source[p]]
        try:
            with self.budget.blas_threads(threads):
                self.factors.cholesky_inplace(self.permuted)
        except self.library.CholmodNotPositiveDefiniteError:
            return False
        except (self.library.CholmodOutOfMemoryError, self.library.CholmodTooLargeError) as error:
            raise MemoryError(f"CHOLMOD cannot hold the factor: {error}") from None
        # The simplicial code takes negative pivots without a word.
        pivots = self.factors.D()
        floor = real_array(self.pivot_floor, self.size)[self.permutation[self.factors.P()]]
        return bool(((pivots > np.maximum(floor, 0)) & (pivots < np.inf)).all())

    cdef int solve(self, double* x, int count) except -1 nogil:
        if self.size and count:
            with gil:
                self.solve_permuted(x, count)
        return 0

    cdef int solve_permuted(self, double* x, int count) except -1:
        cdef Py_ssize_t j, k, n = self.size
        cdef const index_t* order = index_data(self.permutation, n)
        sides = np.empty((count, n))
        cdef double* y = real_data(sides, count * n)
        for k in range(count):
            for j in range(n):
                y[k * n + j] = x[k * n + order[j]]
        with self.budget.blas_threads(1):
            solutions = np.ascontiguousarray(self.factors.solve_A(sides.T).T)
        y = real_data(solutions, count * n)
        for k in range(count):
            for j in range(n):
                x[k * n + order[j]] = y[k * n + j]
        return 0
