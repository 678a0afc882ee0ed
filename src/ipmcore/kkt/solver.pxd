from ipmcore.base.budget cimport Budget
from ipmcore.transform.form cimport StandardForm

cdef extern from * nogil:
    # A pivot that has lost all but this share of its diagonal entry is noise.
    const double PIVOT_FLOOR "1e-17"
    # It is replaced by this share of the magnitudes that were summed into it.
    const double PIVOT_REPAIR "1e-9"
    const double NORMAL_REPAIR "1e20"  # in the normal equations, which drops a dependent row
    # The diagonal of an empty equation. Its multiplier stays small if its residual is rounding.
    const double EMPTY_ROW "1e-8"


cdef class KKTSolver:
    cdef readonly StandardForm form
    cdef readonly Budget budget
    cdef readonly str name  # of the factoriser
    cdef readonly bint is_normal  # every column is eliminated, so the first block is met exactly
    cdef readonly bint is_cautious  # as `choose_kkt` was asked
    cdef readonly str why_not_cholmod  # a code for the log, if CHOLMOD was wanted and is not used
    cdef readonly double factor_cost, solve_cost  # predicted seconds for one call
    cdef readonly double product_cost  # for the products with A and H that go with a solve
    cdef readonly Py_ssize_t factorisations

    cpdef tuple description(self)
    cpdef bint update(self, StandardForm form, Budget budget) except -1
    cdef int factor(self, const double* diagonal, const double* delta, double shift) except -1 nogil
    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil
