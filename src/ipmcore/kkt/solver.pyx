"""The interface between the Newton system and a way of solving it."""

from ipmcore.base.memory cimport new_array, real_data


cdef class KKTSolver:
    """Solves, to the accuracy of one factorisation,

        (diag(diagonal) + off_diagonal) dx - A'dy = g
                            A dx + diag(delta) dy = r

    where A and off_diagonal are those of `form`.
    """

    cpdef tuple description(self):
        """A note for the observer."""
        raise NotImplementedError

    cpdef bint update(self, StandardForm form, Budget budget) except -1:
        """Serve another solve, if this form has the pattern of the present one.

        The factors stay valid if the form is the same, whose matrices never change.
        """
        raise NotImplementedError

    cdef int factor(
        self, const double* diagonal, const double* delta, double shift
    ) except -1 nogil:
        """Returns 1, or 0 on failure. The matrix's diagonal is raised by the share `shift`."""
        raise NotImplementedError

    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil:
        raise NotImplementedError

    def solution(self, diagonal, delta, g, r):
        """`factor` and `solve` for Python callers: dx and dy, or None."""
        cdef Py_ssize_t m = self.form.m, n = self.form.n
        cdef double* dx
        cdef double* dy
        if not self.factor(real_data(diagonal, n), real_data(delta, m), 0):
            return None
        result = new_array(n, &dx), new_array(m, &dy)
        self.solve(real_data(g, n), real_data(r, m), dx, dy)
        return result
