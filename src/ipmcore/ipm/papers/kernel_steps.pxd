from ipmcore.ipm.papers.kernels cimport Kernel


cdef double theoretical_step(Kernel kernel, double delta) except -1 nogil
cdef double closed_form_step(double beta, double q, double delta) noexcept nogil
