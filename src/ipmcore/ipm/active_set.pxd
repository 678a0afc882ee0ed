cimport cython

from ipmcore.base.memory cimport Arena
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.transform.form cimport StandardForm


@cython.final
cdef class ActiveSet:
    cdef Arena arena
    cdef NewtonSystem system
    cdef StandardForm form
    cdef Iterate point
    cdef Point origin, step
    cdef double error
    cdef bint is_exact, is_interior
    cdef Py_ssize_t* held  # for each bounded variable, its active pair
    cdef char* factored  # for each, whether it was held when the system was last factored
    cdef Py_ssize_t factorisation  # the KKT solver's count at that time

    cdef int guess_from_iterate(self, Point origin) except -1
    cdef int guess_from_solution(self, const double* x, const double* y, bint priced) except -1
    cdef int search(self, int most_guesses) except -1
    cdef bint begin(self) except -1
    cdef bint converge(self, double goal) except -1
    cdef Py_ssize_t correct(self) noexcept
    cdef double side(self, Py_ssize_t pair) noexcept nogil
    cdef Py_ssize_t nearer_pair(self, const double* x, Py_ssize_t j) noexcept nogil
    cdef bint has_factors(self) noexcept nogil
    cdef void set_weights(self) noexcept nogil
    cdef int factor(self) except -1 nogil
    cdef int measure(self) except -1 nogil
    cdef int proximal_step(self) except -1 nogil
    cdef int refine_step(self) except -1 nogil
    cdef void set_multipliers(self) noexcept nogil
