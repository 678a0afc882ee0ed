"""How a kernel other than log acts on the predictor-corrector method.

The plain term -target v psi'(v), with v = sqrt(t z/target), is fragile: the target is far below
mu, so v is huge and the step overshoots. These two clipped forms are stable. psi' is divided by
its growth, so that it tends to v as the logarithmic kernel's does.
"""

cimport cython
from libc.math cimport sqrt

cdef double LARGEST_TERM = 10  # in units of the target
cdef double CENTRAL_LOW = 0.1  # a trial product between these multiples of the target is left alone
cdef double CENTRAL_HIGH = 10


@cython.final
cdef class KernelTerms:
    def __init__(self, Kernel kernel, Py_ssize_t n_pairs):
        self.arena, self.kernel = Arena(), kernel
        self.v, self.shortfall = self.arena.reals(n_pairs), self.arena.reals(n_pairs)
        self.weight = 1 / kernel.growth if kernel.growth > 0 else 1

    cdef int second_order(
        self, Iterate point, Point predictor, double target, double* out
    ) except -1 nogil:
        """target clip(v (v - psi'(v)), 0, 10) - dt dz, with v = sqrt(t z/mu).

        For the logarithmic kernel v (v - psi'(v)) = 1, and this is Mehrotra's term.
        """
        cdef Py_ssize_t k, n = point.form.n_pairs
        cdef double pull
        for k in range(n):
            self.v[k] = sqrt(point.t[k] * point.z[k] / point.mu)
        self.kernel.derivative(self.v, out, n)
        for k in range(n):
            pull = self.v[k] * (self.v[k] - self.weight * out[k])
            out[k] = target * clipped(pull, 0) - predictor.t[k] * predictor.z[k]
        return 0

    cdef int centrality(
        self, Point point, Point direction, Steps trial, double target, double* out
    ) except -1 nogil:
        """The clipped centring term of each trial product that is far from the target.

        A low product, which may be negative, is first lifted to the edge of the central range.
        """
        cdef Py_ssize_t k, n = point.form.n_pairs
        cdef double ratio, term
        for k in range(n):
            ratio = (point.t[k] + trial.primal * direction.t[k]) / target
            ratio *= point.z[k] + trial.dual * direction.z[k]
            self.v[k] = 1 if CENTRAL_LOW <= ratio <= CENTRAL_HIGH else sqrt(max(ratio, CENTRAL_LOW))
            self.shortfall[k] = max(CENTRAL_LOW - ratio, 0)
        self.kernel.derivative(self.v, out, n)
        for k in range(n):
            term = clipped(-self.v[k] * self.weight * out[k], -LARGEST_TERM)
            out[k] = target * (self.shortfall[k] + term)
        return 0


cdef inline double clipped(double term, double least) noexcept nogil:
    """0 times an infinite slope, at v = 0, gives the largest term."""
    return max(term, least) if term < LARGEST_TERM else LARGEST_TERM
