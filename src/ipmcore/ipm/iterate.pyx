"""The iterate of every method, and its residuals."""

from libc.math cimport fabs
from libc.string cimport memcpy

from ipmcore.base.pool cimport run_both
from ipmcore.base.types cimport in_vector, index_t, out_vector, vectorised
from ipmcore.base.vectors cimport add_multiple, dot, largest_magnitude, set_multiple
from ipmcore.transform.chain cimport SOLUTION

# A residual this small beside its bound is rounding, which a step could not remove.
cdef double BOUND_ROUNDING = 4e-16


cdef struct Move:
    void* point
    void* direction
    double primal_step, dual_step


cdef class Point:
    """(x, y, t, z): a point of the primal-dual space, or a direction in it."""

    def __init__(self, StandardForm form):
        self.arena, self.form = Arena(), form
        self.x, self.y = self.arena.reals(form.n), self.arena.reals(form.m)
        self.t, self.z = self.arena.reals(form.n_pairs), self.arena.reals(form.n_pairs)

    cdef void copy_from(self, Point other) noexcept nogil:
        memcpy(self.x, other.x, self.form.n * sizeof(double))
        memcpy(self.y, other.y, self.form.m * sizeof(double))
        memcpy(self.t, other.t, self.form.n_pairs * sizeof(double))
        memcpy(self.z, other.z, self.form.n_pairs * sizeof(double))

    cdef void move(self, Point direction, double primal_step, double dual_step) noexcept nogil:
        cdef Move move = Move(<void*>self, <void*>direction, primal_step, dual_step)
        run_both(self.form.pool, move_side, &move)

    cdef Transform restore(self):
        """The link that holds x and y of the user's model.

        An inequality's multiplier comes from its pairs, so its sign is always right.
        """
        cdef StandardForm form = self.form
        cdef index_t k, row
        form.export(self.x, self.y, True)
        for k in range(form.n_lower):
            row = form.variables.source[k] - form.model.n
            if row >= 0:
                form.chain.y[row] = form.variables.sign[k] * (
                    self.z[k] - (self.z[form.n_lower + k] if k < form.n_boxed else 0)
                )
        return form.chain.restore(SOLUTION)

    cdef Transform restore_raw(self, PointKind kind):
        """The same for a diverging point, whose x may be a ray or whose y a Farkas vector."""
        self.form.export(self.x, self.y, False)
        return self.form.chain.restore(kind)


cdef class Iterate(Point):
    """A point with t > 0 and z > 0. After moving it, call `evaluate`.

    At a solution the three residuals and every product t z are zero.
    """

    def __init__(self, StandardForm form):
        super().__init__(form)
        self.gradient, self.dual_residual = self.arena.reals(form.n), self.arena.reals(form.n)
        self.primal_residual = self.arena.reals(form.m)
        self.bound_residual = self.arena.reals(form.n_pairs)

    cdef void load(self, const double* x, const double* y, const double* s) noexcept nogil:
        """Take a point of the form's model as it is. With s = NULL the reduced costs are taken.

        The caller sees to it that t and z are positive.
        """
        cdef double* net = self.dual_residual
        cdef index_t k
        self.form.load_x(x, self.x)
        if s == NULL:
            self.form.model.reduced_costs(x, y, self.form.work)
            s = self.form.work
        self.form.gather(s, y, net)
        for k in range(self.form.m):
            self.y[k] = y[self.form.row_source[k]]
        self.set_slacks_from_x()
        for k in range(self.form.n_lower):
            self.z[k] = net[k]
        for k in range(self.form.n_boxed):
            self.z[k], self.z[self.form.n_lower + k] = max(net[k], 0), max(-net[k], 0)

    cdef void set_slacks_from_x(self) noexcept nogil:
        cdef Py_ssize_t k, n_lower = self.form.n_lower
        for k in range(n_lower):
            self.t[k] = self.x[k] - self.form.bound[k]
        for k in range(self.form.n_boxed):
            self.t[n_lower + k] = -self.x[k] - self.form.bound[n_lower + k]

    cdef int evaluate(self) except -1 nogil:
        """Compute the residuals, the objectives and the norms."""
        cdef Py_ssize_t n = self.form.n
        self.form.objective.evaluate(self.x, &self.primal_objective, self.gradient)
        run_both(self.form.pool, evaluate_side, <void*>self)
        if not self.form.objective.is_linear:
            self.dual_objective += self.primal_objective - dot(n, self.gradient, self.x)
        self.mu = self.complementarity / max(self.form.n_pairs, 1)
        return 0

    cdef void evaluate_primal(self) noexcept nogil:
        cdef Py_ssize_t m = self.form.m, n_pairs = self.form.n_pairs
        cdef Py_ssize_t n_lower = self.form.n_lower, n_boxed = self.form.n_boxed
        cdef const double* bound = self.form.bound
        set_multiple(m, 1, self.form.b, self.primal_residual)
        self.form.A.add_product(-1, self.x, self.primal_residual)
        bound_residuals(n_lower, 1, self.x, bound, self.t, self.bound_residual)
        bound_residuals(
            n_boxed, -1, self.x, bound + n_lower, self.t + n_lower, self.bound_residual + n_lower
        )
        self.primal_infeasibility = max(
            largest_magnitude(m, self.primal_residual),
            largest_magnitude(n_pairs, self.bound_residual),
        )
        self.x_norm = largest_magnitude(self.form.n, self.x)

    cdef void evaluate_dual(self) noexcept nogil:
        cdef Py_ssize_t m = self.form.m, n = self.form.n, n_pairs = self.form.n_pairs
        set_multiple(n, 1, self.gradient, self.dual_residual)
        self.form.A.add_transposed_product(-1, self.y, self.dual_residual)
        add_multiple(self.form.n_lower, -1, self.z, self.dual_residual)
        add_multiple(self.form.n_boxed, 1, self.z + self.form.n_lower, self.dual_residual)
        self.dual_objective = dot(m, self.form.b, self.y) + dot(n_pairs, self.form.bound, self.z)
        self.complementarity = dot(n_pairs, self.t, self.z)
        self.dual_infeasibility = largest_magnitude(n, self.dual_residual)
        self.y_norm = largest_magnitude(m, self.y)
        self.gradient_norm = largest_magnitude(n, self.gradient)


cdef int move_side(void* context, Py_ssize_t is_dual, int _worker) except -1 nogil:
    cdef const Move* move = <const Move*>context
    if is_dual:
        move_dual(<Point>move.point, <Point>move.direction, move.dual_step)
    else:
        move_primal(<Point>move.point, <Point>move.direction, move.primal_step)
    return 0


cdef inline void move_primal(Point point, Point direction, double step) noexcept nogil:
    add_multiple(point.form.n, step, direction.x, point.x)
    add_multiple(point.form.n_pairs, step, direction.t, point.t)


cdef inline void move_dual(Point point, Point direction, double step) noexcept nogil:
    add_multiple(point.form.m, step, direction.y, point.y)
    add_multiple(point.form.n_pairs, step, direction.z, point.z)


cdef int evaluate_side(void* point, Py_ssize_t is_dual, int _worker) except -1 nogil:
    if is_dual:
        (<Iterate>point).evaluate_dual()
    else:
        (<Iterate>point).evaluate_primal()
    return 0


cdef vectorised bound_residuals(
    Py_ssize_t n, double side, in_vector x, in_vector bound, in_vector t, out_vector out
) noexcept nogil:
    cdef Py_ssize_t k
    cdef double residual, rounding = BOUND_ROUNDING
    for k in range(n):
        residual = side * x[k] - bound[k] - t[k]
        out[k] = 0 if fabs(residual) <= rounding * fabs(bound[k]) else residual
