cimport cython


cdef enum Method:
    PREDICTOR_CORRECTOR
    PATH_FOLLOWING
    FULL_NEWTON
    ALGEBRAIC
    FIRST_ORDER


cdef enum NoiseRule:
    FORGIVE_NOISE
    ZERO_NOISE
    EXACT_DATA


@cython.final
cdef class Settings:
    cdef Method method
    cdef NoiseRule noise
    cdef readonly double tol, time_limit, memory_limit
    cdef readonly Py_ssize_t max_iterations  # negative if the method chooses
    cdef readonly int threads
    cdef readonly bint presolve, crossover, check_derivatives
    cdef readonly bint may_polish, must_polish
    cdef readonly bint must_iterate  # the user asks for something that pivots do not have
    cdef readonly bint may_pivot  # the simplex method may solve an LP
    cdef readonly str linear_solver
    cdef readonly object kernel
    cdef readonly type record
    # The papers' parameters.
    cdef readonly object step  # the name of a rule, or a function
    cdef readonly double theta, tau, beta, mu0, eps, xi_p, xi_d, r
    cdef readonly double proved_theta_divisor
    cdef readonly tuple family


@cython.final
cdef class Start:
    cdef readonly object x, y, s, basis
