"""The Newton system of an LCP whose matrix is not symmetric, or not semidefinite."""

cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.transform.form cimport StandardForm
from ipmcore.linalg.factoriser cimport Factoriser
from ipmcore.base.memory cimport real_array, real_data
from ipmcore.kkt.solver cimport KKTSolver
from ipmcore.base.vectors cimport set_multiple

from ipmcore.linalg.lu import make_lu


@cython.final
cdef class UnsymmetricKKT(KKTSolver):
    """(diag(diagonal) + off_diagonal) dx = g by LU. The form has a off_diagonal, and no equations."""

    cdef object lu

    def __init__(self, StandardForm form, Budget budget):
        self.form, self.budget = form, budget
        self.lu = make_lu(form.objective.off_diagonal, budget)
        self.factoriser = Factoriser()  # carries the name and the costs
        self.factoriser.name = self.lu.name
        self.factoriser.factor_cost = self.lu.factor_cost
        self.factoriser.solve_cost = self.lu.solve_cost

    def describe(self):
        return f"LU factors of order {self.form.n:,}, by {self.lu.name}"

    cdef int factor(self, const double* diagonal, const double* delta, double lift) except -1 nogil:
        with gil:
            return self.lu.factor(real_array(diagonal, self.form.n) * (1 + lift))

    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil:
        with gil:
            solution = self.lu.solve(real_array(g, self.form.n))
            set_multiple(self.form.n, 1, real_data(solution, self.form.n), dx)
        return 0
