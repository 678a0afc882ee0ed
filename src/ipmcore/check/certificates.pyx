"""Proofs that a model has no feasible point, or no finite optimum.

A Farkas vector y, with s = -A'y, gives 0 = y'Ax + s'x >= the sum of each multiplier times the
bound that its sign points to. If that sum is positive, no x is feasible.

A ray d keeps every bound and row for ever, has Hd = 0, and has c'd < 0.

In floating point both leave a *violation*: a multiplier that points to no bound, or a row that the
ray leaves slowly. A violation of 1e-12 means that any solution lies 1e12 natural units away.
"""

cimport cython
from libc.math cimport INFINITY, fabs, frexp, isfinite, ldexp

from ipmcore.base.memory cimport new_array
from ipmcore.base.types cimport index_t
from ipmcore.base.vectors cimport clipped, copy, largest_magnitude
from ipmcore.check.tolerances cimport (
    BACKWARD_ERROR,
    HOPELESS_VIOLATION,
    MARGIN,
    SMALL_VIOLATION,
    SUM_ROUNDING,
    UNIT_SHARE,
)

# An iterate carries noise outside the proof's support. These are the shares of its largest entry
# below which entries are dropped, in turn.
cdef tuple NOISE_LEVELS = (1e-13, 1e-10, 1e-7, 1e-4)


cdef struct Sums:
    double value
    double data, units, terms  # the magnitudes beside which it counts


cdef struct Violations:
    double total, largest, backward_error
    Py_ssize_t worst


@cython.final
cdef class Certificates:
    """Measures and cleans the certificates of one model."""

    def __init__(self, Model model, Scaling scale):
        self.arena, self.model, self.scale = Arena(), model, scale
        self.values = self.arena.reals(<Py_ssize_t>model.n + model.m)
        self.terms = self.arena.reals(<Py_ssize_t>model.n + model.m)

    cdef Proof farkas(self, const double* y) noexcept:
        """The quality of y as it stands."""
        cdef Model model = self.model
        cdef Violations found = Violations(0, 0, 0, 0)
        cdef double multiplier, terms, unit, nearest, side
        cdef Sums sums = Sums(0, 0, 0, 0)
        cdef index_t k, n = model.n
        model.A.multiply_transposed(y, self.values, self.terms)
        for k in range(n + model.m):
            if k < n:
                multiplier, terms, unit = -self.values[k], self.terms[k], self.scale.col[k]
                if fabs(multiplier) <= SUM_ROUNDING * terms:
                    multiplier = 0
            else:
                multiplier, terms, unit = y[k - n], fabs(y[k - n]), 1 / self.scale.row[k - n]
                sums.units += terms * unit
            nearest = clipped(0, model.lower[k], model.upper[k])
            side = model.lower[k] if multiplier > 0 else model.upper[k]
            if not isfinite(side):
                side = nearest
                add_violation(&found, fabs(multiplier), terms, unit, k)
            sums.value += multiplier * side
            sums.data += fabs(multiplier * side)
            sums.terms += terms * fabs(nearest)
        return proof_of(&sums, &found)

    cdef Proof ray(self, const double* d) noexcept:
        """The quality of d as it stands."""
        cdef Model model = self.model
        cdef Violations found = Violations(0, 0, 0, 0)
        cdef double motion, terms, price
        cdef Sums sums = Sums(0, 0, 0, 0)
        cdef index_t k, n = model.n
        model.A.multiply(d, self.values + n, self.terms + n)
        for k in range(n + model.m):
            if k < n:
                motion, terms = d[k], fabs(d[k])
                price = 1 / self.scale.col[k] / self.scale.objective
                sums.value -= model.c[k] * motion
                sums.data += fabs(model.c[k] * motion)
                sums.units += terms * price
            else:
                motion, terms = self.values[k], self.terms[k]
                price = self.scale.row[k - n] / self.scale.objective
            if isfinite(model.upper[k] if motion > 0 else model.lower[k]):
                add_violation(&found, fabs(motion), terms, price, k)
        if model.H is not None:
            model.H.multiply(d, self.values, self.terms)
            for k in range(n):
                add_violation(&found, fabs(self.values[k]), self.terms[k], self.scale.col[k], k)
        return proof_of(&sums, &found)

    cdef object conclusive(self, const double* approximate, bint is_ray):
        """A ray or a Farkas vector that proves a verdict, made from an approximate one; or None."""
        cdef Model model = self.model
        cdef index_t k, first = 0 if is_ray else model.n, length = model.n if is_ray else model.m
        cdef const double* unit = self.scale.col if is_ray else self.scale.row
        cdef double* v
        cdef double level, side, largest = 0
        cdef bint changed = True
        cdef int exponent
        cdef Proof proof
        vector = new_array(length, &v)
        copy(length, approximate, v)
        for k in range(length):
            side = model.upper[first + k] if (v[k] > 0) == is_ray else model.lower[first + k]
            if isfinite(side) == is_ray:
                v[k] = 0
        # A power of two brings the largest entry near 1 and keeps every cancellation exact.
        frexp(largest_magnitude(length, v), &exponent)
        for k in range(length):
            v[k] = ldexp(v[k], 1 - exponent)
            largest = max(largest, fabs(v[k]) / unit[k]) if isfinite(v[k]) else INFINITY
        if not 0 < largest < INFINITY:
            return None
        for level in NOISE_LEVELS:
            for k in range(length):
                if v[k] and fabs(v[k]) / unit[k] <= level * largest:
                    v[k], changed = 0, True
            if changed:
                proof, changed = self.ray(v) if is_ray else self.farkas(v), False
                if proof.violation <= SMALL_VIOLATION and proof.backward_error <= BACKWARD_ERROR:
                    return vector
                if proof.violation > HOPELESS_VIOLATION:
                    break
        return None


cdef inline void add_violation(
    Violations* found, double amount, double terms, double unit, Py_ssize_t place
) noexcept:
    if not amount <= SUM_ROUNDING * terms:
        found.total += amount * unit
        found.backward_error = max(found.backward_error, amount / terms)
        if amount * unit > found.largest:
            found.largest, found.worst = amount * unit, place


cdef Proof proof_of(const Sums* sums, const Violations* found) noexcept:
    cdef double value = sums.value, size = sums.data + sums.terms + UNIT_SHARE * sums.units
    cdef double margin = value / size if 0 < size < INFINITY else 0
    if not (margin > MARGIN and isfinite(found.total)):
        return Proof(value, margin, 0, 0, INFINITY, INFINITY, found.worst)
    return Proof(
        value, margin, value / sums.data, value / (sums.data + sums.units),
        found.total / value, found.backward_error, found.worst,
    )
