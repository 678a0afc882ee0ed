"""What a solve is given beside its model."""

cimport cython
from libc.math cimport INFINITY

METHODS = ("predictor-corrector", "path-following", "full-newton", "algebraic", "first-order")
NOISE_RULES = ("forgive", "zero", "exact")


@cython.final
cdef class Settings:
    """The options, which the caller has checked. A number that is 0 leaves the method its default.

    `kernel` is a compiled kernel, `family` its (beta, q) as a member of log_power_mix, and
    1 / (n proved_theta_divisor) the theta that its full-Newton proof allows. `record` is the
    class of tuple that a line of the history becomes.
    """

    def __init__(
        self, *, str method=METHODS[0], double tol=1e-8, Py_ssize_t max_iterations=-1,
        double time_limit=INFINITY, int threads=0, bint presolve=True, bint crossover=False,
        bint check_derivatives=False, polish=None, bint must_iterate=False,
        str linear_solver="auto", kernel=None, type record=tuple, step="backtrack",
        double theta=0, double tau=0, double beta=0, double mu0=0, double eps=0, double xi_p=0,
        double xi_d=0, double r=1, double proved_theta_divisor=1, tuple family=(1, 1),
        str noise=NOISE_RULES[0], double memory_limit=INFINITY, bint simplex=True,
    ):
        self.method, self.tol, self.max_iterations = METHODS.index(method), tol, max_iterations
        self.time_limit, self.threads, self.presolve = time_limit, threads, presolve
        self.memory_limit, self.may_pivot = memory_limit, simplex and not must_iterate
        self.crossover, self.check_derivatives = crossover, check_derivatives
        self.may_polish, self.must_polish = polish is not False, polish is True
        self.must_iterate, self.linear_solver = must_iterate, linear_solver
        self.kernel, self.record, self.step, self.family = kernel, record, step, family
        self.theta, self.tau, self.beta, self.mu0, self.eps = theta, tau, beta, mu0, eps
        self.xi_p, self.xi_d, self.r = xi_p, xi_d, r
        self.proved_theta_divisor, self.noise = proved_theta_divisor, NOISE_RULES.index(noise)


@cython.final
cdef class Start:
    """Finite, contiguous vectors of the model's sizes, with the signs of the minimisation.

    Only x is needed. `basis` holds a BasisStatus for each column and then each row.
    """

    def __init__(self, x, y=None, s=None, basis=None):
        self.x, self.y, self.s, self.basis = x, y, s, basis
