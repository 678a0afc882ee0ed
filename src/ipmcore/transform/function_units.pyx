"""The units of an LCCO's variables, where its objective shows them to be small.

The constraints cannot tell that a coefficient of income in dollars has a natural size of 1e-5, and
a start that is pushed 1 inside its bound makes exp overflow. The curvature can: with V the largest
change of f that one variable brings about, variable j has the unit sqrt(V / H_jj).

That holds only where f is regular. The curvature of x ln x near 0 says nothing of the size of x.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from ipmcore.base.matrix cimport Column, column
from ipmcore.base.vectors cimport clipped, copy
from ipmcore.transform.scaling cimport nearest_power_of_two, new_scaling

cdef double NEAR = 1e-13  # units inside a bound, at which f is measured
cdef double FARTHER = 4  # times as far inside, the curvature of a regular f is the same
cdef double SAME_CURVATURE = 0.2  # relative
cdef double LEAST_UNIT = 1e-8  # of a variable's size, so that a push outlasts rounding
cdef double CLEAR_SHRINK = 1.0 / 16  # a unit that would keep more than this share stays as it is
cdef double MOST_SHRINK = 1e-12
cdef double TAME = 10  # times V, by which a push may lift f above its tangent


@cython.final
cdef class FunctionUnits:
    """Moves a point inside the bounds, by margins that suit f."""

    def __init__(self, Model model not None, Function function not None, Scaling scale not None):
        self.arena, self.model, self.function, self.scale = Arena(), model, function, scale
        self.base, self.x = self.arena.reals(model.n), self.arena.reals(model.n)
        self.near, self.gradient = self.arena.reals(model.n), self.arena.reals(model.n)
        self.is_singular = <char*>self.arena.zeros(model.n, 1)

    cdef void set_base(self, const double* x, double fill_value) noexcept:
        """The point x, or with NULL a constant."""
        cdef Py_ssize_t j
        for j in range(self.model.n):
            self.base[j] = clipped(
                x[j] if x != NULL else fill_value, self.model.lower[j], self.model.upper[j]
            )

    cdef bint push(self, double share, double singular_share) noexcept:
        """Set x at least this share of a unit inside the bounds. Returns whether that moved it."""
        cdef double lower, upper, margin
        cdef bint moved = False
        cdef Py_ssize_t j
        for j in range(self.model.n):
            lower, upper = self.model.lower[j], self.model.upper[j]
            margin = max(min(self.scale.col[j], 1), LEAST_UNIT * fabs(self.base[j]))
            margin = min(margin, (upper - lower) / 2)
            margin *= singular_share if self.is_singular[j] else share
            self.x[j] = clipped(self.base[j], lower + margin, upper - margin)
            moved |= self.x[j] != self.base[j]
        self.function.move_inside(self.x)
        return moved

    cdef bint rises_inwards(self, double share) except -1:
        """Whether a push of this share has passed the least f on its way, or has no way to go."""
        cdef double slope = 0
        cdef Py_ssize_t j
        if not self.push(share, share):
            return True
        self.function.find_gradient(self.x)
        for j in range(self.model.n):
            slope += self.function.gradient[j] * (self.x[j] - self.base[j])
        return not slope < 0

    cdef bint measure(self, double singular_share) except -1:
        """Take the units from f beside the base. Returns False if it shows none there."""
        cdef Function f = self.function
        cdef double slope, reach
        cdef Py_ssize_t j, n = self.model.n
        if not self.find_singular():
            return False
        self.push(NEAR, singular_share)
        if not f.is_defined(self.x):
            return False
        for j in range(n):
            if f.diagonal[j] > 0 and not self.is_singular[j]:
                slope = fabs(f.gradient[j])
                reach = min(slope / f.diagonal[j], self.scale.col[j])
                self.variation = max(self.variation, slope * reach + f.diagonal[j] * self.x[j] ** 2)
        if not 0 < self.variation < INFINITY:
            return False
        self.value = f.value
        copy(n, self.x, self.near)
        copy(n, f.gradient, self.gradient)
        self.shrink_units()
        return True

    cdef bint find_singular(self) except -1:
        """Compare the curvature at two distances from the bounds. False if nothing is regular."""
        cdef Function f = self.function
        cdef double* curvature = self.gradient
        cdef bint any_regular = False
        cdef Py_ssize_t j
        if not self.push(FARTHER * NEAR, 0):
            return True
        if not f.is_defined(self.x):
            return False
        copy(self.model.n, f.diagonal, curvature)
        self.push(NEAR, 0)
        if not f.is_defined(self.x):
            return False
        for j in range(self.model.n):
            self.is_singular[j] = fabs(f.diagonal[j] - curvature[j]) > SAME_CURVATURE * curvature[j]
            any_regular |= curvature[j] > 0 and not self.is_singular[j]
        return any_regular

    cdef int shrink_units(self) except -1:
        """A row shrinks with its largest term, but its columns must still reach its bounds."""
        cdef Model model = self.model
        cdef Scaling old = self.scale, new = new_scaling(model.m, model.n)
        cdef double* shrink = self.arena.reals(model.n)
        cdef double* row_shrink = self.arena.reals(model.m)
        cdef double* needed = self.arena.reals(model.m)
        cdef double share, curvature
        cdef Py_ssize_t i, j, p
        cdef Column entries
        for j in range(model.n):
            curvature, share = self.function.diagonal[j], 1
            if curvature > 0 and not self.is_singular[j]:
                share = sqrt(self.variation / curvature) / old.col[j]
            shrink[j] = max(share, MOST_SHRINK) if share < CLEAR_SHRINK else 1
            entries = column(model.A, j)
            for p in range(entries.size):
                if entries.value[p]:
                    row_shrink[entries.row[p]] = max(row_shrink[entries.row[p]], shrink[j])
        model.A.add_product(1, self.x, needed)
        for i in range(model.m):
            share = clipped(needed[i], model.lower[model.n + i], model.upper[model.n + i])
            needed[i] = min(fabs(share - needed[i]) * old.row[i], 1)
            row_shrink[i] = row_shrink[i] or 1
            new.row[i] = old.row[i] / nearest_power_of_two(max(row_shrink[i], needed[i]))
        for j in range(model.n):
            entries, share = column(model.A, j), 1
            for p in range(entries.size):
                if entries.value[p]:
                    share = max(share, needed[entries.row[p]] / row_shrink[entries.row[p]])
            new.col[j] = old.col[j] * nearest_power_of_two(min(share * shrink[j], 1))
        self.scale = new
        return 0

    cdef bint is_tame(self) except -1:
        """Whether f is defined at x, and not far above its tangent from where it was measured."""
        cdef Py_ssize_t j
        self.function.find_gradient(self.x)
        cdef double rise = self.function.value - self.value
        for j in range(self.model.n):
            rise -= self.gradient[j] * (self.x[j] - self.near[j])
        return rise <= TAME * self.variation and self.function.is_defined(self.x)
