"""The Newton system of every method.

With E the signed selection that gives each pair its variable, a direction satisfies

    A dx                          =  primal_share * (b - Ax)
    dt - E dx                     =  primal_share * (bound residual)
    (H + rho) dx - A'dy - E'dz    = -dual_share * (F(x) - A'y - E'z)
    z dt + t dz                   =  centring

Eliminating the pairs adds z / t to the diagonal, and a KKTSolver does the rest.
rho is a proximal term about the present point, so it changes the path but not the solution.
"""

cimport cython
from libc.math cimport fabs

from ipmcore.base.costs cimport PER_CORRECTOR, PER_CORRECTOR_PAIR, SHARED_PASS
from ipmcore.base.pool cimport pool_of, run_both
from ipmcore.base.types cimport clock
from ipmcore.base.vectors cimport add_multiple, dot, largest_magnitude, set_multiple
from ipmcore.ipm.pairs cimport (
    RightHandSide,
    add_barrier_terms,
    correct_pairs,
    eliminate_pairs,
    recover_pairs,
)
from ipmcore.ipm.parameters cimport (
    BREAKDOWN,
    DIRECTION_ROUNDING,
    FIRST_SHIFT,
    HARMFUL_ERROR,
    HARMFUL_GAP_SHARE,
    LARGEST_ERROR,
    LARGEST_SHIFT,
    RESIDUAL_SHARE,
    SHIFT_GROWTH,
    STRAIN,
)
from ipmcore.kkt.choice cimport choose_kkt
from ipmcore.model.stats cimport FACTOR, SOLVE, STEPS


# The arguments of `refine`, for the two threads that find the errors of the two blocks.
cdef struct Request:
    void* system
    void* point
    void* direction
    double primal_share, dual_share


@cython.final
cdef class NewtonSystem:
    def __init__(self, KKTSolver kkt not None, Context context not None):
        cdef StandardForm form = kkt.form
        self.arena, self.form, self.kkt, self.context = Arena(), form, kkt, context
        self.refinement, self.regularisation = Refinement(form.n, form.m), Regularisation()
        self.diagonal, self.proximal = self.arena.reals(form.n), self.arena.reals(form.n)
        self.g, self.r = self.arena.reals(form.n), self.arena.reals(form.m)
        self.delta = self.arena.reals(form.m)
        form.pool = pool_of(context.budget) if form.n >= SHARED_PASS else None
        self.diagonal_shift, self.regularisation_scale, self.slack = FIRST_SHIFT, 1, 1

    cdef void charge(self, Stats stats) noexcept:
        """Move the time of the linear algebra out of that of the steps."""
        stats.seconds[<int>FACTOR] += self.factor_seconds
        stats.seconds[<int>SOLVE] += self.solve_seconds
        stats.seconds[<int>STEPS] -= self.factor_seconds + self.solve_seconds
        self.factor_seconds = self.solve_seconds = 0

    cdef double solve_cost(self) noexcept:
        """Predicted seconds for one right-hand side, with the passes over the pairs."""
        cdef double products = self.kkt.solve_cost + self.kkt.product_cost + PER_CORRECTOR
        return products + PER_CORRECTOR_PAIR * self.form.n_pairs

    cdef int factor(self, Iterate point) except -1 nogil:
        """Factor the system at an evaluated point. Returns 1, or 0 if that proved impossible."""
        cdef Py_ssize_t n = self.form.n
        if self.form.objective.update_jacobian(point.x):
            with gil:
                self.kkt = choose_kkt(
                    self.form, self.context.settings.linear_solver, self.kkt.budget,
                    self.kkt.is_cautious,
                )
        self.regularisation.adapt(point, self.kkt.is_normal, self.regularisation_scale)
        self.regularisation.set_terms(point, self.kkt.is_normal, self.proximal, self.delta)
        set_multiple(n, 1, self.proximal, self.diagonal)
        if not self.form.objective.is_linear:
            add_multiple(n, 1, self.form.objective.diagonal, self.diagonal)
        add_barrier_terms(point, self.diagonal)
        self.primal_allowed = self.slack * allowed_error(
            point.primal_infeasibility, point.mu, point.x_norm, point.y_norm
        )
        self.dual_allowed = self.slack * allowed_error(
            point.dual_infeasibility, point.mu, max(point.y_norm, point.gradient_norm), point.x_norm
        )
        self.slack = max(self.slack / 2, 1)
        cdef double shift = self.diagonal_shift
        if self.factor_diagonal():
            return True
        # A shift is relative, so it does not help pivots that are tiny in themselves.
        self.diagonal_shift, self.regularisation.broke_down = shift, True
        return self.regularisation.can_recover() and self.factor(point)

    cdef int factor_diagonal(self) except -1 nogil:
        """Factor with `diagonal` and `delta` as they stand."""
        cdef double started = clock()
        self.kkt.factorisations += 1
        cdef int factored = self.kkt.factor(self.diagonal, self.delta, self.diagonal_shift)
        while not factored and self.diagonal_shift < LARGEST_SHIFT:
            self.diagonal_shift *= SHIFT_GROWTH
            factored = self.kkt.factor(self.diagonal, self.delta, self.diagonal_shift)
        self.factor_seconds += clock() - started
        return factored

    cdef int solve(
        self, Iterate point, const double* centring, double primal_share, double dual_share,
        Point direction,
    ) except -1 nogil:
        """The direction for this right-hand side, at the point that was factored."""
        cdef double started = clock()
        cdef RightHandSide side = RightHandSide(centring, primal_share, dual_share)
        eliminate_pairs(point, side, self.g, self.r)
        self.kkt.solve(self.g, self.r, direction.x, direction.y)
        recover_pairs(point, side, direction)
        self.solve_seconds += clock() - started
        if self.careful:
            self.refine(point, primal_share, dual_share, direction)
        return 0

    cdef int refine(
        self, Iterate point, double primal_share, double dual_share, Point direction
    ) except -1 nogil:
        """Make a direction, or a sum of them, meet the linear equations. Returns the steps."""
        cdef Py_ssize_t n = self.form.n, m = self.form.m
        cdef const double* correction = self.refinement.correction
        cdef double started = clock()
        cdef Request request = Request(
            <void*>self, <void*>point, <void*>direction, primal_share, dual_share
        )
        run_both(self.form.pool, find_error, &request)
        cdef int steps = self.refinement.run(
            self.kkt, self.diagonal, self.dual_allowed, self.primal_allowed
        )
        if steps:
            add_multiple(n, 1, correction, direction.x)
            add_multiple(m, 1, correction + n, direction.y)
            correct_pairs(point, correction, direction)
        self.regularisation.longest_move = largest_magnitude(n, direction.x)
        # The primal block also holds the error of delta, but the dual block only rounding.
        if self.refinement.first_dual_error > max(STRAIN, self.refinement.first_primal_error):
            self.regularisation.is_strained = True
        if self.refinement.error > 1:
            self.judge_shortfall(point)
        self.solve_seconds += clock() - started
        return steps

    cdef void judge_shortfall(self, Iterate point) noexcept nogil:
        """Refinement fell short. Either the error does harm, or less is asked from now on."""
        cdef Py_ssize_t n = self.form.n, m = self.form.m
        cdef const double* left = self.refinement.residual
        cdef double primal = self.primal_allowed * largest_magnitude(m, left + n), dual = 0
        cdef double in_gap = self.primal_allowed * fabs(dot(m, point.y, left + n))
        if not self.kkt.is_normal:
            in_gap += self.dual_allowed * fabs(dot(n, point.x, left))
            dual = self.dual_allowed * largest_magnitude(n, left)
        cdef double relative = max(primal / (1 + point.x_norm), dual / (1 + point.y_norm))
        if relative > HARMFUL_ERROR or in_gap > HARMFUL_GAP_SHARE * point.complementarity:
            self.regularisation.broke_down |= self.refinement.error > BREAKDOWN
        else:
            self.slack *= 2 * self.refinement.error
            self.primal_allowed *= 2 * self.refinement.error
            self.dual_allowed *= 2 * self.refinement.error


cdef int find_error(void* context, Py_ssize_t is_dual, int _worker) except -1 nogil:
    cdef const Request* request = <const Request*>context
    if is_dual:
        find_dual_error(
            <NewtonSystem>request.system, <Iterate>request.point, <Point>request.direction,
            request.dual_share,
        )
    else:
        find_primal_error(
            <NewtonSystem>request.system, <Iterate>request.point, <Point>request.direction,
            request.primal_share,
        )
    return 0


cdef void find_primal_error(
    NewtonSystem system, Iterate point, Point direction, double primal_share
) noexcept nogil:
    cdef double* error = system.refinement.residual + point.form.n
    set_multiple(point.form.m, primal_share, point.primal_residual, error)
    point.form.A.add_product(-1, direction.x, error)


cdef void find_dual_error(
    NewtonSystem system, Iterate point, Point direction, double dual_share
) noexcept nogil:
    """The normal equations leave none."""
    cdef double* error = system.refinement.residual
    cdef Py_ssize_t j
    if system.kkt.is_normal:
        return
    for j in range(point.form.n):
        error[j] = -dual_share * point.dual_residual[j] - system.proximal[j] * direction.x[j]
    if not point.form.objective.is_linear:
        point.form.objective.add_jacobian_product(-1, direction.x, error)
    point.form.A.add_transposed_product(1, direction.y, error)
    add_multiple(point.form.n_lower, 1, direction.z, error)
    add_multiple(point.form.n_boxed, -1, direction.z + point.form.n_lower, error)


cdef inline double allowed_error(
    double residual, double mu, double own_size, double multiplier_size
) noexcept nogil:
    cdef double harmless = min(mu / (1 + multiplier_size), LARGEST_ERROR * (1 + own_size))
    return max(RESIDUAL_SHARE * residual, harmless, DIRECTION_ROUNDING * (1 + own_size))
