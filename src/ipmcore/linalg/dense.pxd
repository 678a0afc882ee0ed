cimport cython

from ipmcore.base.atomics cimport atomic
from ipmcore.base.blas cimport dgemm_t
from ipmcore.base.budget cimport Budget
from ipmcore.base.memory cimport Arena
from ipmcore.base.pool cimport Pool, task_t
from ipmcore.base.types cimport index_t
from ipmcore.linalg.factoriser cimport Factoriser
from ipmcore.linalg.ldl.panels cimport Bench
from ipmcore.linalg.ldl.pivots cimport Pivots


@cython.final
cdef class DenseLDL(Factoriser):
    cdef Arena arena
    cdef Budget budget
    cdef Pool pool
    cdef dgemm_t dgemm
    cdef bint is_shared
    cdef Py_ssize_t stride, width, depth
    cdef double* values  # D, and then the matrix
    cdef double* matrix  # entry (i, j) is matrix[i + j * stride]
    cdef Py_ssize_t mirror  # in L D U, entry (j, i) is this far after (i, j), for i > j; else 0
    cdef double* work
    cdef index_t* identity
    cdef Pivots pivots
    cdef Bench* benches
    # The update that the threads are sharing.
    cdef const double* source
    cdef const double* weights
    cdef Py_ssize_t source_stride, source_rows, source_columns, first

    cdef void load(self, const double* matrix) noexcept nogil
    cdef int subtract_gram(
        self, const double* B, Py_ssize_t n_rows, Py_ssize_t n_cols, const double* weights
    ) except -1 nogil
    cdef int share_out(self, task_t function, Py_ssize_t length) except -1 nogil
    cdef int update_block(self, Py_ssize_t first, int worker) except -1 nogil
    cdef void factor_block(self, Py_ssize_t first, int worker) noexcept nogil
