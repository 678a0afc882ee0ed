from ipmcore.model.model cimport Model


cdef Model translated(Model model, const double* origin)
cdef double exact_objective(Model model, const double* x, double* gradient, double* lost) noexcept
