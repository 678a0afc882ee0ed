"""Kernel functions, compiled or the user's own, behind one whole-vector interface.

A kernel has psi(1) = psi'(1) = 0 and psi'' > 0. With v = sqrt(xs/mu), a method needs

    Psi = sum psi(v),    delta = ||psi'(v)||/2,    the centring term -mu v psi'(v).

No value is ever NaN: what overflows is infinite, with the sign of the true value. A kernel does
not change once it is built, so threads may share it.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, isnan, pow, sqrt

from ipmcore.base.memory cimport real_array, real_data
from ipmcore.ipm.papers.kernels_formulas cimport Formula, Jet, Shape, find_formula

import numpy as np

# Within this distance of t = 1, divided by the steepness, a polynomial replaces the formula,
# which would lose more than 12 bits to cancellation.
cdef double CENTRE_RADIUS = 1.0 / 64
cdef enum:
    CENTRE_TERMS = 8
    GAUSS_POINTS = 6
cdef double LARGEST_ARGUMENT = 1e150  # beyond it, a kernel is its asymptote to rounding
cdef double PANEL_WIDTH = 0.2  # of a quadrature panel, relative to t and the steepness
cdef double FLAT_POWER = 1e17  # where t^steepness passes it, psi' of an integral kernel is linear


cdef inline double overflowed(int order, double t, double growth) noexcept nogil:
    """What a NaN stands for: the pole on the left of 1, the asymptote on the right."""
    if not t > 1:
        return -INFINITY if order == 1 else INFINITY
    return growth if order == 2 else INFINITY


cdef class Kernel:
    """The interface. An output may be the same array as the input."""

    cdef int evaluate(
        self, int order, const double* t, double* out, Py_ssize_t n
    ) except -1 nogil:
        """out = psi(t), psi'(t) or psi''(t), for order 0, 1 or 2."""
        with gil:
            raise NotImplementedError

    cdef int derivative(self, const double* t, double* out, Py_ssize_t n) except -1 nogil:
        return self.evaluate(1, t, out, n)

    cdef int measure(
        self, const double* products, double mu, double* centring, Py_ssize_t n, Proximity* out
    ) except -1 nogil:
        """Psi, delta and the centring term at the products xs."""
        with gil:
            raise NotImplementedError

    def values(self, int order, t):
        """`evaluate` for Python callers."""
        cdef Py_ssize_t n = len(t)
        result = np.empty(n)
        cdef const double* points = real_data(t, n)
        cdef double* out = real_data(result, n)
        with nogil:
            self.evaluate(order, points, out, n)
        return result

    def proximity(self, products, double mu):
        """`measure` for Python callers: Psi, delta and the centring term."""
        cdef Py_ssize_t n = len(products)
        cdef Proximity found
        centring = np.empty(n)
        self.measure(real_data(products, n), mu, real_data(centring, n), n, &found)
        return found.Psi, found.delta, centring


@cython.final
cdef class CompiledKernel(Kernel):
    """A kernel of the catalogue. The caller has checked the range of the parameters."""

    cdef Formula formula
    cdef Shape shape
    cdef double radius
    cdef double centre_value[CENTRE_TERMS]  # psi/(t-1)^2, in powers of t - 1
    cdef double centre_first[CENTRE_TERMS]  # psi'/(t-1)
    cdef Quadrature quadrature  # None where psi has a closed form

    def __init__(self, str name, double p=1, double q=1, double beta=0, double lam=0):
        cdef double steepness = max(1.0, p, q)
        self.shape = Shape(p, q, beta, lam, 0, 0)
        self.formula = find_formula(name, &self.shape)
        self.is_log = name == "log"
        if name != "generalized_log" or p == 1:
            self.growth = self.formula(&self.shape, LARGEST_ARGUMENT).second
        self.fit_centre(CENTRE_RADIUS / steepness)
        if isnan(self.formula(&self.shape, 1).value):
            self.quadrature = Quadrature.__new__(Quadrature)
            self.quadrature.tabulate(self.formula, self.shape, steepness)

    cdef int fit_centre(self, double radius) except -1:
        """Interpolate psi'', which does not cancel, at Chebyshev points and integrate twice."""
        cdef int k
        nodes = np.cos(np.pi * (np.arange(CENTRE_TERMS) + 0.5) / CENTRE_TERMS)
        curvature = [self.formula(&self.shape, 1 + radius * node).second for node in nodes]
        series = np.linalg.solve(np.vander(nodes, increasing=True), curvature)
        for k in range(CENTRE_TERMS):
            self.centre_first[k] = series[k] / pow(radius, k) / (k + 1)
            self.centre_value[k] = self.centre_first[k] / (k + 2)
        self.radius = radius
        return 0

    cdef inline Jet at(self, double t, bint with_value) noexcept nogil:
        """psi' at t, and psi if asked for. The second derivative is not set."""
        cdef double offset = t - 1
        cdef Jet psi = Jet(0, 0, 0)
        cdef int k
        if fabs(offset) < self.radius:
            for k in range(CENTRE_TERMS - 1, -1, -1):
                psi.value = (psi.value + self.centre_value[k]) * offset
                psi.first = (psi.first + self.centre_first[k]) * offset
            psi.value *= offset
            return psi
        if t > LARGEST_ARGUMENT and self.growth > 0:
            return Jet(self.growth * t * t / 2, self.growth * t, 0)
        psi = self.formula(&self.shape, t)
        if with_value and self.quadrature is not None:
            psi.value = self.quadrature.integral(t)
        if isnan(psi.value):
            psi.value = INFINITY
        if isnan(psi.first):
            psi.first = overflowed(1, t, self.growth)
        return psi

    cdef inline double curvature(self, double t) noexcept nogil:
        cdef double second = self.formula(&self.shape, min(t, LARGEST_ARGUMENT)).second
        return overflowed(2, t, self.growth) if isnan(second) else second

    cdef int evaluate(
        self, int order, const double* t, double* out, Py_ssize_t n
    ) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(n):
            if order == 0:
                out[i] = self.at(t[i], True).value
            elif order == 1:
                out[i] = self.at(t[i], False).first
            else:
                out[i] = self.curvature(t[i])
        return 0

    cdef int measure(
        self, const double* products, double mu, double* centring, Py_ssize_t n, Proximity* out
    ) except -1 nogil:
        cdef double v, total = 0, squares = 0
        cdef Py_ssize_t i
        cdef Jet psi
        for i in range(n):
            v = sqrt(products[i] / mu)
            psi = self.at(v, True)
            total += psi.value
            squares += psi.first * psi.first
            centring[i] = centring_term(mu, v, psi.first)
        out[0] = Proximity(total, sqrt(squares) / 2)
        return 0


cdef inline double centring_term(double mu, double v, double slope) noexcept nogil:
    return -mu * v * slope if isfinite(slope) else -slope


@cython.final
@cython.internal
cdef class Quadrature:
    """psi as the integral of psi' from 1: a table at knots, and one Gauss panel from a knot to t.

    The panels are so narrow that psi' changes by a small factor across each, which keeps the
    error near rounding right up to the overflow of psi'.
    """

    cdef Formula formula
    cdef Shape shape
    cdef double nodes[GAUSS_POINTS]
    cdef double weights[GAUSS_POINTS]
    cdef object table  # owns the two rows below
    cdef const double* knots
    cdef const double* integrals
    cdef Py_ssize_t count

    cdef int tabulate(self, Formula formula, Shape shape, double steepness) except -1:
        self.formula, self.shape = formula, shape
        nodes, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
        self.nodes = nodes
        self.weights = weights
        rows = self.walk(-1, steepness)[::-1] + [(1.0, 0.0)] + self.walk(1, steepness)
        self.table, self.count = np.array(rows).T.copy(), len(rows)
        self.knots = real_data(self.table, 2 * self.count)
        self.integrals = self.knots + self.count
        return 0

    cdef list walk(self, double direction, double steepness):
        """The knots and integrals from 1 to where psi'' overflows, or psi' becomes linear."""
        cdef double t = 1, total = 0, width
        cdef Jet psi = self.formula(&self.shape, t)
        rows = []
        while isfinite(psi.second) and pow(t, steepness) < FLAT_POWER:
            width = min(PANEL_WIDTH * t / steepness, (1 + fabs(psi.first)) / psi.second)
            total += self.panel(t, t + direction * width)
            t += direction * width
            rows.append((t, total))
            psi = self.formula(&self.shape, t)
        return rows

    cdef double panel(self, double start, double end) noexcept nogil:
        cdef double half = (end - start) / 2, total = 0
        cdef int k
        for k in range(GAUSS_POINTS):
            total += half * self.weights[k] * self.formula(
                &self.shape, start + half * (1 + self.nodes[k])
            ).first
        return total

    cdef double integral(self, double t) noexcept nogil:
        cdef Py_ssize_t low = 0, high = self.count, middle
        if not t >= self.knots[0]:
            return INFINITY
        while high - low > 1:
            middle = (low + high) // 2
            if self.knots[middle] <= t:
                low = middle
            else:
                high = middle
        low += t < 1  # start from the knot nearer to 1, so that nothing cancels
        return self.integrals[low] + self.panel(self.knots[low], t)


@cython.final
cdef class CallableKernel(Kernel):
    """The user's kernel: `function(order, t)` returns a new float64 vector as long as t."""

    cdef object function

    def __init__(self, function):
        self.function = function
        near, far = function(1, np.array([1e4, 1e6])) / [1e4, 1e6]
        self.growth = far if 0 < far < INFINITY and far > 0.99 * near else 0

    cdef int evaluate(
        self, int order, const double* t, double* out, Py_ssize_t n
    ) except -1 nogil:
        cdef const double* found
        cdef Py_ssize_t i
        with gil:
            values = self.function(order, real_array(t, n))
            found = real_data(values, n)
            for i in range(n):
                out[i] = overflowed(order, t[i], self.growth) if isnan(found[i]) else found[i]
        return 0

    cdef int measure(
        self, const double* products, double mu, double* centring, Py_ssize_t n, Proximity* out
    ) except -1 nogil:
        cdef double total = 0, squares = 0
        cdef double* v
        cdef Py_ssize_t i
        with gil:
            points = np.empty(n)
            v = real_data(points, n)
            for i in range(n):
                v[i] = sqrt(products[i] / mu)
            self.evaluate(0, v, centring, n)
            for i in range(n):
                total += centring[i]
            self.evaluate(1, v, centring, n)
            for i in range(n):
                squares += centring[i] * centring[i]
                centring[i] = centring_term(mu, v[i], centring[i])
        out[0] = Proximity(total, sqrt(squares) / 2)
        return 0
