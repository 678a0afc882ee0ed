"""An objective that Python callables give, in the variables of the standard form."""

cimport cython
from libc.math cimport fabs

import numpy as np

from ipmcore.transform.form cimport StandardForm
from ipmcore.base.memory cimport index_array, real_array, real_data
from ipmcore.base.matrix cimport Csc
from ipmcore.base.vectors cimport set_multiple


@cython.final
cdef class SmoothObjective(Objective):
    """factor * f(col * x), where x is on the columns of the form's model.

    `function.first_order(x)` gives the value and the gradient of f, `function.hessian(x)` its
    diagonal and the rest (a Csc, or None), and `function.is_defined(x)` whether all are finite.
    `off_diagonal` has the union of the patterns seen so far, so entries that come and go cost no
    new analysis.
    """

    def __init__(self, StandardForm form, function, col, double factor):
        super().__init__(np.zeros(form.n))
        self.is_linear, self.function, self.factor = False, function, factor
        self.col, self.origin = col, form.fixed_x * col
        source = index_array(form.source, form.n)
        self.variables = np.flatnonzero(source < len(col))
        self.columns = source[self.variables].astype(np.intp)
        self.weights = real_array(form.sign, form.n)[self.variables] * col[self.columns]
        self.place = np.full(len(col), -1)
        self.place[self.columns] = np.arange(len(self.columns))
        self.keys = np.empty(0, np.int64)  # column * n + row for each entry of `off_diagonal`

    cdef object model_point(self, const double* x):
        point = self.origin.copy()
        point[self.columns] = self.weights * real_array(x, self.n)[self.variables]
        return point

    cdef bint is_defined(self, const double* x) except -1:
        return self.function.is_defined(self.model_point(x))

    cdef int evaluate(self, const double* x, double* value, double* gradient) except -1 nogil:
        with gil:
            level, slope = self.function.first_order(self.model_point(x))
            value[0] = self.factor * level
            spread = np.zeros(self.n)
            spread[self.variables] = self.weights * slope[self.columns]
            set_multiple(self.n, self.factor, real_data(spread, self.n), gradient)
        return 0

    cdef int update_jacobian(self, const double* x) except -1 nogil:
        cdef bint grown = False
        cdef Py_ssize_t j
        with gil:
            diagonal, rest = self.function.hessian(self.model_point(x))
            spread = np.zeros(self.n)
            spread[self.variables] = self.weights**2 * np.maximum(diagonal[self.columns], 0)
            set_multiple(self.n, self.factor, real_data(spread, self.n), self.diagonal)
            for j in range(self.n):
                self.diagonal[j] += self.added_curvature / (1 + fabs(x[j])) ** 2
            if rest is not None and not same_pattern(rest, self.last_hessian):
                grown, self.last_hessian = self.locate(rest), rest
            if self.off_diagonal is not None:
                self.off_diagonal.data[:] = 0
                if rest is not None:
                    self.off_diagonal.data[self.slots] = self.entry_weights * rest.data[self.entries]
        return grown

    cdef bint locate(self, object rest) except -1:
        """Find the slot in `off_diagonal` of each entry of a Hessian. True if it had to grow."""
        rows, cols = self.place[rest.indices], np.repeat(self.place, np.diff(rest.indptr))
        self.entries = np.flatnonzero((rows >= 0) & (cols >= 0))
        rows, cols = rows[self.entries], cols[self.entries]
        self.entry_weights = self.factor * self.weights[rows] * self.weights[cols]
        keys = self.variables[cols].astype(np.int64) * self.n + self.variables[rows]
        union = np.sort(np.concatenate([self.keys, keys]))
        union = union[np.diff(union, prepend=-1) > 0]
        self.slots = np.searchsorted(union, keys)
        if len(union) == len(self.keys):
            return False
        start = np.searchsorted(union, np.arange(self.n + 1, dtype=np.int64) * self.n)
        self.keys = union
        self.off_diagonal = Csc(self.n, self.n, start, union % self.n, np.zeros(len(union)))
        return True


cdef bint same_pattern(Csc matrix, Csc other) except -1:
    return (
        other is not None
        and np.array_equal(matrix.indptr, other.indptr)
        and np.array_equal(matrix.indices, other.indices)
    )
