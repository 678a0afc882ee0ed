"""The objective of an LCCO, in the variables of the standard form."""

cimport cython

from ipmcore.base.algebra cimport combination
from ipmcore.base.matrix cimport Matrix, same_pattern
from ipmcore.base.vectors cimport copy, fill
from ipmcore.transform.chain cimport DIRECTION, Transform
from ipmcore.transform.form cimport StandardForm, restricted


@cython.final
cdef class SmoothObjective(Objective):
    """The form's chain may scale the columns and drop fixed ones, but not combine them.

    `off_diagonal` has the union of the patterns seen so far, so entries that come and go cost no
    new analysis. `ipm/proximal.pyx` sets `proximal` and `memory`.
    """

    def __init__(self, StandardForm form, Function function):
        Objective.__init__(self, form.n)
        cdef Py_ssize_t k
        self.is_linear, self.is_smooth, self.function = False, True, function
        self.form_arena, self.variables = form.arena, form.variables
        self.factor = form.chain.objective_factor
        self.weight, self.point = self.arena.reals(form.n), self.arena.reals(function.n)
        self.proximal, self.curvature = self.arena.reals(form.n), self.arena.reals(form.n)
        fill(form.model.n, 1, form.chain.x)
        cdef Transform user = form.chain.restore(DIRECTION)
        for k in range(form.n):
            if self.variables.source[k] < function.n:
                self.weight[k] = self.variables.sign[k] * user.x[self.variables.source[k]]
        copy(function.n, user.model.lower, self.point)  # right for the fixed columns

    cdef const double* user_point(self, const double* x) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.n):
            if self.weight[k]:
                self.point[self.variables.source[k]] = self.weight[k] * x[k]
        return self.point

    cdef bint is_defined(self, const double* x) except -1:
        return self.function.is_defined(self.user_point(x))

    cdef int evaluate(self, const double* x, double* value, double* gradient) except -1 nogil:
        cdef Py_ssize_t k
        with gil:
            self.function.find_gradient(self.user_point(x))
        value[0] = self.factor * self.function.value
        for k in range(self.n):
            gradient[k] = self.weight[k] and self.factor * (
                self.weight[k] * self.function.gradient[self.variables.source[k]]
            )
        return 0

    cdef int update_jacobian(self, const double* x) except -1 nogil:
        cdef bint grown
        cdef Py_ssize_t k
        with gil:
            self.function.find_hessian(self.user_point(x))
            grown = self.load_hessian()
        for k in range(self.n):
            self.curvature[k] *= self.memory
            self.curvature[k] += (1 - self.memory) * max(self.diagonal[k], 0)
            self.diagonal[k] = self.curvature[k] + self.proximal[k]
        return grown

    cdef bint load_hessian(self) except -1:
        """True if the pattern of `off_diagonal` had to grow."""
        cdef Matrix new = None, old = self.off_diagonal
        cdef Py_ssize_t k, p
        if self.function.is_separable:
            for k in range(self.n):
                self.diagonal[k] = self.weight[k] and self.factor * self.weight[k] * (
                    self.weight[k] * self.function.diagonal[self.variables.source[k]]
                )
        else:
            new = restricted(
                self.function.H, &self.variables, self.weight, self.factor, self.diagonal
            )
        if new is None:
            for p in range(0 if old is None else old.nnz):
                old.value[p] *= self.memory
            return False
        if old is not None and same_pattern(old, new):
            for p in range(old.nnz):
                old.value[p] = self.memory * old.value[p] + (1 - self.memory) * new.value[p]
            return False
        if old is not None:
            new = combination(self.memory, old, 1 - self.memory, new)
            if new.nnz == old.nnz:
                copy(old.nnz, new.value, old.value)
                return False
        else:
            for p in range(new.nnz):
                new.value[p] *= 1 - self.memory
        self.off_diagonal = new
        return True
