"""From an iterate near a solution to the solution itself, by guessing which bounds are active.

With those bounds held and the others dropped, the optimality conditions are linear:

    F(x) - A'y = 0 on the variables that are not held,        Ax = b.

They are often singular, so they are solved by proximal steps from the iterate. The matrix of a
step is the iterate's own Newton matrix with each z / t pushed further the way that it was going,
which needs no new analysis, and moves least the slacks and multipliers that are smallest. The
guess is then corrected: a bound that was crossed is held, and one that pulls is released.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ipmcore.ipm.compensated cimport exact_residuals
from ipmcore.transform.form cimport StandardForm
from ipmcore.ipm.iterate cimport Iterate, Point
from ipmcore.base.memory cimport Arena
from ipmcore.ipm.newton cimport NewtonSystem
from ipmcore.base.vectors cimport add_multiple, fill, largest_magnitude, set_multiple

cdef double SHARPENING = 1e8
cdef double LEAST_PROXIMAL = 1e-12
cdef double DELTA = 1e-12
cdef double NORMAL_DELTA = 1e-30  # the normal equations need one for empty rows only
cdef int MAX_STEPS = 12
cdef double USEFUL_REDUCTION = 0.5  # of the error by a step, for another to follow
cdef double INNER_REDUCTION = 1e-3  # of the residual by the refinement within a step
cdef double NEGLIGIBLE = 1e-20
cdef double NOISE = 1e-14  # a violation this small beside its terms is not corrected

cdef enum:
    NOT_HELD = -1


@cython.final
cdef class Polisher:
    """Call `guess`, then `solve` and `correct` in turn. `point` holds the outcome.

    It overwrites the system's factors. `error` is the residual of the last solve, over its terms.
    """

    cdef Arena arena
    cdef NewtonSystem system
    cdef StandardForm form
    cdef readonly Iterate point
    cdef readonly double error
    cdef Point origin, step
    cdef Py_ssize_t* held  # for each bounded variable, its active pair

    def __init__(self, NewtonSystem system):
        self.arena, self.system, self.form = Arena(), system, system.form
        self.point, self.origin, self.step = Iterate(self.form), Point(self.form), Point(self.form)
        self.held = <Py_ssize_t*>self.arena.zeros(self.form.n_lower, sizeof(Py_ssize_t))

    def guess(self, Point origin):
        """Hold each bound whose multiplier is larger than its slack."""
        cdef Py_ssize_t j, k
        self.origin.copy_from(origin)
        for j in range(self.form.n_lower):
            k = self.nearer_pair(origin.x, j)
            self.held[j] = k if origin.z[k] > origin.t[k] else NOT_HELD

    def solve(self):
        """Solve on the present guess. Returns False if the system could not be factored."""
        cdef double before = INFINITY
        cdef int count = 0
        with nogil:
            if not self.factor():
                with gil:
                    return False
            self.measure()
            while count < MAX_STEPS and NEGLIGIBLE < self.error < USEFUL_REDUCTION * before:
                before = self.error if count else INFINITY
                self.proximal_step()
                self.measure()
                count += 1
            self.set_multipliers()
        return self.error < INFINITY

    def correct(self):
        """Improve the guess, and return the number of changes."""
        cdef Py_ssize_t j, k, changes = 0
        cdef Iterate point = self.point
        for j in range(self.form.n_lower):
            if self.held[j] == NOT_HELD:
                k = self.nearer_pair(point.x, j)
                if self.side(k) * point.x[j] - self.form.bound[k] < -NOISE * (1 + fabs(point.x[j])):
                    self.held[j] = k
                    changes += 1
            elif self.side(self.held[j]) * point.dual_residual[j] < -NOISE * (
                1 + max(point.y_norm, point.gradient_norm)
            ):
                self.held[j] = NOT_HELD
                changes += 1
        return changes

    cdef inline double side(self, Py_ssize_t pair) noexcept nogil:
        return 1 if pair < self.form.n_lower else -1

    cdef inline Py_ssize_t nearer_pair(self, const double* x, Py_ssize_t j) noexcept nogil:
        cdef Py_ssize_t upper = self.form.n_lower + j
        if j < self.form.n_boxed and 2 * x[j] > self.form.bound[j] - self.form.bound[upper]:
            return upper
        return j

    cdef int factor(self) except -1 nogil:
        """Return to the origin, put the held variables on their bounds, and factor."""
        cdef Py_ssize_t j, k
        cdef double weight, least = self.system.regularisation_scale * LEAST_PROXIMAL
        self.point.copy_from(self.origin)
        self.point.evaluate()
        fill(self.form.n, least, self.system.diagonal)
        for j in range(self.form.n_lower):
            k = self.held[j]
            if k == NOT_HELD:
                k = self.nearer_pair(self.origin.x, j)
                weight = min(self.origin.z[k] / self.origin.t[k], 1) / SHARPENING
            else:
                weight = max(self.origin.z[k] / self.origin.t[k], 1) * SHARPENING
                self.point.x[j] = self.side(k) * self.form.bound[k]
            self.system.diagonal[j] = least + weight
        add_multiple(self.form.n, 1, self.form.objective.diagonal, self.system.diagonal)
        weight = NORMAL_DELTA if self.system.blocks.is_normal else self.system.regularisation_scale * DELTA
        fill(self.form.m, weight, self.system.delta)
        return self.system.factor_diagonal()

    cdef int measure(self) except -1 nogil:
        """Leave the reduced costs in the dual residual, and their negated free part in g."""
        cdef Py_ssize_t j
        exact_residuals(self.point, self.system.refinement.residual)
        set_multiple(self.form.n, -1, self.point.dual_residual, self.system.g)
        for j in range(self.form.n_lower):
            if self.held[j] != NOT_HELD:
                self.system.g[j] = 0
        self.error = (
            largest_magnitude(self.form.m, self.point.primal_residual) / (1 + self.point.x_norm)
            + largest_magnitude(self.form.n, self.system.g)
            / (1 + max(self.point.y_norm, self.point.gradient_norm))
        )
        return self.system.blocks.budget.poll()

    cdef int proximal_step(self) except -1 nogil:
        cdef Py_ssize_t j, n = self.form.n, m = self.form.m
        cdef double* left = self.system.refinement.residual
        cdef double allowed = max(INNER_REDUCTION * self.error, NEGLIGIBLE)
        set_multiple(m, 1, self.point.primal_residual, left + n)
        self.system.blocks.solve(self.system.g, left + n, self.step.x, self.step.y)
        self.form.A.add_product(-1, self.step.x, left + n)
        for j in range(n):
            left[j] = self.system.g[j] - self.system.diagonal[j] * self.step.x[j]
        if self.form.objective.off_diagonal is not None:
            self.form.objective.off_diagonal.add_product(-1, self.step.x, left)
        self.form.A.add_transposed_product(1, self.step.y, left)
        if self.system.refinement.run(
            self.system.blocks,
            self.system.diagonal,
            allowed * (1 + max(self.point.y_norm, self.point.gradient_norm)),
            allowed * (1 + self.point.x_norm),
        ):
            add_multiple(n, 1, self.system.refinement.correction, self.step.x)
            add_multiple(m, 1, self.system.refinement.correction + n, self.step.y)
        for j in range(self.form.n_lower):
            if self.held[j] != NOT_HELD:
                self.step.x[j] = 0
        add_multiple(n, 1, self.step.x, self.point.x)
        add_multiple(m, 1, self.step.y, self.point.y)
        return 0

    cdef void set_multipliers(self) noexcept nogil:
        cdef Py_ssize_t j, k
        fill(self.form.n_pairs, 0, self.point.z)
        for j in range(self.form.n_lower):
            k = self.held[j]
            if k != NOT_HELD:
                self.point.z[k] = max(self.side(k) * self.point.dual_residual[j], 0)


def ambiguity(Point point):
    """The largest min(t, z). Near a solution it is about the distance to one."""
    cdef Py_ssize_t k
    cdef double largest = 0
    for k in range(point.form.n_pairs):
        largest = max(largest, min(point.t[k], point.z[k]))
    return largest
