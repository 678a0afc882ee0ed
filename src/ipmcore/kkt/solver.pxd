from ipmcore.base.budget cimport Budget
from ipmcore.transform.form cimport StandardForm
from ipmcore.linalg.factoriser cimport Factoriser


cdef class KKTSolver:
    cdef readonly StandardForm form
    cdef readonly Budget budget
    cdef public Factoriser factoriser
    cdef readonly bint is_normal  # every column is eliminated, so the first block is met exactly
    cdef readonly double assembly_cost  # predicted seconds

    cdef int factor(self, const double* diagonal, const double* delta, double lift) except -1 nogil
    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil
