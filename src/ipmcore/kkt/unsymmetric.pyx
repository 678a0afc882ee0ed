"""The Newton system of an LCP whose matrix is not symmetric, or not semidefinite."""

cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Matrix, same_pattern
from ipmcore.base.memory cimport Arena
from ipmcore.base.vectors cimport copy, set_multiple
from ipmcore.kkt.solver cimport KKTSolver
from ipmcore.linalg.lu cimport LU, make_lu
from ipmcore.linalg.pivoted_lu cimport make_pivoted_lu
from ipmcore.transform.form cimport StandardForm

# Without row exchanges, a diagonal entry d beside skew entries of size 1 makes the factors grow by
# 1 / d. So the matrix that is factored has at least this, and refinement makes up the difference.
cdef double LEAST_DIAGONAL = 1e-9


@cython.final
cdef class UnsymmetricKKT(KKTSolver):
    """(diag(diagonal) + off_diagonal) dx = g by LU, for a form without equations."""

    cdef Arena arena
    cdef LU lu
    cdef double* shifted

    def __init__(self, StandardForm form, Budget budget, bint cautious=False):
        """Only a cautious solver exchanges rows."""
        cdef Matrix R = form.objective.off_diagonal
        self.arena, self.form, self.budget = Arena(), form, budget
        self.lu = make_pivoted_lu(R, budget) if cautious else make_lu(R, budget)
        self.lu.load(R)
        self.name, self.shifted = self.lu.name, self.arena.reals(form.n)
        self.factor_cost, self.solve_cost = self.lu.factor_cost, self.lu.solve_cost

    cpdef tuple description(self):
        return "lu", self.form.n, self.name

    cpdef bint update(self, StandardForm form, Budget budget) except -1:
        cdef Matrix off_diagonal = form.objective.off_diagonal
        if form is not self.form:
            if form.m or not same_pattern(off_diagonal, self.form.objective.off_diagonal):
                return False
            self.lu.load(off_diagonal)
        self.form, self.budget = form, budget
        self.lu.attach(budget)
        return True

    cdef int factor(
        self, const double* diagonal, const double* delta, double shift
    ) except -1 nogil:
        cdef Py_ssize_t j
        set_multiple(self.form.n, 1 + shift, diagonal, self.shifted)
        for j in range(0 if self.is_cautious else self.form.n):
            if 0 <= self.shifted[j] < LEAST_DIAGONAL:
                self.shifted[j] = LEAST_DIAGONAL
        return self.lu.factor(self.shifted)

    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil:
        copy(self.form.n, g, dx)
        return self.lu.solve(dx)
