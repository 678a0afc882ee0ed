from ipmcore.model.model cimport Model
from ipmcore.model.solution cimport Answer


cdef struct Measurement:
    # The point. With s = NULL the reduced costs are taken, less those that point to no bound.
    const double* x
    const double* y
    const double* s
    # The objective there: its gradient, the gradient's constant part, the magnitudes of the
    # gradient's other terms, and the value, of which `constant` loosens no test.
    const double* gradient
    const double* c
    const double* gradient_terms
    double value, constant
    # The units.
    const double* row_factor
    const double* col_unit
    double objective_unit
    double* work  # twice the rows and columns


cdef Answer measure_errors(Model model, const Measurement* at)
