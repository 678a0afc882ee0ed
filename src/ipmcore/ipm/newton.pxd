from ipmcore.base.memory cimport Arena
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.regularisation cimport Regularisation
from ipmcore.kkt.refinement cimport Refinement
from ipmcore.kkt.solver cimport KKTSolver
from ipmcore.model.context cimport Context
from ipmcore.model.stats cimport Stats
from ipmcore.transform.form cimport StandardForm


cdef class NewtonSystem:
    cdef Arena arena
    cdef readonly StandardForm form
    cdef readonly KKTSolver kkt
    cdef Context context
    cdef readonly Refinement refinement
    cdef readonly Regularisation regularisation
    cdef public double regularisation_scale  # multiplies the least minimum
    cdef public bint careful  # refine in `solve`; otherwise the method calls `refine`
    cdef readonly double factor_seconds, solve_seconds
    cdef double* diagonal  # of H, plus the barrier and proximal terms
    cdef double* proximal
    cdef double* delta
    cdef double* g
    cdef double* r
    cdef double diagonal_shift, primal_allowed, dual_allowed
    cdef double slack  # on what is allowed, while rounding keeps refinement from meeting it

    cdef void charge(self, Stats stats) noexcept
    cdef double solve_cost(self) noexcept
    cdef int factor(self, Iterate point) except -1 nogil
    cdef int factor_diagonal(self) except -1 nogil
    cdef void judge_shortfall(self, Iterate point) noexcept nogil
    cdef int solve(
        self, Iterate point, const double* centring, double primal_share, double dual_share,
        Point direction,
    ) except -1 nogil
    cdef int refine(
        self, Iterate point, double primal_share, double dual_share, Point direction
    ) except -1 nogil
