from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc, Matrix


cdef class LU:
    cdef readonly str name
    cdef readonly double factor_cost, solve_cost  # predicted seconds for one call
    cdef Py_ssize_t n
    cdef Budget budget

    cpdef int attach(self, Budget budget) except -1
    cdef int load(self, Matrix off_diagonal) except -1
    cdef int factor(self, const double* diagonal) except -1 nogil
    cdef int solve(self, double* x) except -1 nogil


cdef bint is_nearly_full(Matrix R) noexcept
cdef Csc symmetric_pattern(Csc R)
cpdef LU make_lu(Matrix off_diagonal, Budget budget)
