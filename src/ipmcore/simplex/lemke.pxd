cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.simplex.tableau cimport Tableau


@cython.final
cdef class Lemke:
    cdef Arena arena
    cdef Tableau tableau
    cdef Budget budget
    cdef index_t n
    cdef Py_ssize_t pivots  # of all paths
    cdef const double* q
    cdef double* cover
    cdef double* x
    # By row of the tableau.
    cdef double* value
    cdef double* perturbation
    cdef double* column
    cdef double* residual

    cdef int follow(self, index_t driver, Py_ssize_t most_pivots, double limit) except -1 nogil
    cdef int begin(self) except -1 nogil
    cdef index_t complement(self, index_t variable) noexcept nogil
    cdef bint is_feasible(self) noexcept nogil
    cdef index_t last_to_become_feasible(self) noexcept nogil
    cdef index_t first_to_block(self, index_t driver) noexcept nogil
    cdef int pivot(self, index_t row, index_t entering) except -1 nogil
    cdef void read_x(self) noexcept nogil
    cdef void refine(self) noexcept nogil


cdef double scattered(Py_ssize_t k) noexcept nogil
