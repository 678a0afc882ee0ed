from ipmcore.base.matrix cimport Matrix


cdef bint read_vector(object values, Py_ssize_t length, double* out) except -1
cdef bint are_clean_bounds(Py_ssize_t n, const double* lower, const double* upper) noexcept nogil
cpdef Matrix matrix_of_array(object array, bint must_be_finite=*)
