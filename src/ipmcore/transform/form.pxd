cimport cython

from ipmcore.base.matrix cimport Matrix
from ipmcore.base.memory cimport Arena
from ipmcore.base.pool cimport Pool
from ipmcore.base.types cimport index_t
from ipmcore.model.model cimport Model
from ipmcore.model.objective cimport Objective
from ipmcore.transform.chain cimport Transform


cdef struct Variables:
    # Variable k is sign[k] times the model's column source[k], or, from n_cols onwards, times the
    # activity of the model's row source[k] - n_cols.
    index_t count, n_cols
    index_t* source
    double* sign
    index_t* place  # the variable of each column, or -1 if it is fixed


@cython.final
cdef class StandardForm:
    cdef Arena arena
    cdef readonly Transform chain
    cdef readonly Model model
    cdef readonly index_t m, n, n_boxed, n_lower, n_pairs
    cdef readonly Matrix A
    cdef readonly Objective objective
    cdef Pool pool  # for passes over its vectors; None while one thread is quicker
    cdef double* b
    cdef double* bound  # per pair: l for a lower bound, -u for an upper bound
    cdef Variables variables
    cdef index_t* row_source  # the model's row behind each equation
    cdef char* sides  # which bounds each column and row of the model has
    cdef double* fixed_x  # the model's x, with the fixed columns at their values and 0 elsewhere
    cdef double* work  # one number for each column and row of the model

    cdef int choose_variables(self) except -1
    cdef int copy_constraints(self) except -1
    cdef void copy_vectors(self) noexcept
    cdef bint update(self, Transform chain) noexcept
    cdef void gather(self, const double* columns, const double* rows, double* out) noexcept nogil
    cdef void load_x(self, const double* x, double* out) noexcept nogil
    cdef void export(self, const double* x, const double* y, bint with_fixed) noexcept nogil


cdef Matrix restricted(
    Matrix H, const Variables* variables, const double* weight, double factor, double* diagonal
)
