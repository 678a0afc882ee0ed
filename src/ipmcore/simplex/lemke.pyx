"""Complementary pivoting for the LCP 0 <= x, 0 <= s = Mx + q, x's = 0, in natural units.

From a complementary basis, a driving variable rises until the basic ones are feasible. From then on
the complement of the variable that left the basis enters it, until the driver or its complement
leaves. The basis is then a solution.

- Lemke's method (1965) drives with an artificial t, in s = Mx + q + d t. From the basis of all s,
  it solves every P-matrix LCP, every feasible monotone one, and those of frictional contact.
- That of Lemke and Howson (1964) drives with one of the x, and solves every bimatrix game.

Ties are broken as if q had an infinitesimal, irregular perturbation, so that no basis recurs.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from ipmcore.base.vectors cimport add_multiple, fill, largest_magnitude, set_multiple

cdef double SMALLEST_PIVOT = 1e-10  # times the largest entry of its column, or 1 if that is more
cdef double TIE = 1e-12  # a value this near to 0 counts as 0
cdef double VANISHED = 1e-11  # a path ends where its driver has fallen to this
cdef int FEASIBILITY_PIVOTS = 2  # a game needs one for each player
cdef Py_ssize_t REFINEMENT_INTERVAL = 50  # pivots


@cython.final
cdef class Lemke:
    """Set `cover` to positive numbers, call `follow`, and judge `x`."""

    def __init__(self, Tableau tableau, Budget budget):
        cdef Py_ssize_t length = tableau.n + 8  # a dense tableau reads whole vectors of a column
        self.arena, self.tableau, self.budget, self.n = Arena(), tableau, budget, tableau.n
        self.cover = self.arena.reals(6 * length)
        self.x, self.value = self.cover + length, self.cover + 2 * length
        self.perturbation, self.column = self.cover + 3 * length, self.cover + 4 * length
        self.residual = self.cover + 5 * length
        fill(self.n, 1, self.cover)

    cdef int follow(self, index_t driver, Py_ssize_t most_pivots, double limit) except -1 nogil:
        """Follow a path until it ends in a solution or a ray, or is too long.

        Variable n is t. The limit is on the tableau's count of operations.
        """
        cdef index_t row, leaving, entering = driver
        cdef Py_ssize_t count
        self.begin()
        cdef bint is_feasible = self.is_feasible()
        for count in range(0 if is_feasible else most_pivots):
            self.tableau.find_column(entering, self.column)
            row = self.first_to_block(driver) if is_feasible else self.last_to_become_feasible()
            if row < 0 or self.tableau.operations > limit:
                break
            leaving = self.tableau.basic[row]
            if not self.pivot(row, entering):
                return 0
            if leaving == driver or leaving == self.complement(driver):
                break
            if self.value[self.tableau.place[driver]] <= VANISHED and is_feasible:
                break
            is_feasible = is_feasible or self.is_feasible()
            if not is_feasible and count + 1 == FEASIBILITY_PIVOTS:
                break
            if (count + 1) % REFINEMENT_INTERVAL == 0:
                self.refine()
            entering = self.complement(leaving)
            self.budget.poll()
        self.refine()
        self.read_x()
        return 0

    cdef int begin(self) except -1 nogil:
        cdef index_t i
        self.tableau.reset(self.cover)
        set_multiple(self.n, -1, self.q, self.residual)
        self.tableau.solve(self.residual, self.value)
        for i in range(self.n):
            self.perturbation[i] = 1 + scattered(i)
        return 0

    cdef index_t complement(self, index_t variable) noexcept nogil:
        if variable == self.n:
            return variable
        return variable + self.n + 1 if variable < self.n else variable - self.n - 1

    cdef bint is_feasible(self) noexcept nogil:
        cdef index_t i
        for i in range(self.n):
            if self.value[i] < -TIE:
                return False
        return True

    cdef index_t last_to_become_feasible(self) noexcept nogil:
        """Among the rows that the entering variable raises; or -1."""
        cdef const double* column = self.column
        cdef double least = SMALLEST_PIVOT * min(largest_magnitude(self.n, column), 1.0)
        cdef double step = 0, best = -INFINITY
        cdef index_t i, row = -1
        for i in range(self.n):
            if column[i] < -least:
                step = max(step, (self.value[i] + TIE) / column[i])
        for i in range(self.n if step else 0):
            if column[i] < -least and self.value[i] <= step * column[i]:
                if self.perturbation[i] / column[i] > best:
                    row, best = i, self.perturbation[i] / column[i]
        return row

    cdef index_t first_to_block(self, index_t driver) noexcept nogil:
        """The ratio test, which prefers a row that ends the path; or -1 on a ray."""
        cdef const double* column = self.column
        cdef double least = SMALLEST_PIVOT * max(largest_magnitude(self.n, column), 1.0)
        cdef double step = INFINITY, best = INFINITY
        cdef index_t i, row = -1
        for i in range(self.n):
            if column[i] > least:
                step = min(step, (max(self.value[i], 0) + TIE) / column[i])
        for i in range(self.n):
            if column[i] > least and self.value[i] / column[i] <= step:
                if self.tableau.basic[i] in (driver, self.complement(driver)):
                    return i
                if self.perturbation[i] / column[i] < best:
                    row, best = i, self.perturbation[i] / column[i]
        return row

    cdef int pivot(self, index_t row, index_t entering) except -1 nogil:
        cdef double step = max(self.value[row] / self.column[row], 0)
        cdef double perturbed_step = self.perturbation[row] / self.column[row]
        add_multiple(self.n, -step, self.column, self.value)
        add_multiple(self.n, -perturbed_step, self.column, self.perturbation)
        self.value[row], self.perturbation[row] = step, perturbed_step
        self.pivots += 1
        return self.tableau.exchange(row, entering, self.column)

    cdef void read_x(self) noexcept nogil:
        cdef index_t i
        fill(self.n, 0, self.x)
        for i in range(self.n):
            if self.tableau.basic[i] < self.n:
                self.x[self.tableau.basic[i]] = self.value[i]

    cdef void refine(self) noexcept nogil:
        """One step of iterative refinement of the basic values.

        A basic t is left out of the residual, so the solve gives its whole value and not a change.
        """
        cdef index_t i, variable, n = self.n
        self.read_x()
        set_multiple(n, -1, self.q, self.residual)
        self.tableau.M.add_product(-1, self.x, self.residual)
        for i in range(n):
            variable = self.tableau.basic[i]
            if variable > n:
                self.residual[variable - n - 1] += self.value[i]
            elif variable == n:
                self.value[i] = 0
        self.tableau.solve(self.residual, self.column)
        add_multiple(n, 1, self.column, self.value)


cdef double scattered(Py_ssize_t k) noexcept nogil:
    """A fixed sequence in [0, 1) with no pattern that a model could share."""
    cdef uint64_t bits = <uint64_t>k + 1
    for _ in range(3):
        bits *= 0x9E3779B97F4A7C15ULL  # 2^64 over the golden ratio
        bits ^= bits >> 29
    return (bits >> 11) / 9007199254740992.0
