cimport cython

from ipmcore.base.budget cimport Budget
from ipmcore.base.matrix cimport Csc
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t
from ipmcore.simplex.lines cimport Packed
from ipmcore.simplex.lu cimport Factors


cpdef enum BasisStatus:
    BASIC
    LOWER
    UPPER
    ZERO


@cython.final
cdef class Basis:
    cdef readonly index_t m, n, size
    cdef readonly Py_ssize_t pivots
    cdef readonly double priced  # entries of A that rows of the tableau have needed
    cdef readonly double updated  # entries of the tableau that pivots have used
    cdef readonly double renewed  # entries of A that x and d were computed afresh from
    cdef readonly Factors factors
    cdef bint was_regular  # the last factorisation replaced no column
    cdef Arena arena
    cdef Budget budget
    cdef Csc A, rows
    cdef index_t* slot
    cdef double* x
    cdef double* y
    cdef double* d
    # The model's data, and the copies that the methods shift to get past degeneracy.
    cdef double* model_lower
    cdef double* model_upper
    cdef double* model_cost
    cdef double* lower
    cdef double* upper
    cdef double* cost
    cdef Packed column  # inv(B) a_q, by basic variable
    cdef Packed rho  # e_p' inv(B), by row
    cdef Packed row  # rho' [A, -I], by nonbasic variable
    cdef Packed spare
    cdef double* work
    cdef double* rounding

    cdef double predicted_seconds(self) noexcept nogil
    cdef int make_rows_basic(self) except -1 nogil
    cdef int refactor(self) except -1 nogil
    cdef int prepare(self) except -1 nogil
    cdef void find_column(self, index_t entering) noexcept nogil
    cdef void find_row(self, index_t leaving) noexcept nogil
    cdef void sparse_row(self) noexcept nogil
    cdef void dense_row(self) noexcept nogil
    cdef int exchange(self, index_t leaving, index_t entering, double pivot) except -1 nogil
    cdef void move_primal(self, index_t entering, double change) noexcept nogil
    cdef void move_dual(self, index_t leaving, double change) noexcept nogil
    cdef void restore_bounds(self) noexcept nogil
    cdef void restore_costs(self) noexcept nogil
    cdef void solve_primal(self, int passes) noexcept nogil
    cdef void solve_dual(self, int passes) noexcept nogil


cdef double normalise(Packed* vector) noexcept nogil


cdef inline double nearest_bound(double x, double lower, double upper) noexcept nogil:
    """Or 0, for a free variable."""
    cdef double bound = lower if x - lower <= upper - x else upper
    return bound if bound - bound == 0 else 0


cdef inline double primal_violation(Basis t, index_t k) noexcept nogil:
    """How far x_k is outside its bounds; negative inside."""
    return max(t.lower[k] - t.x[k], t.x[k] - t.upper[k])


cdef inline double dual_violation(Basis t, index_t k) noexcept nogil:
    """The rate at which a feasible move of x_k would lower the objective."""
    if t.d[k] < 0:
        return -t.d[k] if t.x[k] < t.upper[k] else 0
    return t.d[k] if t.x[k] > t.lower[k] else 0
