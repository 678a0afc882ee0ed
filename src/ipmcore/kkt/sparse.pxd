cimport cython

from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.kkt.product cimport NormalProduct
from ipmcore.kkt.solver cimport KKTSolver
from ipmcore.linalg.factoriser cimport Factoriser
from ipmcore.linalg.ordering.analysis cimport Analysis


cdef enum:
    MOST_PARTS = 8


@cython.final
cdef class SparseKKT(KKTSolver):
    cdef Arena arena
    cdef Csc A
    cdef readonly Csc matrix
    cdef Csc normal  # its last block, if that is factored alone
    cdef readonly Analysis analysis
    cdef readonly Factoriser factoriser
    cdef readonly index_t n_kept
    cdef index_t n_eliminated, longest_eliminated
    cdef double products  # in the assembly
    cdef index_t* kept
    cdef index_t* eliminated
    cdef index_t* place  # of a kept column in the matrix, or -1
    cdef NormalProduct product
    cdef double* d
    cdef double* work
    # The passes over E are cut into parts for the threads. Each but the first has rows of its own.
    cdef int parts
    cdef index_t part_start[MOST_PARTS + 1]
    cdef double* part_rows

    cdef Csc find_pattern(self)
    cdef Csc find_normal_pattern(self)
    cdef Csc lay_out_blocks(self)
    cdef int adopt(self, Analysis analysis, str linear_solver) except -1
    cdef int cut_into_parts(self) except -1
    cdef void fill_kept_columns(self, const double* diagonal, double shift) noexcept nogil
    cdef void eliminate(self, Py_ssize_t part, const double* g, double* rows) noexcept nogil
    cdef void recover(
        self, Py_ssize_t part, const double* g, const double* dy, double* dx
    ) noexcept nogil
