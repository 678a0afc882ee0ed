"""From a point near a solution to the solution itself, by guessing which bounds are active.

With those bounds held and the others dropped, the optimality conditions are linear:

    F(x) - A'y = 0 on the variables that are not held,        Ax = b.

They are often singular, so they are solved by proximal steps from the point. The matrix of a step
is a Newton matrix with a huge z / t for each bound that is held and a tiny one for the others, so
it needs no new analysis. An iterate's own z / t are pushed further the way that they were going,
which moves least the slacks and multipliers that are smallest. The guess is then corrected: a bound
that was crossed is held, and one that pulls is released (Hintermueller, Ito and Kunisch, 2002).
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ipmcore.base.vectors cimport add_multiple, fill, largest_magnitude, set_multiple
from ipmcore.ipm.compensated cimport exact_residuals

cdef double SHARPENING = 1e8
cdef double LEAST_PROXIMAL = 1e-12
cdef double DELTA = 1e-12
cdef double SOLUTION_DELTA = 1e-8  # with the weights of an earlier solution
cdef double NORMAL_DELTA = 1e-30  # the normal equations need one for empty rows only
cdef int MAX_STEPS = 12
cdef double USEFUL_REDUCTION = 0.5  # of the error by a step, for another to follow
cdef double INNER_REDUCTION = 1e-3  # of the residual by the refinement within a step
cdef double NEGLIGIBLE = 1e-20  # an error, if the residuals are summed exactly
cdef double ROUNDING_ERROR = 4e-15  # and if they are not
cdef double ON_BOUND = 1e-7  # a smaller slack in an earlier solution is an active bound
# A search solves each guess to ROUGH_ERROR, which shows its wrong signs.
# It gives up once SETBACKS guesses have needed no fewer changes than the best, and more than a few.
cdef double ROUGH_ERROR = 1e-6
cdef int SETBACKS = 2
cdef Py_ssize_t FEW_CHANGES = 2
# An iterate whose guess needs more changes than both of these is too early to search from.
cdef double MANY_CHANGES = 1000
cdef double MANY_SHARE = 0.1  # of the bounded variables
cdef double NOISE = 1e-14  # a violation this small beside its terms is not corrected

cdef enum:
    NOT_HELD = -1


@cython.final
cdef class ActiveSet:
    """Make a guess, and then call `begin`, `converge` and `correct` in turn.

    `point` holds the outcome, and `error` its residual over its terms. The system's factors are
    overwritten. If it `is_exact`, residuals are summed in twice the working precision, and each
    step is refined.
    """

    def __init__(self, NewtonSystem system, bint is_exact):
        cdef StandardForm form = system.form
        self.arena, self.system, self.form, self.is_exact = Arena(), system, form, is_exact
        self.point, self.origin, self.step = Iterate(form), Point(form), Point(form)
        self.held = <Py_ssize_t*>self.arena.zeros(form.n_lower, sizeof(Py_ssize_t))
        self.factored, self.factorisation = <char*>self.arena.zeros(form.n_lower, 1), -1

    cdef int guess_from_iterate(self, Point origin) except -1:
        """Hold each bound whose multiplier is larger than its slack."""
        cdef Py_ssize_t j, k
        self.origin.copy_from(origin)
        self.point.copy_from(origin)
        self.is_interior = True
        for j in range(self.form.n_lower):
            k = self.nearer_pair(origin.x, j)
            self.held[j] = k if origin.z[k] > origin.t[k] else NOT_HELD
        if not isinstance(origin, Iterate):
            return self.point.evaluate()
        self.point.x_norm, self.point.y_norm = (<Iterate>origin).x_norm, (<Iterate>origin).y_norm
        self.point.gradient_norm = (<Iterate>origin).gradient_norm
        return 0

    cdef int guess_from_solution(self, const double* x, const double* y, bint priced) except -1:
        """The same for a point of the form's model. Unless it is `priced`, y says nothing."""
        cdef Py_ssize_t j, k
        cdef Iterate point = self.point
        point.load(x, y, NULL)
        self.origin.copy_from(point)
        self.is_interior = False
        for j in range(self.form.n_lower):
            k = self.nearer_pair(point.x, j)
            if priced and point.z[k]:
                self.held[j] = k if point.t[k] < point.z[k] else NOT_HELD
            else:
                self.held[j] = k if point.t[k] < (0 if priced else ON_BOUND) else NOT_HELD
        return point.evaluate()

    cdef int search(self, int most_guesses) except -1:
        """Correct the guess until it holds. Returns how many guesses that took, or 0."""
        cdef Py_ssize_t changes, fewest = self.form.n_lower + 1
        cdef int guess, setbacks = 0
        for guess in range(1, most_guesses + 1):
            if not (self.begin() and self.converge(ROUGH_ERROR)):
                break
            changes = self.correct()
            if changes == 0 and self.converge(0):
                changes = self.correct()
                if changes == 0:
                    return guess
            if self.is_interior and changes > max(MANY_CHANGES, MANY_SHARE * self.form.n_lower):
                break
            setbacks += changes >= max(fewest, FEW_CHANGES + 1)
            fewest = min(fewest, changes)
            if setbacks == SETBACKS:
                break
        return 0

    cdef bint begin(self) except -1:
        """Return to the origin, with the held variables on their bounds. False if that fails."""
        cdef Py_ssize_t j
        cdef bint factored
        with nogil:
            self.point.copy_from(self.origin)
            for j in range(self.form.n_lower):
                if self.held[j] != NOT_HELD:
                    self.point.x[j] = self.side(self.held[j]) * self.form.bound[self.held[j]]
            factored = self.has_factors() or self.factor()
            if factored:
                self.measure()
        return factored

    cdef bint converge(self, double goal) except -1:
        """Take proximal steps until the error is at the goal, or no longer falls."""
        cdef double before = INFINITY
        cdef int count = 0
        goal = max(goal, NEGLIGIBLE if self.is_exact else ROUNDING_ERROR)
        with nogil:
            while count < MAX_STEPS and goal < self.error < USEFUL_REDUCTION * before:
                before = self.error if count else INFINITY
                self.proximal_step()
                self.measure()
                count += 1
            self.set_multipliers()
        return self.error < INFINITY

    cdef Py_ssize_t correct(self) noexcept:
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

    cdef double side(self, Py_ssize_t pair) noexcept nogil:
        return 1 if pair < self.form.n_lower else -1

    cdef Py_ssize_t nearer_pair(self, const double* x, Py_ssize_t j) noexcept nogil:
        cdef Py_ssize_t upper = self.form.n_lower + j
        if j < self.form.n_boxed and 2 * x[j] > self.form.bound[j] - self.form.bound[upper]:
            return upper
        return j

    cdef bint has_factors(self) noexcept nogil:
        """Whether the KKT solver still holds those of this guess, as it may in a re-solve."""
        cdef Py_ssize_t j
        cdef bint same = self.factorisation == self.system.kkt.factorisations
        if self.is_interior:
            return False
        for j in range(self.form.n_lower):
            same &= self.factored[j] == (self.held[j] != NOT_HELD)
        if same:
            self.set_weights()
        return same

    cdef void set_weights(self) noexcept nogil:
        cdef Py_ssize_t j, k
        cdef double ratio = 1, scale = self.system.regularisation_scale
        cdef double* diagonal = self.system.diagonal
        fill(self.form.n, scale * LEAST_PROXIMAL, diagonal)
        for j in range(self.form.n_lower):
            if self.is_interior:
                k = self.nearer_pair(self.origin.x, j) if self.held[j] == NOT_HELD else self.held[j]
                ratio = self.origin.z[k] / self.origin.t[k]
            if self.held[j] == NOT_HELD:
                diagonal[j] += min(ratio, 1.0) / SHARPENING
            else:
                diagonal[j] += max(ratio, 1.0) * SHARPENING
        add_multiple(self.form.n, 1, self.form.objective.diagonal, diagonal)
        cdef double delta = scale * DELTA if self.is_interior else SOLUTION_DELTA
        fill(self.form.m, NORMAL_DELTA if self.system.kkt.is_normal else delta, self.system.delta)

    cdef int factor(self) except -1 nogil:
        cdef Py_ssize_t j
        self.set_weights()
        self.factorisation = -1
        if not self.system.factor_diagonal():
            return False
        self.factorisation = self.system.kkt.factorisations
        for j in range(self.form.n_lower):
            self.factored[j] = self.held[j] != NOT_HELD
        return True

    cdef int measure(self) except -1 nogil:
        """Leave the reduced costs in the dual residual, and their negated free part in g."""
        cdef Py_ssize_t j
        if self.is_exact:
            exact_residuals(self.point, self.system.refinement.residual)
        else:
            plain_residuals(self.point)
        set_multiple(self.form.n, -1, self.point.dual_residual, self.system.g)
        for j in range(self.form.n_lower):
            if self.held[j] != NOT_HELD:
                self.system.g[j] = 0
        self.error = (
            largest_magnitude(self.form.m, self.point.primal_residual) / (1 + self.point.x_norm)
            + largest_magnitude(self.form.n, self.system.g)
            / (1 + max(self.point.y_norm, self.point.gradient_norm))
        )
        return self.system.kkt.budget.poll()

    cdef int proximal_step(self) except -1 nogil:
        cdef Py_ssize_t j
        self.system.kkt.solve(self.system.g, self.point.primal_residual, self.step.x, self.step.y)
        if self.is_exact:
            self.refine_step()
        for j in range(self.form.n_lower):
            if self.held[j] != NOT_HELD:
                self.step.x[j] = 0
        add_multiple(self.form.n, 1, self.step.x, self.point.x)
        add_multiple(self.form.m, 1, self.step.y, self.point.y)
        return 0

    cdef int refine_step(self) except -1 nogil:
        cdef Py_ssize_t j, n = self.form.n, m = self.form.m
        cdef double* left = self.system.refinement.residual
        cdef double allowed = max(INNER_REDUCTION * self.error, NEGLIGIBLE)
        set_multiple(m, 1, self.point.primal_residual, left + n)
        self.form.A.add_product(-1, self.step.x, left + n)
        for j in range(n):
            left[j] = self.system.g[j] - self.system.diagonal[j] * self.step.x[j]
        if self.form.objective.off_diagonal is not None:
            self.form.objective.off_diagonal.add_product(-1, self.step.x, left)
        self.form.A.add_transposed_product(1, self.step.y, left)
        if self.system.refinement.run(
            self.system.kkt,
            self.system.diagonal,
            allowed * (1 + max(self.point.y_norm, self.point.gradient_norm)),
            allowed * (1 + self.point.x_norm),
        ):
            add_multiple(n, 1, self.system.refinement.correction, self.step.x)
            add_multiple(m, 1, self.system.refinement.correction + n, self.step.y)
        return 0

    cdef void set_multipliers(self) noexcept nogil:
        cdef Py_ssize_t j, k
        fill(self.form.n_pairs, 0, self.point.z)
        for j in range(self.form.n_lower):
            k = self.held[j]
            if k != NOT_HELD:
                self.point.z[k] = max(self.side(k) * self.point.dual_residual[j], 0)


cdef int plain_residuals(Iterate point) except -1 nogil:
    """Set the residuals to b - Ax and c + Hx - A'y."""
    set_multiple(point.form.m, 1, point.form.b, point.primal_residual)
    point.form.A.add_product(-1, point.x, point.primal_residual)
    set_multiple(point.form.n, 1, point.form.objective.c, point.dual_residual)
    point.form.objective.add_jacobian_product(1, point.x, point.dual_residual)
    point.form.A.add_transposed_product(-1, point.y, point.dual_residual)
    return 0
