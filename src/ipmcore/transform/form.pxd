from ipmcore.base.memory cimport Arena
from ipmcore.model.objective cimport Objective
from ipmcore.base.matrix cimport Csc
from ipmcore.base.types cimport index_t


cdef class StandardForm:
    cdef Arena arena
    cdef readonly object model
    cdef readonly index_t m, n, n_boxed, n_lower, n_pairs
    cdef readonly Csc A
    cdef public Objective objective
    cdef double* b
    cdef double* bound  # per pair: l for a lower bound, -u for an upper bound
    # Variable k is sign[k] times the model's column source[k], or, from the number of columns
    # onwards, times the activity of the model's row source[k] - n_cols.
    cdef index_t* source
    cdef double* sign
    cdef index_t* row_source  # the model's row behind each equation
    cdef object fixed_x  # the model's x, with the fixed columns at their values and 0 elsewhere

    cdef int choose_variables(self) except -1
    cdef int copy_constraints(self) except -1
    cdef Objective copy_objective(self)
    cdef object model_x(self, const double* x, bint is_direction)
    cdef object model_y(self, const double* y)
    cdef int load(self, object on_columns, object on_rows, double* out) except -1
