"""Equilibration by powers of two, which also defines a model's natural units.

The exponents minimise a sum of squared logarithms (Curtis and Reid, 1972):

    sum (log|a_ij| + r_i + c_j)^2  +  the same for costs, curvatures and bounds, lightly weighted

That minimiser does not depend on the units in which rows, columns and objective were written.
The largest entry of each row and column is then brought near 1, and last the typical bound and
the typical cost.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor, ldexp
from libc.stdint cimport int64_t
from libc.string cimport memcpy

import numpy as np

from ipmcore.base.memory cimport Arena, real_data
from ipmcore.base.matrix cimport Csc, empty_csc
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.base.vectors cimport add_multiple, dot, fill, largest_magnitude

from ipmcore.model import Scaling

# Weights in the sum of squares; an entry of A has weight 1.
cdef double COST_WEIGHT = 0.05
cdef double CURVATURE_WEIGHT = 0.05
cdef double FORCING_BOUND_WEIGHT = 0.05  # a bound that excludes 0 says how large x must be
cdef double LOOSE_BOUND_WEIGHT = 0.005  # any other bound may be a big-M
cdef double NEGLIGIBLE = 1e-9  # beside the largest of both its row and its column
cdef double NOISE = 1e-13  # beside ordinary bounds, one this small is a zero that was rounded
# Conjugate gradients stop when no exponent is off by more than this, or after a fixed work.
cdef double EXPONENT_TOLERANCE = 0.1
cdef int FEWEST_PASSES = 8
cdef int MOST_PASSES = 30
cdef double PASS_WORK = 1e5
cdef int BALANCING_PASSES = 1
cdef int MAX_EXPONENT = 300  # keeps every product of factors in range

cdef enum:
    EXPONENT_RANGE = 1100


def equilibrate(model, budget=None):
    """The Scaling that brings the model's entries, typical bound and typical cost near 1."""
    cdef Exponents exponents = Exponents(model)
    exponents.fit(budget)
    for _ in range(BALANCING_PASSES):
        exponents.balance_largest_entries()
    exponents.round()
    exponents.centre_bounds()
    exponents.centre_costs()
    return exponents.scaling()


cdef Csc significant_part(Csc A):
    """A without its negligible entries, whose logarithms would outweigh all the others."""
    cdef double least = INFINITY, top = largest_magnitude(A.nnz, A.value)
    cdef offset_t p, count = 0
    cdef index_t j
    for p in range(A.nnz):
        least = min(least, fabs(A.value[p]))
    if least >= NEGLIGIBLE * top:
        return A
    cdef Arena scratch = Arena()
    cdef double* row_top = scratch.reals(A.n_rows)
    cdef Csc part = empty_csc(A.n_rows, A.n_cols, A.nnz)
    for p in range(A.nnz):
        row_top[A.index[p]] = max(row_top[A.index[p]], fabs(A.value[p]))
    for j in range(A.n_cols):
        top = largest_magnitude(A.start[j + 1] - A.start[j], A.value + A.start[j])
        for p in range(A.start[j], A.start[j + 1]):
            if fabs(A.value[p]) >= NEGLIGIBLE * min(top, row_top[A.index[p]]):
                part.index[count], part.value[count] = A.index[p], A.value[p]
                count += 1
        part.start[j + 1] = count
    return Csc(A.n_rows, A.n_cols, part.indptr, part.indices[:count], part.data[:count])


cdef inline double log2_of(double value) noexcept nogil:
    """log2|value| to within 0.09, exact at powers of two."""
    cdef int64_t bits
    value = fabs(value)
    memcpy(&bits, &value, sizeof(double))
    return bits * (1.0 / 4503599627370496.0) - 1023


cdef inline double telling_bound(double lower, double upper) noexcept nogil:
    """The bound that says most about the size of its variable, or 0."""
    if lower > 0 or upper < 0:
        return lower if lower > 0 else -upper
    cdef double nearest = min(-lower if lower else INFINITY, upper if upper else INFINITY)
    return nearest if nearest < INFINITY else 0


@cython.final
cdef class Median:
    """The lower median of exponents, by counting."""

    cdef index_t counts[2 * EXPONENT_RANGE + 1]
    cdef Py_ssize_t total

    cdef inline void add(self, double exponent) noexcept:
        exponent = max(min(exponent, <double>EXPONENT_RANGE), -<double>EXPONENT_RANGE)
        self.counts[<int>(exponent + EXPONENT_RANGE + 0.5)] += 1
        self.total += 1

    cdef double value(self) noexcept:
        """Infinite if nothing was added."""
        cdef Py_ssize_t seen = 0
        cdef int k
        if self.total == 0:
            return INFINITY
        for k in range(2 * EXPONENT_RANGE + 1):
            seen += self.counts[k]
            if 2 * seen >= self.total:
                break
        return k - EXPONENT_RANGE


@cython.final
cdef class Exponents:
    """The base-2 logarithms of the factors. The objective counts as row m."""

    cdef Arena arena
    cdef object model
    cdef Csc A
    cdef index_t m, n
    cdef double noise
    cdef double* row
    cdef double* col
    cdef double* cost
    cdef double* curvature
    cdef double* row_lower
    cdef double* row_upper
    cdef double* lower
    cdef double* upper
    # The normal equations of the fit: [row_weight B; B' col_weight] (r, c) = -(row_log, col_log),
    # where B is the pattern of A above the row `objective_link`.
    cdef double* row_weight
    cdef double* inverse_col_weight
    cdef double* objective_link
    cdef double* row_log
    cdef double* col_log

    def __init__(self, model):
        self.arena, self.model, self.A = Arena(), model, significant_part(model.A)
        cdef index_t m = self.A.n_rows, n = self.A.n_cols
        self.m, self.n = m, n
        self.cost = real_data(model.c, n)
        self.row_lower = real_data(model.row_lower, m)
        self.row_upper = real_data(model.row_upper, m)
        self.lower, self.upper = real_data(model.lower, n), real_data(model.upper, n)
        self.row, self.col = self.arena.reals(m + 1), self.arena.reals(n)
        self.row_weight, self.row_log = self.arena.reals(m + 1), self.arena.reals(m + 1)
        self.inverse_col_weight, self.col_log = self.arena.reals(n), self.arena.reals(n)
        self.objective_link, self.curvature = self.arena.reals(n), self.arena.reals(n)
        if model.H is not None:
            self.read_curvature(model.H)
        self.find_noise_level()
        self.collect_logarithms()

    cdef void find_noise_level(self) noexcept:
        cdef double largest = 0
        cdef index_t k
        for k in range(self.m):
            largest = max(largest, telling_bound(self.row_lower[k], self.row_upper[k]))
        for k in range(self.n):
            if largest >= 1:
                break
            largest = max(largest, telling_bound(self.lower[k], self.upper[k]))
        self.noise = NOISE * min(largest, 1)

    cdef inline double telling(self, double lower, double upper) noexcept:
        cdef double bound = telling_bound(lower, upper)
        return bound if bound > self.noise else 0

    cdef inline double bound_weight(self, double lower, double upper) noexcept:
        if not self.telling(lower, upper):
            return 0
        return FORCING_BOUND_WEIGHT if lower > 0 or upper < 0 else LOOSE_BOUND_WEIGHT

    cdef void read_curvature(self, Csc H) noexcept:
        """The diagonal of H; where it is 0, as in a skew matrix, the column's largest entry."""
        cdef index_t j
        cdef offset_t p
        for j in range(self.n):
            for p in range(H.start[j], H.start[j + 1]):
                if H.index[p] == j:
                    self.curvature[j] = fabs(H.value[p])
                    break
                self.curvature[j] = max(self.curvature[j], fabs(H.value[p]))

    cdef void collect_logarithms(self) noexcept:
        cdef index_t i, j, m = self.m
        cdef offset_t p
        cdef double logarithm, weight, total
        for i in range(m):
            weight = self.bound_weight(self.row_lower[i], self.row_upper[i])
            self.row_weight[i] = weight
            self.row_log[i] = weight * log2_of(self.telling(self.row_lower[i], self.row_upper[i]))
        for j in range(self.n):
            weight = self.bound_weight(self.lower[j], self.upper[j])
            total = -weight * log2_of(self.telling(self.lower[j], self.upper[j]))
            weight += self.A.start[j + 1] - self.A.start[j]
            for p in range(self.A.start[j], self.A.start[j + 1]):
                logarithm = log2_of(self.A.value[p])
                total += logarithm
                self.row_log[self.A.index[p]] += logarithm
                self.row_weight[self.A.index[p]] += 1
            if self.cost[j]:
                logarithm = COST_WEIGHT * log2_of(self.cost[j])
                total += logarithm
                weight += COST_WEIGHT
                self.objective_link[j] += COST_WEIGHT
                self.row_log[m] += logarithm
                self.row_weight[m] += COST_WEIGHT
            if self.curvature[j]:
                logarithm = CURVATURE_WEIGHT * log2_of(self.curvature[j])
                total += 2 * logarithm
                weight += 4 * CURVATURE_WEIGHT
                self.objective_link[j] += 2 * CURVATURE_WEIGHT
                self.row_log[m] += logarithm
                self.row_weight[m] += CURVATURE_WEIGHT
            self.col_log[j] = total
            self.inverse_col_weight[j] = 1 / weight if weight else 0

    cdef void gradient(self, const double* row, double share, double* out) noexcept nogil:
        """Set `col` to its best for these row exponents, and `out` to the gradient in them.

        With share = 0 the data's logarithms are left out, which gives the Schur complement.
        """
        cdef const offset_t* start = self.A.start
        cdef const index_t* index = self.A.index
        cdef index_t i, j, m = self.m
        cdef offset_t p
        cdef double total, objective_total = 0
        for i in range(m + 1):
            out[i] = self.row_weight[i] * row[i] + share * self.row_log[i]
        for j in range(self.n):
            total = share * self.col_log[j] + self.objective_link[j] * row[m]
            for p in range(start[j], start[j + 1]):
                total += row[index[p]]
            total *= -self.inverse_col_weight[j]
            self.col[j] = total
            objective_total += self.objective_link[j] * total
            for p in range(start[j], start[j + 1]):
                out[index[p]] += total
        out[m] += objective_total

    cdef int fit(self, budget) except -1:
        """Conjugate gradients on the row exponents, with the columns eliminated."""
        cdef index_t i, size = self.m + 1
        cdef double* slope = self.arena.reals(size)
        cdef double* search = self.arena.reals(size)
        cdef double* image = self.arena.reals(size)
        cdef double energy, bend, error, previous = INFINITY
        cdef int passes = <int>min(FEWEST_PASSES + PASS_WORK / (self.A.nnz + 1), MOST_PASSES)
        # Starting in the units of the typical bound and cost removes the two slowest modes.
        self.centre_bounds()
        self.centre_costs()
        self.gradient(self.row, 1, slope)
        for _ in range(passes):
            energy = error = 0
            for i in range(size):
                image[i] = slope[i] / self.row_weight[i] if self.row_weight[i] else 0
                energy += image[i] * slope[i]
                error = max(error, fabs(image[i]))
            if error <= EXPONENT_TOLERANCE:
                break
            for i in range(size):
                search[i] = energy / previous * search[i] - image[i]
            self.gradient(search, 0, image)
            bend, previous = dot(size, search, image), energy
            if not bend > 0:
                break
            add_multiple(size, energy / bend, search, self.row)
            add_multiple(size, energy / bend, image, slope)
            if budget is not None:
                budget.check()
        self.gradient(self.row, 1, slope)
        return 0

    cdef int balance_largest_entries(self) except -1:
        """Move each row half way, then each column all the way, to a largest entry of 1."""
        cdef double* largest = self.arena.reals(self.m)
        cdef index_t i, j
        cdef offset_t p
        cdef double top
        fill(self.m, -INFINITY, largest)
        for j in range(self.n):
            for p in range(self.A.start[j], self.A.start[j + 1]):
                i = self.A.index[p]
                largest[i] = max(largest[i], log2_of(self.A.value[p]) + self.col[j])
        for i in range(self.m):
            if largest[i] > -INFINITY:
                self.row[i] -= (largest[i] + self.row[i]) / 2
        for j in range(self.n):
            top = -INFINITY
            for p in range(self.A.start[j], self.A.start[j + 1]):
                top = max(top, log2_of(self.A.value[p]) + self.row[self.A.index[p]])
            if top > -INFINITY:
                self.col[j] = -top
        return 0

    cdef void round(self) noexcept:
        cdef index_t k
        for k in range(self.m + 1):
            self.row[k] = floor(self.row[k] + 0.5)
        for k in range(self.n):
            self.col[k] = floor(self.col[k] + 0.5)

    cdef int centre_bounds(self) except -1:
        """Trade row factors against column factors, which leaves A alone, to make x near 1.

        Of the kinds of evidence on the size of x the smallest counts, so big-Ms set no unit.
        """
        cdef Median forcing = Median(), rows = Median(), columns = Median(), turning = Median()
        cdef index_t k
        cdef double bound, shift
        for k in range(self.m):
            bound = self.telling(self.row_lower[k], self.row_upper[k])
            if bound and (self.row_lower[k] > 0 or self.row_upper[k] < 0):
                forcing.add(log2_of(bound) + self.row[k])
            elif bound:
                rows.add(log2_of(bound) + self.row[k])
        for k in range(self.n):
            bound = self.telling(self.lower[k], self.upper[k])
            if bound and (self.lower[k] > 0 or self.upper[k] < 0):
                forcing.add(log2_of(bound) - self.col[k])
            elif bound:
                columns.add(log2_of(bound) - self.col[k])
            if self.cost[k] and self.curvature[k]:
                turning.add(log2_of(self.cost[k]) - log2_of(self.curvature[k]) - self.col[k])
        shift = min(forcing.value(), rows.value(), columns.value())
        if forcing.total == 0:
            shift = min(shift, turning.value())
        if shift < INFINITY:
            for k in range(self.m):
                self.row[k] -= shift
            for k in range(self.n):
                self.col[k] += shift
        return 0

    cdef int centre_costs(self) except -1:
        """Make the typical gradient near 1 where x is near 1."""
        cdef Median slopes = Median()
        cdef index_t j
        for j in range(self.n):
            if self.cost[j] or self.curvature[j]:
                slopes.add(self.col[j] + max(
                    log2_of(self.cost[j]), log2_of(self.curvature[j]) + self.col[j]
                ))
        self.row[self.m] = -slopes.value() if slopes.total else 0
        return 0

    cdef object scaling(self):
        return Scaling(
            powers_of_two(self.row, self.m),
            powers_of_two(self.col, self.n),
            power_of_two(self.row[self.m]),
        )


cdef inline double power_of_two(double exponent) noexcept:
    return ldexp(1, <int>max(min(exponent, MAX_EXPONENT), -MAX_EXPONENT))


cdef object powers_of_two(const double* exponents, index_t length):
    factors = np.empty(length)
    cdef double* out = real_data(factors, length)
    cdef index_t k
    for k in range(length):
        out[k] = power_of_two(exponents[k])
    return factors
