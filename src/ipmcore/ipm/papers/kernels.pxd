cdef struct Proximity:
    double Psi  # sum psi(v)
    double delta  # ||psi'(v)||/2


cdef class Kernel:
    cdef readonly bint is_log
    cdef readonly double growth  # the limit of psi'(t)/t; 0 if psi grows less than quadratically

    cdef int evaluate(
        self, int order, const double* t, double* out, Py_ssize_t n
    ) except -1 nogil
    cdef int derivative(self, const double* t, double* out, Py_ssize_t n) except -1 nogil
    cdef int measure(
        self, const double* products, double mu, double* centring, Py_ssize_t n, Proximity* out
    ) except -1 nogil
