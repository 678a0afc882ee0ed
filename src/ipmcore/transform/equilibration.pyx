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

from ipmcore.base.matrix cimport Column, Csc, Matrix, append, column, empty_csc, end_column
from ipmcore.base.memory cimport Arena
from ipmcore.base.types cimport index_t, offset_t
from ipmcore.base.vectors cimport add_multiple, dot, fill, largest_magnitude, lower_median
from ipmcore.transform.scaling cimport new_scaling

# Weights in the sum of squares; an entry of A has weight 1.
cdef double COST_WEIGHT = 0.05
cdef double CURVATURE_WEIGHT = 0.05
cdef double FORCING_BOUND_WEIGHT = 0.05  # a bound that excludes 0 says how large x must be
cdef double LOOSE_BOUND_WEIGHT = 0.005  # any other bound may be a big-M
cdef double NEGLIGIBLE = 1e-9  # beside the largest of both its row and its column
cdef double GUARD = 20  # binary digits below what the rows force, a bound only keeps x off zero
cdef double NOISE = 1e-13  # beside ordinary bounds, one this small is a zero that was rounded
# Conjugate gradients stop when no exponent is off by more than this, or after a fixed work.
cdef double EXPONENT_TOLERANCE = 0.1
cdef int FEWEST_PASSES = 8
cdef int MOST_PASSES = 30
cdef double PASS_WORK = 1e5
cdef int MAX_EXPONENT = 300  # keeps every product of factors in range


cpdef Scaling equilibrate(Model model, Budget budget=None):
    """The Scaling that brings the model's entries, typical bound and typical cost near 1."""
    cdef Exponents exponents = Exponents(model)
    exponents.fit(budget)
    exponents.balance_largest_entries()
    exponents.round()
    exponents.centre_bounds()
    exponents.centre_costs()
    return exponents.scaling()


cdef Matrix significant_part(Matrix A):
    """A without its negligible entries, whose logarithms would outweigh all the others.

    It is Dense only if no entry is left out.
    """
    cdef double top = largest_magnitude(A.nnz, A.value), small = NEGLIGIBLE * top
    cdef bint has_small = False
    cdef offset_t p
    cdef index_t j
    for p in range(A.nnz):
        has_small |= fabs(A.value[p]) < small
    if not has_small:
        return A
    A = A.compressed()
    cdef Arena scratch = Arena()
    cdef double* row_top = scratch.reals(A.n_rows)
    cdef Csc part = empty_csc(A.n_rows, A.n_cols, A.nnz)
    for p in range(A.nnz):
        row_top[A.index[p]] = max(row_top[A.index[p]], fabs(A.value[p]))
    for j in range(A.n_cols):
        top = largest_magnitude(A.start[j + 1] - A.start[j], A.value + A.start[j])
        for p in range(A.start[j], A.start[j + 1]):
            if fabs(A.value[p]) >= NEGLIGIBLE * min(top, row_top[A.index[p]]):
                append(part, j, A.index[p], A.value[p])
        end_column(part, j)
    return part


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


cdef struct Sample:
    double* exponents
    Py_ssize_t size


cdef inline void collect(Sample* sample, double exponent) noexcept:
    sample.exponents[sample.size] = exponent
    sample.size += 1


cdef double median(Sample* sample) noexcept:
    """As a whole number. It is infinite if the sample is empty."""
    return floor(lower_median(sample.size, sample.exponents) + 0.5) if sample.size else INFINITY


@cython.final
cdef class Exponents:
    """The base-2 logarithms of the factors. The objective counts as row m."""

    cdef Arena arena
    cdef Matrix A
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
    cdef double* work  # for the samples

    def __init__(self, Model model):
        self.arena, self.A = Arena(), significant_part(model.A)
        cdef index_t m = self.A.n_rows, n = self.A.n_cols
        self.m, self.n = m, n
        self.cost, self.lower, self.upper = model.c, model.lower, model.upper
        self.row_lower, self.row_upper = model.lower + n, model.upper + n
        self.work = <double*>self.arena.unset(2 * <Py_ssize_t>m + 3 * <Py_ssize_t>n, sizeof(double))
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

    cdef void read_curvature(self, Matrix H) noexcept:
        """The diagonal of H; where it is 0, as in a skew matrix, the column's largest entry."""
        cdef Column entries
        cdef index_t j
        for j in range(self.n):
            entries, self.curvature[j] = column(H, j), fabs(H.entry(j, j))
            if self.curvature[j] == 0:
                self.curvature[j] = largest_magnitude(entries.size, entries.value)

    cdef void collect_logarithms(self) noexcept:
        cdef index_t i, j, m = self.m
        cdef offset_t p
        cdef double logarithm, weight, total
        cdef Column entries
        for i in range(m):
            weight = self.bound_weight(self.row_lower[i], self.row_upper[i])
            self.row_weight[i] = weight
            self.row_log[i] = weight * log2_of(self.telling(self.row_lower[i], self.row_upper[i]))
        for j in range(self.n):
            weight = self.bound_weight(self.lower[j], self.upper[j])
            total = -weight * log2_of(self.telling(self.lower[j], self.upper[j]))
            entries = column(self.A, j)
            weight += entries.size
            for p in range(entries.size):
                logarithm = log2_of(entries.value[p])
                total += logarithm
                self.row_log[entries.row[p]] += logarithm
                self.row_weight[entries.row[p]] += 1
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
        cdef double total, objective_total = 0, all_rows = 0, all_columns = 0
        cdef bint is_full = self.A.is_dense  # and then every line has the same sum
        for i in range(m + 1):
            out[i] = self.row_weight[i] * row[i] + share * self.row_log[i]
        for i in range(m if is_full else 0):
            all_rows += row[i]
        for j in range(self.n):
            total = share * self.col_log[j] + self.objective_link[j] * row[m] + all_rows
            for p in range(start[j], 0 if is_full else start[j + 1]):
                total += row[index[p]]
            total *= -self.inverse_col_weight[j]
            self.col[j] = total
            objective_total += self.objective_link[j] * total
            all_columns += total
            for p in range(start[j], 0 if is_full else start[j + 1]):
                out[index[p]] += total
        for i in range(m if is_full else 0):
            out[i] += all_columns
        out[m] += objective_total

    cdef int fit(self, Budget budget) except -1:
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
                budget.poll()
        self.gradient(self.row, 1, slope)
        return 0

    cdef int balance_largest_entries(self) except -1:
        """Move each row half way, then each column all the way, to a largest entry of 1."""
        cdef double* largest = self.arena.reals(self.m)
        cdef index_t i, j
        cdef offset_t p
        cdef double top
        cdef Column entries
        fill(self.m, -INFINITY, largest)
        for j in range(self.n):
            entries = column(self.A, j)
            for p in range(entries.size):
                i = entries.row[p]
                largest[i] = max(largest[i], log2_of(entries.value[p]) + self.col[j])
        for i in range(self.m):
            if largest[i] > -INFINITY:
                self.row[i] -= (largest[i] + self.row[i]) / 2
        for j in range(self.n):
            entries, top = column(self.A, j), -INFINITY
            for p in range(entries.size):
                top = max(top, log2_of(entries.value[p]) + self.row[entries.row[p]])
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
        cdef Sample forcing = Sample(self.work, 0), rows = Sample(self.work + self.m + self.n, 0)
        cdef Sample columns = Sample(rows.exponents + self.m, 0)
        cdef Sample turning = Sample(columns.exponents + self.n, 0)
        cdef index_t k
        cdef double bound, shift
        for k in range(self.m):
            bound = self.telling(self.row_lower[k], self.row_upper[k])
            if bound and (self.row_lower[k] > 0 or self.row_upper[k] < 0):
                collect(&forcing, log2_of(bound) + self.row[k])
            elif bound:
                collect(&rows, log2_of(bound) + self.row[k])
        cdef double guard = median(&forcing) - GUARD if forcing.size else -INFINITY
        for k in range(self.n):
            bound = self.telling(self.lower[k], self.upper[k])
            if bound and (self.lower[k] > 0 or self.upper[k] < 0):
                if log2_of(bound) - self.col[k] > guard:
                    collect(&forcing, log2_of(bound) - self.col[k])
            elif bound:
                collect(&columns, log2_of(bound) - self.col[k])
            if self.cost[k] and self.curvature[k]:
                collect(&turning, log2_of(self.cost[k]) - log2_of(self.curvature[k]) - self.col[k])
        shift = min(median(&forcing), median(&rows), median(&columns))
        if forcing.size == 0:
            shift = min(shift, median(&turning))
        if shift < INFINITY:
            for k in range(self.m):
                self.row[k] -= shift
            for k in range(self.n):
                self.col[k] += shift
        return 0

    cdef int centre_costs(self) except -1:
        """Make the typical gradient near 1 where x is near 1."""
        cdef Sample slopes = Sample(self.work, 0)
        cdef index_t j
        for j in range(self.n):
            if self.cost[j] or self.curvature[j]:
                collect(&slopes, self.col[j] + max(
                    log2_of(self.cost[j]), log2_of(self.curvature[j]) + self.col[j]
                ))
        self.row[self.m] = -median(&slopes) if slopes.size else 0
        return 0

    cdef Scaling scaling(self):
        cdef Scaling scaling = new_scaling(self.m, self.n)
        cdef index_t k
        for k in range(self.m):
            scaling.row[k] = power_of_two(self.row[k])
        for k in range(self.n):
            scaling.col[k] = power_of_two(self.col[k])
        scaling.objective = power_of_two(self.row[self.m])
        return scaling


cdef inline double power_of_two(double exponent) noexcept:
    return ldexp(1, <int>max(min(exponent, MAX_EXPONENT), -MAX_EXPONENT))
