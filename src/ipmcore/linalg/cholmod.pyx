"""The CHOLMOD factoriser, for positive definite matrices. All use of scikit-sparse is here."""

cimport cython

import ctypes
import re
import warnings
from contextlib import nullcontext
from functools import cache
from importlib import import_module

import numpy as np

from ipmcore.base.budget cimport Budget
from ipmcore.base.costs cimport THREAD_EFFICIENCY
from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena, index_data, offset_data, real_array, real_data
from ipmcore.base.types cimport clock, index_t, offset_t
from ipmcore.linalg.factoriser cimport Factoriser

REQUIREMENT = "scikit-sparse>=0.4.16,<0.6"
TOO_LARGE = ("CholmodOutOfMemoryError", "CholmodTooLargeError", "CholmodOverflowError")
# Below this many flops, BLAS threads cost more than they gain.
cdef double THREADED_FLOPS = 2e9
# With this many entries in the factor, CHOLMOD gets 64-bit indices.
cdef double LONG_INDEX_ENTRIES = 5e8
# CHOLMOD's own rule: from this many flops for each entry of the factor, it uses supernodes.
cdef double SUPERNODAL_FLOPS = 40
cdef double SLOWDOWN = 2  # CHOLMOD's usual time, as a multiple of that predicted for our own code


@cache
def find_library():
    """(the module sksparse.cholmod or None, its version or why it cannot be used)"""
    try:
        sksparse = import_module("sksparse")
    except (ImportError, ValueError) as error:  # from 0.5 on, this loads the compiled modules
        if getattr(error, "name", None) == "sksparse":
            return None, "not installed: it comes with pip install 'ipmpy[cholmod]'"
        return None, f"scikit-sparse does not load: {error}"
    version = getattr(sksparse, "__version__", "unknown")
    if not (0, 4, 16) <= tuple(map(int, re.findall(r"\d+", version)[:3])) < (0, 6):
        return None, f"scikit-sparse {version} is not supported: ipmpy needs {REQUIREMENT}"
    try:
        from sksparse import cholmod
    except (ImportError, ValueError) as error:  # ValueError: built for another NumPy
        return None, f"scikit-sparse {version} does not load: {error}"
    return cholmod, f"scikit-sparse {version}"


class Interface04:
    """The calls of scikit-sparse 0.4. `factor` returns the pivots, in the matrix's order."""

    def __init__(self, library, matrix, mode):
        self.factors = library.analyze(
            matrix, mode=mode, ordering_method="natural", use_long=matrix.indptr.itemsize == 8
        )
        self.positions = np.argsort(self.factors.P())

    def factor(self, matrix):
        self.factors.cholesky_inplace(matrix)
        return self.factors.D()[self.positions]

    def solve(self, sides):
        return self.factors.solve_A(sides)


class Interface05:
    """The same for scikit-sparse 0.5."""

    def __init__(self, library, matrix, mode):
        self.library = library
        self.symbolic = library.CholeskyFactor(
            matrix, lower=True, order="natural", supernodal_mode=mode
        )
        self.positions = np.argsort(self.symbolic.perm)

    def factor(self, matrix):
        # A numeric factor loses its supernodes, and would be much slower to factor again.
        self.factors = None
        self.factors = self.symbolic.copy()
        get_printer, set_printer = printer_switch(self.library)
        printer = get_printer()
        set_printer(None)  # or CHOLMOD reports each bad pivot on the standard output
        try:
            self.factors.factorize(matrix, ldl=False)
        finally:
            set_printer(printer)
        if not self.factors.rcond > 0:  # `solve` would refuse
            return np.zeros(matrix.shape[0])
        return self.factors.get_factor().diagonal()[self.positions] ** 2

    def solve(self, sides):
        # It warns of pivots that differ widely, which those of an interior-point method always do.
        with warnings.catch_warnings(action="ignore", category=self.library.CholmodWarning):
            return self.factors.solve(sides)


@cache
def printer_switch(library):
    """The getter and the setter of SuiteSparse's printf, or stand-ins if they cannot be reached."""
    try:
        loaded = ctypes.PyDLL(library.__file__)
        get_printer = loaded.SuiteSparse_config_printf_func_get
        set_printer = loaded.SuiteSparse_config_printf_func_set
    except (OSError, AttributeError):
        return lambda: None, lambda printer: None
    get_printer.restype, set_printer.restype = ctypes.c_void_p, None
    set_printer.argtypes = [ctypes.c_void_p]
    return get_printer, set_printer


@cython.final
cdef class Cholmod(Factoriser):
    """CHOLMOD gets the matrix in our order. It repairs no pivot, and a call cannot be stopped."""

    cdef Arena arena
    cdef Budget budget
    cdef Csc lower
    cdef object library, permutation, permuted, sources, interface
    cdef bint is_supernodal, is_threaded
    cdef double seconds  # that a factorisation takes: predicted at first, and then measured

    def __init__(self, Csc lower not None, analysis, Budget budget not None):
        self.name, self.size, self.lower, self.arena = "cholmod", lower.n_cols, lower, Arena()
        self.factor_cost, self.solve_cost = analysis.factor_cost, analysis.solve_cost
        self.pivot_floor = self.arena.reals(self.size)
        self.pivot_repair = self.arena.reals(self.size)
        self.library, self.budget = find_library()[0], budget
        self.is_supernodal = analysis.flops >= SUPERNODAL_FLOPS * analysis.factor_nnz
        self.is_threaded = analysis.flops > THREADED_FLOPS
        self.seconds = SLOWDOWN * self.factor_cost / (1 + THREAD_EFFICIENCY * (self.threads() - 1))
        self.permutation = analysis.permutation
        if len(self.permutation) != self.size:
            raise ValueError("the analysis belongs to another matrix")
        if self.size:
            self.require_time()
            self.permute(np.int64 if analysis.factor_nnz > LONG_INDEX_ENTRIES else np.int32)
            interface = Interface05 if hasattr(self.library, "CholeskyFactor") else Interface04
            mode = "supernodal" if self.is_supernodal else "simplicial"
            self.interface = interface(self.library, self.permuted, mode)

    cpdef attach(self, Budget budget):
        self.budget = budget

    cdef int threads(self) except -1:
        return self.budget.thread_count() if self.is_threaded else 1

    cdef object blas_threads(self, int count):
        """The simplicial code calls neither BLAS nor OpenMP."""
        return self.budget.blas_threads(count) if self.is_supernodal else nullcontext()

    cdef int require_time(self) except -1 nogil:
        """End the solve now if a factorisation would overrun its time limit."""
        self.budget.timed_out |= clock() + self.seconds > self.budget.deadline
        return self.budget.poll()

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
        self.require_time()
        with gil:
            return self.size == 0 or self.factor_permuted()

    cdef int factor_permuted(self) except -1:
        cdef offset_t p, nnz = self.lower.nnz
        cdef const offset_t* source = offset_data(self.sources, nnz)
        cdef double* value = real_data(self.permuted.data, nnz)
        for p in range(nnz):
            value[p] = self.lower.value[source[p]]
        try:
            with self.blas_threads(self.threads()):
                started = clock()
                pivots = self.interface.factor(self.permuted)
                self.seconds = clock() - started
        except self.library.CholmodNotPositiveDefiniteError:
            return False
        except self.library.CholmodError as error:
            if type(error).__name__ not in TOO_LARGE:
                raise
            raise MemoryError(f"CHOLMOD cannot hold the factor: {error}") from None
        # The simplicial code takes negative pivots without a word.
        floor = real_array(self.pivot_floor, self.size)[self.permutation]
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
        with self.blas_threads(1):
            solutions = np.ascontiguousarray(self.interface.solve(sides.T).T)
        y = real_data(solutions, count * n)
        for k in range(count):
            for j in range(n):
                x[k * n + order[j]] = y[k * n + j]
        return 0
