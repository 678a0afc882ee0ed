cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc, Matrix
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.simplex.lines cimport Packed
from ipmcore.simplex.lu cimport Factors


cdef class Tableau:
    cdef Arena arena
    cdef Matrix M
    cdef index_t n
    cdef index_t* basic  # the variable of each row
    cdef index_t* place  # the row of a basic variable
    cdef double operations  # so far

    cdef int allocate(self, Matrix M) except -1
    cdef int reset(self, const double* cover) except -1 nogil
    cdef void find_column(self, index_t entering, double* out) noexcept nogil
    cdef int exchange(self, index_t row, index_t entering, const double* entries) except -1 nogil
    cdef void solve(self, const double* rhs, double* out) noexcept nogil


@cython.final
cdef class DenseTableau(Tableau):
    cdef double* columns  # inv(B) times the column of each nonbasic variable, at its `place`
    cdef Py_ssize_t stride


@cython.final
cdef class FactoredTableau(Tableau):
    cdef Csc A
    cdef Factors factors
    cdef Packed packed
    cdef char* guess  # for each j, whether `reset` should make x_j basic

    cdef int factor_guess(self) except -1 nogil
    cdef void unpack(self, double scale, double* out) noexcept nogil
