"""The interface between the Newton system and a way of factoring it."""


cdef class KKTSolver:
    """Solves, to the accuracy of one factorisation,

        (diag(diagonal) + off_diagonal) dx - A'dy = g
                        A dx + diag(delta) dy = r
    """

    def describe(self):
        """A line for the log."""
        return f"Newton system factored by {self.factoriser.name}"

    def attach(self, StandardForm form, Budget budget):
        """Serve a form that has the pattern of the present one."""
        self.form, self.budget = form, budget

    cdef int factor(self, const double* diagonal, const double* delta, double lift) except -1 nogil:
        """Returns 1, or 0 on failure. The matrix's diagonal is raised by the share `lift`."""
        raise NotImplementedError

    cdef int solve(self, const double* g, const double* r, double* dx, double* dy) except -1 nogil:
        raise NotImplementedError
