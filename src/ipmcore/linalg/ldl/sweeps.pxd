from ipmcore.base.types cimport index_t
from ipmcore.linalg.ldl.layout cimport Panel


cdef struct Sweep:
    # One thread's view of a substitution with `count` right-hand sides, `spacing` apart in x.
    const double* values
    const index_t* rows
    const double* inverse
    double* x
    double* work  # as long as the tallest panel, plus OVERREAD
    Py_ssize_t count, spacing
    index_t top, shift  # going forward, rows from `top` on are summed `shift` places further


cdef void forward_panels(const Sweep* sweep, const Panel* panel, const Panel* end) noexcept nogil
cdef void backward_panels(const Sweep* sweep, const Panel* panel, const Panel* end) noexcept nogil
cdef void forward_rows(
    const Sweep* sweep, const Panel* panel, Py_ssize_t first, Py_ssize_t end
) noexcept nogil
cdef void backward_columns(
    const Sweep* sweep, const Panel* panel, Py_ssize_t first, Py_ssize_t end
) noexcept nogil
